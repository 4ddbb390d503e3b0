#include "devicenetd/probe/search.h"

#include "common/time/clock.h"
#include "devicenetd/explain/exception.h"
#include "devicenetd/explain/wire.h"
#include "devicenetd/probe/mistake.h"
#include "devicenetd/probe/plan.h"
#include "devicenetd/probe/screen.h"
#include "time/compare.h"

#include <stdio.h>
#include <stdlib.h>

#define LISTEN_US 100000
/* How late a reply may be, and still lead to its starter. */
#define PATIENCE_US 1000000
/* Without a limit, a noisy line would make the search many times as long. */
#define SECOND_LOOKS 8
#define SHORTEST_RTU_REPLY 5

struct search {
	struct probe_link *link;
	const struct node_config *node;
	struct modbus_span *contact;
	struct probe_plan plan;
	struct probe_progress progress;
	uint32_t patience_us;
	unsigned second_looks; /* that are left */

	/* What has been said already. */
	bool told[PROBE_SILENT];
	bool told_echo;
	uint32_t neighbours_baud[UINT8_MAX + 1];
};

static const char *describe(const struct search *search, struct problem *text)
{
	const struct modbus_backend_config *now = &search->link->backend;

	return probe_settings_describe(
		now->link, &(struct probe_settings){ now->serial, now->framing, now->unit }, text);
}

static const char *in_minutes(uint64_t duration_us, struct problem *text)
{
	const unsigned seconds = (unsigned)((duration_us + 999999) / 1000000);

	if (seconds < 100)
		problem_set(text, "%u s", seconds);
	else
		problem_set(text, "%u min", (seconds + 59) / 60);
	return text->text;
}

static void tell_echo(struct search *search)
{
	if (search->told_echo || search->link->backend.echo == search->node->modbus.echo)
		return;
	search->told_echo = true;
	probe_progress_clear(&search->progress);
	probe_say(search->link->backend.echo ? "The adapter echoes what is sent."
	                                     : "The adapter does not echo, though echo is true.");
}

/* A Modbus TCP server hangs up on RTU frames, and that says nothing about its connections. */
static bool is_clue(const struct search *search, const struct probe_answer *answer)
{
	if (answer->outcome == PROBE_HUNG_UP)
		return search->link->backend.framing == MODBUS_FRAMING_TCP;
	return !probe_is_reply(answer) && answer->outcome != PROBE_SILENT;
}

static void tell_clue(struct search *search, const struct probe_answer *answer)
{
	struct problem settings, bytes;

	tell_echo(search);
	if (!is_clue(search, answer) || search->told[answer->outcome])
		return;
	search->told[answer->outcome] = true;
	probe_progress_clear(&search->progress);
	describe(search, &settings);
	if (answer->outcome == PROBE_GARBLED)
		probe_say("Garbled bytes come back from %s: %s. %s", settings.text,
		          explain_bytes(answer->heard.bytes, answer->heard.size, &bytes),
		          search->link->backend.link == MODBUS_LINK_UART
		                  ? "Check for swapped wires, missing bias resistors or "
		                    "terminators, and two starters with the same unit."
		                  : "Check that the other end speaks Modbus.");
	else if (answer->outcome == PROBE_UNREACHED)
		probe_say("A converter answers for %s with exception %u (%s). Check the baud rate "
		          "and the parity in the converter, because they cannot be searched from "
		          "here.",
		          settings.text, answer->reply.exception,
		          explain_exception(answer->reply.exception).name);
	else
		probe_say("The other end closes the connection when it is asked for %s. Check "
		          "whether it takes only one connection, and has one already.",
		          settings.text);
}

static bool replies(struct search *search, uint32_t timeout_us, struct probe_answer *answer)
{
	*answer = probe_link_read(search->link, search->contact, timeout_us);
	tell_clue(search, answer);
	return probe_is_reply(answer);
}

/* Some starters ignore a request for a register that they lack. */
static bool replies_as_configured(struct search *search)
{
	const struct modbus_span status = *search->contact;
	struct probe_answer answer;

	if (replies(search, search->patience_us, &answer))
		return true;
	for (enum probe_mistake mistake = 0; mistake < PROBE_MISTAKE_COUNT; mistake++) {
		if (probe_correct(mistake, search->contact) &&
		    replies(search, search->node->modbus.timeout_ms * 1000U, &answer))
			return true;
		*search->contact = status;
	}
	return false;
}

/* Behind a shared converter, units 0 and 255 may lead to anyone's starter. */
static const struct node_config *neighbour_at(const struct search *search, uint8_t unit)
{
	const struct config *config = search->link->config;
	const struct modbus_backend_config *own = &search->node->modbus;
	const bool is_anyones = unit != own->unit && (unit == 0 || unit == UINT8_MAX);

	for (const struct node_config *node = config->nodes;
	     node < config->nodes + config->node_count; node++)
		if (node != search->node && node->backend != BACKEND_SIM &&
		    (node->modbus.unit == unit || is_anyones) &&
		    modbus_config_shares_line(own, &node->modbus))
			return node;
	return NULL;
}

/* To offer its unit for pasting would give this node another node's motor. */
static bool is_neighbour(struct search *search)
{
	const struct modbus_backend_config *now = &search->link->backend;
	const struct node_config *neighbour = neighbour_at(search, now->unit);
	struct problem settings;

	if (neighbour && search->neighbours_baud[now->unit] != now->serial.baud) {
		search->neighbours_baud[now->unit] = now->serial.baud;
		probe_progress_clear(&search->progress);
		probe_say("A starter answers as %s, but that may be the starter of %s, so the "
		          "search goes on. If it is the new starter, give it a unit of its own.",
		          describe(search, &settings), neighbour->name);
	}
	return neighbour != NULL;
}

/* A starter counts as found only if it replies again, once all late replies are over. */
static bool confirm(struct search *search, const struct probe_candidate *candidate)
{
	struct probe_answer answer;

	if (!probe_link_tune(search->link, &candidate->settings))
		return false;
	probe_link_listen(search->link, candidate->timeout_us);
	return replies(search, search->patience_us, &answer) && !is_neighbour(search);
}

/* What has come may be a late reply to an earlier try. If it is whole, it names its unit. */
static bool look_back(struct search *search, size_t index, const struct modbus_bytes *heard)
{
	const bool is_whole =
		heard->size >= SHORTEST_RTU_REPLY && modbus_rtu_crc(heard->bytes, heard->size) == 0;
	uint64_t age_us = 0;

	for (size_t i = index + 1; i-- > 0 && age_us < PATIENCE_US && search->second_looks > 0;) {
		const struct probe_candidate *candidate = &search->plan.candidates[i];

		age_us += candidate->longest_us;
		if (is_whole ? candidate->settings.unit != heard->bytes[0] : i + 1 < index)
			continue;
		if (confirm(search, candidate))
			return true;
		search->second_looks--;
	}
	return false;
}

static bool try_candidate(struct search *search, size_t index)
{
	const struct probe_candidate *candidate = &search->plan.candidates[index];
	struct probe_answer answer;

	if (replies(search, candidate->timeout_us, &answer))
		return !is_neighbour(search) &&
		       (confirm(search, candidate) || look_back(search, index - 1, &answer.heard));
	return answer.outcome == PROBE_GARBLED && look_back(search, index, &answer.heard);
}

static uint64_t longest_search_us(const struct search *search)
{
	const struct probe_candidate *first = search->plan.candidates;
	uint64_t total_us = (uint64_t)SECOND_LOOKS * (search->patience_us + 2 * first->longest_us);

	for (size_t i = 0; i < search->plan.count; i++)
		total_us += search->plan.candidates[i].longest_us;
	return total_us;
}

static void show_progress(struct search *search, size_t index, uint64_t left_us)
{
	struct problem line, settings, left;

	problem_set(&line, "%zu of %zu: %s; up to %s left", index + 1, search->plan.count,
	            describe(search, &settings), in_minutes(left_us, &left));
	probe_progress_show(&search->progress, line.text, clock_now_us());
}

static bool try_all(struct search *search)
{
	static const char *const subjects[] = {
		[MODBUS_LINK_UART] = "baud rates, parities, stop bits and units",
		[MODBUS_LINK_CAN] = "units",
		[MODBUS_LINK_TCP] = "units and both framings",
	};
	struct probe_link *link = search->link;
	uint64_t left_us = longest_search_us(search);
	struct problem longest;
	bool is_found = false;

	probe_say("The starter does not answer. Searching all %s, the most likely first. This "
	          "takes up to %s; Ctrl-C ends it.",
	          subjects[link->backend.link], in_minutes(left_us, &longest));
	for (size_t i = 0; i < search->plan.count && !is_found && !link->has_ended; i++) {
		const struct probe_candidate *candidate = &search->plan.candidates[i];
		const bool is_ruled_out = search->told[PROBE_UNREACHED] &&
		                          candidate->settings.framing != link->backend.framing;

		if (!is_ruled_out && probe_link_tune(link, &candidate->settings)) {
			show_progress(search, i, left_us);
			is_found = try_candidate(search, i);
		}
		left_us -= candidate->longest_us;
	}
	probe_progress_clear(&search->progress);
	return is_found;
}

static void advise(const struct probe_link *link)
{
	probe_say(link->has_ended ? "The starter has not been found so far. Check these:"
	                          : "The starter has not been found. Check these:");
	probe_say("- The starter has control power, and its Modbus port is switched on.");
	if (link->backend.link == MODBUS_LINK_UART) {
		probe_say("- Swap the two data wires, because vendors disagree on which is A.");
		probe_say("- The starter is set to Modbus RTU, and not to ASCII or another "
		          "protocol.");
		if (link->refused_tunings > 0)
			probe_say("- This port does not take some baud rates, parities or stop "
			          "bits, so those were not tried. Try another port.");
		if (!link->backend.serial.rs485)
			probe_say("- The port of a computer board may need rs485 = true.");
	} else if (link->backend.link == MODBUS_LINK_TCP) {
		probe_say("- The host and the port are the starter's, or its converter's.");
	}
}

static void listen_first(struct probe_link *link)
{
	const struct modbus_bytes heard = probe_link_listen(link, LISTEN_US);
	struct problem bytes;

	if (heard.size > 0)
		probe_say("Bytes arrive though nothing has been sent: %s. Check for another master "
		          "on the line, and for missing bias resistors.",
		          explain_bytes(heard.bytes, heard.size, &bytes));
}

bool probe_search(struct probe_link *link, const struct node_config *node,
                  struct modbus_span *contact)
{
	struct search search = {
		.link = link,
		.node = node,
		.contact = contact,
		.patience_us = (uint32_t)time_later(PATIENCE_US, node->modbus.timeout_ms * 1000ULL),
		.second_looks = SECOND_LOOKS,
	};
	bool is_found;

	listen_first(link);
	is_found = replies_as_configured(&search);
	if (is_found || link->has_ended)
		return is_found;
	if (!probe_plan_make(&node->modbus, &search.plan)) {
		link->has_ended = true;
		return problem_set(&link->why, "out of memory");
	}
	is_found = try_all(&search);
	free(search.plan.candidates);
	if (!is_found && (link->signal || !link->has_ended))
		advise(link);
	return is_found;
}
