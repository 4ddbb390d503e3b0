#include "devicenetd/indication/news.h"

#include "common/message/log.h"
#include "common/message/problem.h"
#include "gateway/gateway.h"

#include <string.h>

/* "a stop and the level of relay_1" */
static const char *what_is_owed(const struct starter_owed *owed, struct problem *words)
{
	const char *before = owed->stop ? " and the level of " : "the level of ";

	problem_set(words, "%s", owed->stop ? "a stop" : "");
	for (unsigned i = 0; i < STARTER_OUTPUT_COUNT; i++) {
		if (!(owed->outputs >> i & 1))
			continue;
		problem_append(words, "%s%s", before, starter_points[POINT_RELAY_1 + i].name);
		before = ", ";
	}
	return words->text;
}

static void log_inherited(const struct node_spec *heir, const struct debt *debt, const char *what)
{
	if (heir->unit.address == debt->unit && strcmp(heir->port.name, debt->port) == 0)
		log_event(LOG_LEVEL_WARNING, "debt_inherited",
		          "%s: the starter is still owed %s from before; sending that now",
		          heir->name, what);
	else
		log_event(LOG_LEVEL_WARNING, "debt_inherited",
		          "%s: unit %u on %s is still owed %s from before; sending that to unit %u "
		          "on %s; if that is another starter, check the first one by hand",
		          heir->name, debt->unit, debt->port, what, heir->unit.address,
		          heir->port.name);
}

static void log_debt(const struct gateway_news *news)
{
	const struct debt *debt = news->debt;
	struct problem words;
	const char *what = what_is_owed(&debt->owed, &words);

	if (news->kind == NEWS_DEBT_INHERITED)
		log_inherited(&news->node->spec, debt, what);
	else if (news->kind == NEWS_NODE_LINGERS)
		log_event(LOG_LEVEL_WARNING, "lingering",
		          "%s: unit %u on %s is no longer configured, but is still owed %s; "
		          "the old node stays, off the bus, until the starter has confirmed that",
		          debt->node, debt->unit, debt->port, what);
	else if (news->kind == NEWS_DEBT_DROPPED)
		log_event(LOG_LEVEL_WARNING, "debt_dropped",
		          "%s: unit %u on %s has not confirmed %s, and the new configuration has "
		          "no way to send that; check the starter by hand",
		          news->node->spec.name, debt->unit, debt->port, what);
	else if (news->kind == NEWS_DEBT_UNCLAIMED)
		log_event(
			LOG_LEVEL_ERROR, "debt_unclaimed",
			"%s: unit %u on %s is still owed %s, but no node reaches it; configure it "
			"again, or make it safe by hand and remove the debt file",
			debt->node, debt->unit, debt->port, what);
	else
		log_event(LOG_LEVEL_ERROR, "stop_unconfirmed",
		          "%s: the starter (unit %u on %s) has not confirmed %s; %s", debt->node,
		          debt->unit, debt->port, what,
		          !debt->owed.stop     ? "it may still hold the old level"
		          : debt->owed.may_run ? "the motor may still be running"
		                               : "it was not seen running, but check the motor");
}

static void log_clash(const struct node *node, const struct node_spec *rival)
{
	const struct node_spec *spec = &node->spec;

	if (node->clash == NODE_CLASH_UNIT)
		log_event(LOG_LEVEL_ERROR, "port_clash",
		          "%s: %s is the same port as %s, where %s already has unit %u; this node "
		          "sends nothing until it has a unit or a port of its own",
		          spec->name, spec->port.name, rival->port.name, rival->name,
		          spec->unit.address);
	else
		log_event(LOG_LEVEL_ERROR, "port_clash",
		          "%s: %s is the same port as %s, where %s has other settings; this node "
		          "sends nothing until %s agree",
		          spec->name, spec->port.name, rival->port.name, rival->name,
		          spec->port.wire.medium == MODBUS_SERIAL
		                  ? "baud, parity, stop_bits, rs485, gap_ms and echo"
		                  : "framing and gap_ms");
}

static void log_spared(const struct node *node)
{
	const char *why = "on_timeout is none";

	if (node->gateway->ledger.unclaimed.is_final)
		why = "the starter is owed nothing";
	else if (!starter_offers(&node->starter, POINT_STOP))
		why = "its map has no stop";
	log_info("%s: %s: leaving the motor as it is", node->spec.name, why);
}

void news_log(const struct gateway_news *news)
{
	if (news->debt)
		log_debt(news);
	else if (news->kind == NEWS_NODE_CLASHES)
		log_clash(news->node, &news->rival->spec);
	else if (news->kind == NEWS_NODE_SPARED)
		log_spared(news->node);
	else if (news->kind == NEWS_NODE_HAS_PAID)
		log_event(LOG_LEVEL_INFO, "lingering",
		          "%s: unit %u on %s has confirmed what it was owed; the old node is gone",
		          news->node->spec.name, news->node->spec.unit.address,
		          news->node->spec.port.name);
	else if (news->kind == NEWS_PAUSED)
		log_event(
			LOG_LEVEL_WARNING, "paused",
			"the daemon was held up for up to %.1f s: dropping the commands that have "
			"waited, and stopping the motors that it had started",
			(double)news->duration_us / 1e6);
}
