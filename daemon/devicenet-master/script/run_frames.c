/* The steps that send and expect raw frames. */
#include "devicenet-master/script/runner.h"

void runner_overhear(void *context, const struct dn_frame *frame)
{
	struct runner *runner = context;

	runner->heard[runner->heard_count++ % RUNNER_HEARD] = (struct heard_frame){ *frame, false };
	if (runner->heard_count - runner->forgotten_count > RUNNER_HEARD)
		runner->forgotten_count++;
}

static bool matches(const struct frame_pattern *pattern, const struct dn_frame *frame)
{
	if (frame->id != pattern->frame.id)
		return false;
	if (pattern->any_data)
		return true;
	for (size_t i = 0; i < pattern->frame.size; i++)
		if (!(pattern->any_bytes >> i & 1) && frame->data[i] != pattern->frame.data[i])
			return false;
	return frame->size == pattern->frame.size;
}

static struct phrase pattern_text(const struct frame_pattern *pattern)
{
	struct phrase text = phrase_of("%03X%s", pattern->frame.id, pattern->any_data ? "" : "#");

	for (size_t i = 0; i < pattern->frame.size; i++) {
		if (pattern->any_bytes >> i & 1)
			phrase_add(&text, "xx");
		else
			phrase_add(&text, "%02X", pattern->frame.data[i]);
	}
	return text;
}

static struct phrase frame_text(const struct dn_frame *frame)
{
	return pattern_text(&(struct frame_pattern){ .frame = *frame });
}

/* The first match from frame number `next` on, waiting up to `time_us` for it. Or NULL. */
static struct heard_frame *find(struct runner *runner, const struct frame_pattern *pattern,
                                uint64_t next, uint64_t time_us)
{
	const uint64_t deadline_us = client_now_us(runner->client) + time_us;

	do {
		for (; next < runner->heard_count; next++) {
			struct heard_frame *heard = &runner->heard[next % RUNNER_HEARD];

			if (!heard->matched && matches(pattern, &heard->frame))
				return heard;
		}
	} while (client_now_us(runner->client) < deadline_us &&
	         client_step(runner->client, deadline_us));
	return NULL;
}

bool runner_send(struct runner *runner, const struct step *step)
{
	struct client *client = runner->client;
	const struct dn_frame *frame = &step->pattern.frame;
	struct master_node *node = &client->master.nodes[dn_group2_mac_id(frame->id)];

	/* A keep-alive must not get between a raw request and its response. */
	if (dn_is_group2(frame->id) && dn_group2_message(frame->id) == DN_MSG_EXPLICIT_REQUEST) {
		while (node->transfer.kind != TRANSFER_NONE && client_step(client, MASTER_NEVER))
			continue;
		node->last_request_us = client_now_us(client);
	}
	if (client->halt)
		return false;
	master_send(&client->master, frame);
	return client_flush(client);
}

bool runner_expect_frame(struct runner *runner, const struct step *step)
{
	const uint64_t time_us =
		step->within_us ? step->within_us : runner->client->master.settings.timeout_us;
	const struct frame_pattern same_id = { .frame.id = step->pattern.frame.id,
		                               .any_data = true };
	struct heard_frame *heard = find(runner, &step->pattern, runner->forgotten_count, time_us);

	if (heard) {
		heard->matched = true;
		return true;
	}
	heard = find(runner, &same_id, runner->forgotten_count, 0);
	return runner_complain(runner, phrase_of("wanted %s within %s, got %s",
	                                         pattern_text(&step->pattern).text,
	                                         phrase_time(time_us).text,
	                                         heard ? frame_text(&heard->frame).text
	                                               : "no frame with that identifier"));
}

bool runner_expect_no_frame(struct runner *runner, const struct step *step)
{
	const struct heard_frame *heard =
		find(runner, &step->pattern, runner->heard_count, step->for_us);

	return !heard || runner_complain(runner, phrase_of("wanted no %s for %s, got %s",
	                                                   pattern_text(&step->pattern).text,
	                                                   phrase_time(step->for_us).text,
	                                                   frame_text(&heard->frame).text));
}
