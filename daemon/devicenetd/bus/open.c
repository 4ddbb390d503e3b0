/* Chooses the transport by the name of the interface. */
#include "common/message/problem.h"
#include "devicenetd/bus/set_up.h"
#include "devicenetd/bus/transport.h"

struct bus *bus_open(sd_event *loop, const char *interface, struct bus_rate rate,
                     const struct bus_handlers *handlers, void *context, struct problem *problem)
{
	const char *path = can_socket_unix_path(interface);
	struct bus *bus = bus_new(loop, interface, handlers, context);

	if (!bus)
		problem_set(problem, "out of memory");
	else if (path ? bus_hub_attach(bus, loop, path, problem)
	              : bus_can_attach(bus, loop, interface, rate, problem))
		return bus;
	bus_close(bus);
	return NULL;
}

void bus_end_search(const char *interface)
{
	if (!can_socket_unix_path(interface))
		bus_set_up_end_listening(interface);
}
