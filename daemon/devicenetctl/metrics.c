#include "devicenetctl/metrics.h"

#include "common/control/client.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

enum shape {
	SHAPE_NUMBER,
	SHAPE_ERROR_COUNTER, /* a number that the driver may not give */
	SHAPE_PERCENT,
	SHAPE_BITS, /* as bytes, which is the unit that Prometheus asks for */
	SHAPE_TIME,
	SHAPE_WORD,  /* a series that is 1, with the word as its label */
	SHAPE_GROUP, /* a series for each key */
	SHAPE_CONNECTIONS,
};

/* A name that ends in _total is a counter's. A value that is null has no series. */
struct metric {
	const char *name, *help, *path;
	enum shape shape;
	const char *label;
};

#define NUMBER SHAPE_NUMBER, NULL

static const struct metric bus_metrics[] = {
	{ "bus_healthy", "1 if the bus is up and frames are acknowledged", "healthy", NUMBER },
	{ "bus_state", "The state of the bus", "state", SHAPE_WORD, "state" },
	{ "bus_bytes_per_second", "The bit rate, divided by 8", "bit_rate", SHAPE_BITS, NULL },
	{ "bus_bytes_total", "The estimated bits of everyone's frames, divided by 8", "bits",
	  SHAPE_BITS, NULL },
	{ "bus_bits_per_second", "The bit rate", "bit_rate", NUMBER },
	{ "bus_bits_total", "The estimated bits of everyone's frames", "bits", NUMBER },
	{ "bus_load_ratio", "The estimated load just now", "load_percent", SHAPE_PERCENT, NULL },
	{ "bus_received_frames_total", "Frames received for the nodes", "received", NUMBER },
	{ "bus_sent_frames_total", "Frames sent", "sent", NUMBER },
	{ "bus_dropped_frames_total", "Frames lost", "drops", SHAPE_GROUP, "cause" },
	{ "bus_transmit_errors", "The controller's transmit error counter", "transmit_errors",
	  SHAPE_ERROR_COUNTER, NULL },
	{ "bus_receive_errors", "The controller's receive error counter", "receive_errors",
	  SHAPE_ERROR_COUNTER, NULL },
	{ "bus_offs_total", "Times that the controller has gone bus-off", "bus_offs", NUMBER },
	{ 0 },
};

static const struct metric node_metrics[] = {
	{ "node_healthy", "1 if the node and its starter have no trouble", "healthy", NUMBER },
	{ "node_mac_id", "The node's address", "mac_id", NUMBER },
	{ "node_state", "The state of the node", "state", SHAPE_WORD, "state" },
	{ "node_network_led", "The network LED", "network_led", SHAPE_WORD, "state" },
	{ "node_module_led", "The module LED", "module_led", SHAPE_WORD, "state" },
	{ "node_master_mac_id", "The address of the node's master", "master", NUMBER },
	{ "node_connection_established", "1 if an allocated connection is established",
	  "connections", SHAPE_CONNECTIONS, "type" },
	{ "node_losses_total", "Losses of a connection or of the starter", "losses", NUMBER },
	{ "node_last_loss_timestamp_seconds", "The time of the last loss", "last_loss.time",
	  SHAPE_TIME, NULL },
	{ "backend_health", "Whether the starter answers", "backend.health", SHAPE_WORD, "state" },
	{ "starter_state", "The state of the starter", "starter.state", SHAPE_WORD, "state" },
	{ "starter_running", "1 if the starter drives the motor", "starter.running", NUMBER },
	{ "starter_warning", "1 if the starter has a warning", "starter.warning", NUMBER },
	{ "starter_stop_owed", "1 from a stop until the starter has confirmed it",
	  "starter.stop_owed", NUMBER },
	{ "starter_stop_unconfirmed", "1 if a stop has been owed for too long",
	  "starter.stop_unconfirmed", NUMBER },
	{ "starter_commands_failing", "1 if a start, reset or output has not got through",
	  "starter.commands_failing", NUMBER },
	{ "starter_fault", "The starter's fault", "starter.fault.cause", SHAPE_WORD, "cause" },
	{ "starter_current_amperes", "The motor's current", "starter.current", NUMBER },
	{ 0 },
};

struct series {
	FILE *out;
	const struct metric *metric;
	const char *interface;
	const char *node;        /* NULL for the bus */
	const char *lingers_for; /* NULL, or what tells an old node from its successor */
};

static void print_label(FILE *out, const char *before, const char *name, const char *value)
{
	fprintf(out, "%s%s=\"", before, name);
	for (; *value != '\0'; value++)
		fprintf(out, *value == '"' || *value == '\\' ? "\\%c" : "%c", *value);
	fputc('"', out);
}

static void print_sample(const struct series *series, const char *word, double value)
{
	fprintf(series->out, "devicenet_%s", series->metric->name);
	print_label(series->out, "{", "interface", series->interface);
	if (series->node)
		print_label(series->out, ",", "node", series->node);
	if (series->lingers_for)
		print_label(series->out, ",", "lingering", series->lingers_for);
	if (word)
		print_label(series->out, ",", series->metric->label, word);
	fprintf(series->out, "} %.15g\n", value);
}

static void print_series(const struct series *series, const json_t *record)
{
	const char *path = series->metric->path;
	json_t *value = client_find(record, path);
	struct tm parts = { 0 };
	const char *key;
	json_t *part;
	size_t index;

	if (!value || json_is_null(value))
		return;
	switch (series->metric->shape) {
	case SHAPE_NUMBER:
		print_sample(series, NULL, client_number(record, path));
		break;
	case SHAPE_ERROR_COUNTER:
		if (!json_is_false(client_find(record, "has_error_counters")))
			print_sample(series, NULL, client_number(record, path));
		break;
	case SHAPE_PERCENT:
		print_sample(series, NULL, client_number(record, path) / 100);
		break;
	case SHAPE_BITS:
		print_sample(series, NULL, client_number(record, path) / 8);
		break;
	case SHAPE_TIME:
		strptime(client_text(record, path), "%FT%T", &parts);
		print_sample(series, NULL, (double)timegm(&parts));
		break;
	case SHAPE_WORD:
		print_sample(series, client_text(record, path), 1);
		break;
	case SHAPE_GROUP:
		json_object_foreach (value, key, part)
			print_sample(series, key, json_number_value(part));
		break;
	case SHAPE_CONNECTIONS:
		json_array_foreach (value, index, part)
			print_sample(series, client_text(part, "type"),
			             strcmp(client_text(part, "state"), "established") == 0);
		break;
	}
}

static void print_heading(FILE *out, const struct metric *metric)
{
	fprintf(out, "# HELP devicenet_%s %s.\n", metric->name, metric->help);
	fprintf(out, "# TYPE devicenet_%s %s\n", metric->name,
	        strstr(metric->name, "_total") ? "counter" : "gauge");
}

void metrics_print(FILE *out, const json_t *status)
{
	struct series series = { .out = out, .interface = client_text(status, "bus.interface") };
	const json_t *nodes = client_find(status, "nodes");

	for (series.metric = bus_metrics; series.metric->name; series.metric++) {
		print_heading(out, series.metric);
		print_series(&series, client_find(status, "bus"));
	}
	for (series.metric = node_metrics; series.metric->name; series.metric++) {
		print_heading(out, series.metric);
		for (size_t i = 0; i < json_array_size(nodes); i++) {
			const json_t *node = json_array_get(nodes, i);

			series.node = client_text(node, "name");
			series.lingers_for = json_is_true(client_find(node, "lingering"))
			                             ? client_text(node, "backend.description")
			                             : NULL;
			print_series(&series, node);
		}
	}
}
