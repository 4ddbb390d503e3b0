/* Judges replies, and puts what a replay finds into words. */
#include <inttypes.h>

#include "cip/codes.h"
#include "devicenet-master/decode/labels.h"
#include "devicenet-master/replay/player.h"
#include "devicenet-master/replay/rules.h"

#define MOST_LIVE_INPUTS 20 /* that are shown */

static const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}

void report_finding(struct player *player, enum finding finding, unsigned line, struct phrase text)
{
	static const char *const words[] = {
		[FINDING_DIFFERS] = "DIFFERS",
		[FINDING_LIVE] = "live",
		[FINDING_NOTE] = "note",
		[FINDING_LEFT_OUT] = "left out",
	};

	if (player->client->halt ||
	    !digests_add(&player->said, digest_bytes(finding, text.text, text.length)))
		return;
	player->differences += finding == FINDING_DIFFERS;
	fprintf(player->replay->out, "%-8s  node %u%s: ", words[finding], player->mac_id,
	        line ? phrase_of(", line %u", line).text : "");
	labels_print(player->replay->out, &text);
}

static struct phrase request_text(const struct player *player, const struct master_request *request)
{
	const struct sheet *sheet = player->replay->plan->sheet;
	const struct attribute_path path = transaction_path(request);
	const struct value value = transaction_value(request);
	struct phrase text = labels_request_text(sheet, request->service, path);

	if (request->service == CIP_SET_ATTRIBUTE_SINGLE)
		phrase_add(&text, " = %s", labels_value_text(sheet, path, &value).text);
	else if (value.size > 0 && !master_is_allocation(request))
		phrase_add(&text, " with %s", phrase_hex(value.bytes, value.size).text);
	return text;
}

static struct phrase success_text(const struct player *player, const struct master_request *request,
                                  const struct value *data)
{
	if (master_is_allocation(request) && request->service == DN_ALLOCATE && data->size == 1)
		return decoder_format_text(data->bytes[0]);
	if (data->size == 0 && request->service != CIP_GET_ATTRIBUTE_SINGLE)
		return phrase_of("success");
	if (request->service == CIP_GET_ATTRIBUTE_SINGLE ||
	    request->service == CIP_SET_ATTRIBUTE_SINGLE)
		return labels_value_text(player->replay->plan->sheet, transaction_path(request),
		                         data);
	return phrase_hex(data->bytes, data->size);
}

static struct phrase reply_text(const struct player *player, const struct master_request *request,
                                const struct master_reply *reply, bool with_size)
{
	switch (reply->outcome) {
	case MASTER_OK:
		if (with_size)
			return phrase_of("%zu byte%s (%s)", reply->data.size,
			                 plural(reply->data.size),
			                 success_text(player, request, &reply->data).text);
		return success_text(player, request, &reply->data);
	case MASTER_ERROR:
		return names_error_text(reply->general, reply->additional,
		                        master_is_allocation(request));
	case MASTER_UNADDRESSABLE:
		return phrase_of("out of reach in %s",
		                 decoder_format_text((uint8_t)player->node->format).text);
	case MASTER_TOO_LONG:
		return phrase_of("a message that is too long");
	default:
		return phrase_of("no answer");
	}
}

/*
 * A log may lack a reply that was sent, so any reply will do. But the node must answer what its
 * recorded twin answered elsewhere, and it must give the connections that the master went on to
 * use.
 */
static enum finding judge_unrecorded(const struct player *player, const struct replay_step *step)
{
	const struct replay *replay = player->replay;
	const enum master_outcome outcome = player->node->reply.outcome;
	const bool has_replies = replay->plan->answering & NODE_BIT(replay->recorded);

	if (outcome == MASTER_OK || has_replies)
		return FINDING_NOTE;
	return outcome != MASTER_ERROR || (master_is_allocation(&step->request) &&
	                                   step->request.service == DN_ALLOCATE)
	               ? FINDING_DIFFERS
	               : FINDING_NOTE;
}

void report_reply(struct player *player, const struct replay_step *step)
{
	const struct replay *replay = player->replay;
	const struct master_request *request = &step->request;
	const struct master_reply *recorded = &step->reply, *now = &player->node->reply;
	const bool both_good = recorded->outcome == MASTER_OK && now->outcome == MASTER_OK;
	const bool with_size = both_good && recorded->data.size != now->data.size &&
	                       labels_format(replay->plan->sheet, transaction_path(request)).type !=
	                               CIP_SHORT_STRING;
	enum finding finding = FINDING_DIFFERS;

	if (recorded->outcome == MASTER_NO_ANSWER) {
		report_finding(player, judge_unrecorded(player, step), step->line,
		               phrase_of("%s: no reply recorded, now %s",
		                         request_text(player, request).text,
		                         reply_text(player, request, now, false).text));
		return;
	}
	player->compared++;
	if (now->outcome == recorded->outcome && now->general == recorded->general &&
	    now->additional == recorded->additional && value_equal(&now->data, &recorded->data))
		return;
	if (now->outcome != MASTER_NO_ANSWER &&
	    plan_has_reply(replay->plan, replay->recorded, step, now))
		finding = FINDING_LIVE;
	report_finding(player, finding, step->line,
	               phrase_of("%s: recorded %s, now %s", request_text(player, request).text,
	                         reply_text(player, request, recorded, with_size).text,
	                         reply_text(player, request, now, with_size).text));
}

void report_left_out(struct player *player, const struct replay_step *step)
{
	const bool is_address = rules_effect(&step->request) == EFFECT_ADDRESS;

	player->left_out += !is_address;
	report_finding(
		player, FINDING_LEFT_OUT, step->line,
		phrase_of("%s; %s", request_text(player, &step->request).text,
	                  is_address ? "it would take the node off the bus" : "--write sends it"));
}

void report_input(struct player *player, const struct replay_step *step, size_t size,
                  const struct value *data)
{
	const struct value *recorded = &step->reply.data;
	const char *name =
		step->held & DN_CHOICE_CYCLIC ? "cyclic inputs" : "change-of-state inputs";

	if (step->stream != STREAM_CHANGE_DATA)
		name = step->stream == STREAM_POLL_RESPONSE ? "poll response" : "strobe response";
	player->compared++;
	if (size != recorded->size)
		report_finding(player, FINDING_DIFFERS, step->line,
		               phrase_of("%s: recorded %zu byte%s, now %s", name, recorded->size,
		                         plural(recorded->size),
		                         size == PLAYER_UNKNOWN_SIZE
		                                 ? "no answer"
		                                 : phrase_of("%zu", size).text));
	else if (data && !value_equal(data, recorded) && ++player->live_inputs <= MOST_LIVE_INPUTS)
		report_finding(player, FINDING_LIVE, step->line,
		               phrase_of("%s: recorded %s, now %s", name,
		                         phrase_hex(recorded->bytes, size).text,
		                         phrase_hex(data->bytes, size).text));
}

static void report_count(struct player *player, enum finding finding, uint64_t count,
                         const char *noun, const char *rest)
{
	if (count > 0)
		report_finding(player, finding, 0,
		               phrase_of("%" PRIu64 " %s%s%s", count, noun, plural(count), rest));
}

void report_end(struct player *player)
{
	const struct replay *replay = player->replay;
	const struct node_plan *plan = &replay->plan->nodes[replay->recorded];

	if (player->live_inputs > MOST_LIVE_INPUTS)
		report_count(player, FINDING_LIVE, player->live_inputs - MOST_LIVE_INPUTS,
		             "more input message", " with other values");
	report_count(player, FINDING_LEFT_OUT, plan->outputs_left_out, "message",
	             " with output data; --outputs sends output data");
	report_count(player, FINDING_LEFT_OUT, player->withheld, "command",
	             player->withholds_commands ? ", because the node is not the recorded product; "
	                                          "--force sends commands anyway"
	                                        : " with outputs of the wrong size");
	report_count(player, FINDING_LEFT_OUT, plan->commands_cut, "command",
	             phrase_of(" from line %u on, to keep the replay short", replay->plan->cut_line)
	                     .text);
	report_count(player, FINDING_LEFT_OUT, plan->refusals_left_out, "refused allocation",
	             ", which depended on who had the node at that time");
	report_count(player, FINDING_LEFT_OUT, plan->multicasts_left_out, "multicast poll",
	             ", which this master cannot send");
	if (!(replay->plan->answering & NODE_BIT(replay->recorded)))
		report_finding(player, FINDING_NOTE, 0,
		               phrase_of("the log has only the master's side"));
	if (player->differences > 0 && player->left_out > 0 && !player->gave_up)
		report_finding(player, FINDING_NOTE, 0,
		               phrase_of("a write that was left out may explain a difference"));
	fprintf(replay->out, "node %u%s: %u comparison%s, ", player->mac_id,
	        replay->recorded == player->mac_id
	                ? ""
	                : phrase_of(" as node %u", replay->recorded).text,
	        player->compared, plural(player->compared));
	if (player->differences > 0)
		fprintf(replay->out, "%u difference%s\n", player->differences,
		        plural(player->differences));
	else
		fputs(player->gave_up || player->withholds_commands ? "not finished\n"
		                                                    : "no differences\n",
		      replay->out);
}
