#include "devicenetd/indication/status_line.h"

#include "devicenetd/bus/bus.h"
#include "devicenetd/host_node.h"

#include <string.h>
#include <systemd/sd-daemon.h>

struct tally {
	unsigned nodes, on_line, faulted, timed_out, tripped, silent;
	unsigned stop_unconfirmed, command_failing, lingering;
};

static void count(struct tally *tally, const struct node *node, const struct dn_status *status)
{
	const struct starter *starter = &node->starter;

	if (node->stage == NODE_LINGERING) {
		tally->lingering++;
		return;
	}
	tally->nodes++;
	tally->on_line += status->state == DN_ON_LINE;
	tally->faulted += status->state == DN_DUPLICATE_MAC || status->state == DN_BUS_OFF_FAULT;
	tally->timed_out += status->network_led == DN_LED_FLASHING_RED;
	tally->tripped += starter->shown.tripped && !starter_is_silent(starter);
	tally->silent += starter_is_silent(starter);
	tally->stop_unconfirmed += starter_trouble(starter) == STARTER_TROUBLE_STOP;
	tally->command_failing += starter_trouble(starter) == STARTER_TROUBLE_COMMAND;
}

static void append_count(struct problem *words, unsigned count, const char *what)
{
	if (count > 0)
		problem_append(words, ", %u %s", count, what);
}

void status_line_show(struct host *host)
{
	struct tally tally = { 0 };
	struct problem words;

	for (unsigned slot = 0; slot < GATEWAY_SLOTS; slot++) {
		const struct node *node = host->gateway.nodes[slot];

		if (!node)
			continue;

		const struct dn_status status = dn_node_status(node->slave);

		count(&tally, node, &status);
		leds_show(host_node_of(node)->leds, status.network_led, status.module_led);
	}
	problem_set(&words, "%s; %u of %u nodes on line", bus_describe(host->bus), tally.on_line,
	            tally.nodes);
	append_count(&words, tally.faulted, "faulted");
	append_count(&words, tally.timed_out, "timed out");
	append_count(&words, tally.tripped, "tripped");
	append_count(&words, tally.silent, "with a silent starter");
	append_count(&words, tally.stop_unconfirmed, "with an unconfirmed stop");
	append_count(&words, tally.command_failing, "with failing commands");
	append_count(&words, tally.lingering, "removed but still owing a command");
	if (strcmp(words.text, host->status.text) == 0)
		return;
	host->status = words;
	sd_notifyf(0, "STATUS=%s",
	           log_escape(words.text, sizeof(words.text), host->status.text,
	                      strlen(host->status.text)));
}
