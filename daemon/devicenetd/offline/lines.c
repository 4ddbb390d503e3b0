#include "devicenetd/offline/lines.h"

#include "cip/assembly.h"
#include "common/message/log.h"
#include "devicenetd/offline/preview.h"
#include "modbus/bounds.h"
#include "profiles/common/fields.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The longest that the manual advises for a starter's own serial timeout. */
#define SERIAL_TIMEOUT_US 2000000

/* Its starter is read as it is with a scanner connected. */
static bool open_seat(struct preview *seat, const struct node_config *config)
{
	const struct cip_assembly *const inputs[PROFILE_MOST_WATCHED] = { cip_find_assembly(
		&config->profile->device, config->node.input_assembly) };

	if (!preview_open(seat, config))
		return false;
	profile_watch(&seat->node->binding, inputs);
	return true;
}

static void print_time(FILE *out, const char *label, uint64_t time_us, const char *when)
{
	fprintf(out, "  %-13s%5" PRIu64 " ms %s\n", label, (time_us + 999) / 1000, when);
}

static void print_bounds(FILE *out, const struct modbus_bounds *bounds, unsigned count)
{
	print_time(out, "status age", bounds->status_us, "at worst");
	if (count > 1)
		print_time(out, "", bounds->worst_status_us,
		           "if all the other starters stop answering");
	print_time(out, "stop time", bounds->stop_us, "at worst");
	if (count > 1) {
		print_time(out, "", bounds->all_stops_us, "if all are stopped together");
		print_time(out, "", bounds->worst_stop_us,
		           "if the others stop answering at that moment");
	}
	print_time(out, "", bounds->rescue_us, "after a dropout of one running starter");
}

static void warn(const struct port_spec *port, const struct modbus_bounds *bounds)
{
	const bool always = bounds->status_us >= SERIAL_TIMEOUT_US;
	const char *speed_up = port->baud ? "Raise baud, lower gap_ms" : "Lower gap_ms";

	if (bounds->worst_status_us < SERIAL_TIMEOUT_US)
		return;
	log_warning("%s: a starter's serial timeout of 2 s could trip: %sit may hear nothing for "
	            "%.1f s. %s, or put fewer starters on this line; see devicenet-line(7)",
	            port->name, always ? "" : "if the other starters stop answering together, ",
	            (double)(always ? bounds->status_us : bounds->worst_status_us) / 1e6,
	            always ? speed_up : "Lower timeout_ms");
}

/* The line of node `first`. Returns a bit for each node that is on it. */
static uint64_t print_line(FILE *out, const struct config *config, size_t first,
                           struct preview *seats)
{
	const struct modbus_backend_config *modbus = &config->nodes[first].modbus;
	const struct port_spec port = config_node_spec(&config->nodes[first]).port;
	char name[4 * sizeof(port.name) + 1];
	struct modbus_bounds bounds;
	struct modbus_line line;
	uint64_t nodes = 0;
	unsigned count = 0;

	modbus_line_init(&line, &port.wire);
	for (size_t i = first; i < config->node_count; i++) {
		const struct node_spec spec = config_node_spec(&config->nodes[i]);

		if (!node_spec_is_real(&spec) ||
		    (i != first && !modbus_config_shares_port(modbus, &config->nodes[i].modbus)))
			continue;
		modbus_line_add(&line, &seats[i].node->unit, &spec.unit, &seats[i].node->starter);
		nodes |= UINT64_C(1) << i;
		count++;
	}
	bounds = modbus_line_bounds(&line);
	fprintf(out, "\nline %s: ", log_escape(name, sizeof(name), port.name, strlen(port.name)));
	if (port.channel)
		fprintf(out, "unit %u, by itself\n", port.channel);
	else if (port.wire.medium != MODBUS_SERIAL)
		fprintf(out, "%u starter%s on one TCP connection\n", count, count == 1 ? "" : "s");
	else
		fprintf(out, "%u starter%s at %u baud\n", count, count == 1 ? "" : "s", port.baud);
	print_bounds(out, &bounds, count);
	if (port.wire.medium != MODBUS_SERIAL)
		fputs("  not counted: the network's delay, and a converter's serial line\n", out);
	fflush(out);
	warn(&port, &bounds);
	return nodes;
}

bool lines_print(FILE *out, const struct config *config)
{
	struct preview *seats = calloc(config->node_count, sizeof(*seats));
	uint64_t printed = 0;
	size_t opened = 0;

	while (seats && opened < config->node_count &&
	       open_seat(&seats[opened], &config->nodes[opened]))
		opened++;
	for (size_t i = 0; i < opened && opened == config->node_count; i++)
		if (config->nodes[i].backend != BACKEND_SIM && !(printed >> i & 1))
			printed |= print_line(out, config, i, seats);
	for (size_t i = 0; i < opened; i++)
		preview_close(&seats[i]);
	free(seats);
	return opened == config->node_count;
}
