/* The state of an interface, and the words for it. */
#include "devicenetd/bus/link_parts.h"
#include "devicenetd/bus/transport.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void link_tell(struct bus_link *link, enum bus_state state, const char *format, ...)
{
	char description[BUS_DESCRIPTION_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(description, sizeof(description), format, arguments);
	va_end(arguments);
	link->state = state;
	link->report(link->context, state, description);
}

void link_tell_bus_off(struct bus_link *link)
{
	link_tell(link, BUS_OFF, "%s is bus-off; check the wiring, and every node's bit rate",
	          link->name);
}

static void tell_unpermitted(struct bus_link *link, const struct bus_link_status *status)
{
	char rate[sizeof(" type can bitrate 4294967295")] = "";
	const char *trouble = !status->is_up           ? "is down"
	                      : status->is_bus_off     ? "is bus-off"
	                      : status->is_listen_only ? "is listen-only"
	                                               : "runs at the wrong bit rate";

	if (status->is_controller)
		snprintf(rate, sizeof(rate), " type can bitrate %u", link_wanted_baud(link));
	link_tell(link, status->is_bus_off ? BUS_OFF : BUS_DOWN,
	          "%s %s, and the daemon lacks CAP_NET_ADMIN to set it up; as root, run: "
	          "ip link set %s down && ip link set %s up%s%s",
	          link->name, trouble, link->name, link->name, rate,
	          status->is_listen_only ? " listen-only off" : "");
}

void link_tell_searching(struct bus_link *link)
{
	if (link->search.has_tried_all)
		link_tell(
			link, BUS_SEARCHING,
			"nothing has been heard on %s at any bit rate; still listening. Check the "
			"cable, and that a device with a fixed rate is sending",
			link->name);
	else
		link_tell(link, BUS_SEARCHING, "listening on %s for the bit rate", link->name);
}

static void tell_up(struct bus_link *link, const struct bus_link_status *status)
{
	if (!status->is_controller)
		link_tell(link, BUS_UP, "%s is up", link->name);
	else if (status->baud == 0)
		link_tell(link, BUS_UP, "%s is up, but does not report its bit rate", link->name);
	else
		link_tell(link, BUS_UP, "%s is up at %u bit/s, with restart-ms %u", link->name,
		          status->baud, status->restart_ms);
}

void link_tell_status(struct bus_link *link, const struct bus_link_status *status)
{
	/* A search or a restart is never BUS_DOWN, which would revive faulted nodes. */
	const enum bus_state meanwhile = link->state == BUS_SEARCHING ? BUS_SEARCHING : BUS_DOWN;
	const bool awaits_restart = link->state == BUS_OFF && !status->is_running;

	if (link->may_set_up && !link_has_privilege())
		tell_unpermitted(link, status);
	else if (link->may_set_up && link->set_up_error)
		link_tell(link, meanwhile, "cannot start %s, and will keep trying: %s", link->name,
		          strerror(link->set_up_error));
	else if (!status->is_up)
		link_tell(link, BUS_DOWN, "%s is down; waiting for it to come up", link->name);
	else if (link_has_auto_baud(link) && !status->is_bus_off &&
	         (link_is_searching(link) || !status->is_running))
		link_tell_searching(link);
	else if (!link_has_auto_baud(link) && link_needs_baud(link, status))
		link_tell(link, BUS_DOWN, "%s runs at %u bit/s; waiting for it to run at %u",
		          link->name, status->baud, link->rate.baud);
	else if (!link_has_auto_baud(link) && status->is_listen_only)
		link_tell(link, BUS_DOWN, "%s is listen-only; waiting for that to be turned off",
		          link->name);
	else if (status->is_controller ? status->is_bus_off || awaits_restart : link->heard_bus_off)
		link_tell_bus_off(link);
	else if (!status->is_running)
		link_tell(link, BUS_DOWN, "waiting for %s to have a carrier", link->name);
	else
		tell_up(link, status);
}

bool link_is_fit(struct bus_link *link)
{
	const char *cause;

	if (!link_has_auto_baud(link))
		return true;
	if (!link->is_controller)
		cause = "its driver does not let the daemon set the bit rate";
	else if (link->cannot_listen)
		cause = "the controller has no listen-only mode";
	else if (!link_has_privilege())
		cause = "the daemon lacks CAP_NET_ADMIN";
	else
		return true;
	link_tell(
		link, BUS_UNFIT,
		"bus.baud = \"auto\" cannot work on %s, because %s; set bus.baud to the network's "
		"rate",
		link->name, cause);
	return false;
}
