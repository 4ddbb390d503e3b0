#include "devicenetctl/status.h"

#include "common/control/client.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

static json_t *load_percent(const json_t *bus, const json_t *earlier)
{
	const double bits = client_number(bus, "bits") - client_number(earlier, "bits");
	const double seconds =
		(client_number(bus, "monotonic_us") - client_number(earlier, "monotonic_us")) / 1e6;

	/* The count restarts from zero when the interface or the daemon does. */
	if (!earlier || bits < 0 || seconds <= 0 || client_number(bus, "bit_rate") <= 0)
		return json_null();
	return json_real(round(1000 * bits / seconds / client_number(bus, "bit_rate")) / 10);
}

static json_t *by_mac_id(const json_t *nodes)
{
	json_t *sorted = json_array();

	for (size_t i = 0; i < json_array_size(nodes); i++) {
		json_t *node = json_array_get(nodes, i);
		size_t place = i;

		while (place > 0 && client_number(json_array_get(sorted, place - 1), "mac_id") >
		                            client_number(node, "mac_id"))
			place--;
		json_array_insert(sorted, place, node);
	}
	return sorted;
}

json_t *status_compose(const json_t *answer, const json_t *earlier)
{
	const json_t *nodes = client_find(answer, "nodes");
	json_t *bus = json_copy(client_find(answer, "bus"));
	bool is_healthy = json_is_true(client_find(bus, "healthy"));

	json_object_set_new(bus, "load_percent", load_percent(bus, client_find(earlier, "bus")));
	json_object_del(bus, "monotonic_us");
	for (size_t i = 0; i < json_array_size(nodes); i++)
		is_healthy &= json_is_true(client_find(json_array_get(nodes, i), "healthy"));
	return json_pack("{sb so? so}", "healthy", is_healthy, "bus", bus, "nodes",
	                 by_mac_id(nodes));
}

struct status_phrase status_word(const json_t *record, const char *path)
{
	struct status_phrase phrase;

	snprintf(phrase.text, sizeof(phrase.text), "%s", client_text(record, path));
	for (char *gap; (gap = strchr(phrase.text, '_'));)
		*gap = ' ';
	return phrase;
}

struct status_phrase status_time(const json_t *record, const char *path)
{
	struct status_phrase phrase = { "" };
	struct tm parts = { 0 };
	const char *fraction = strptime(client_text(record, path), "%FT%T", &parts);
	const time_t seconds = timegm(&parts);
	size_t length;

	if (!fraction || !localtime_r(&seconds, &parts))
		return phrase;
	length = strftime(phrase.text, sizeof(phrase.text), "%F %T", &parts);
	snprintf(phrase.text + length, sizeof(phrase.text) - length, "%.4s", fraction);
	return phrase;
}

struct status_phrase status_fault(const json_t *node)
{
	struct status_phrase phrase = status_word(node, "starter.fault.cause");
	const size_t length = strlen(phrase.text);
	const int code = (int)client_number(node, "starter.fault.code");

	if (code != 0)
		snprintf(phrase.text + length, sizeof(phrase.text) - length, " (code %d)", code);
	return phrase;
}

struct status_phrase status_note(const json_t *node)
{
	if (json_is_true(client_find(node, "starter.stop_unconfirmed")))
		return (struct status_phrase){ "stop not confirmed" };
	if (json_is_true(client_find(node, "lingering")))
		return (struct status_phrase){ "removed, still owes a command" };
	if (strcmp(client_text(node, "state"), "on_line") != 0)
		return status_word(node, "state");
	if (strcmp(client_text(node, "starter.state"), "tripped") == 0)
		return status_fault(node);
	if (client_text(node, "trouble")[0])
		return status_word(node, "trouble");
	if (json_is_true(client_find(node, "starter.warning")))
		return (struct status_phrase){ "warning" };
	if (json_is_true(client_find(node, "starter.local")))
		return (struct status_phrase){ "in local" };
	return (struct status_phrase){ "" };
}

size_t status_count_healthy(const json_t *nodes)
{
	size_t count = 0;

	for (size_t i = 0; i < json_array_size(nodes); i++)
		count += json_is_true(client_find(json_array_get(nodes, i), "healthy"));
	return count;
}

struct status_phrase status_current(const json_t *node)
{
	const json_t *current = client_find(node, "starter.current");
	struct status_phrase phrase = { "-" };

	if (json_is_number(current))
		snprintf(phrase.text, sizeof(phrase.text), "%.1f A", json_number_value(current));
	return phrase;
}

struct status_phrase status_load(const json_t *bus)
{
	const json_t *load = client_find(bus, "load_percent");
	struct status_phrase phrase = { "bit rate unknown" };
	size_t length;

	if (json_is_null(client_find(bus, "bit_rate")))
		return phrase;
	length = (size_t)snprintf(phrase.text, sizeof(phrase.text), "%d kbit/s%s",
	                          (int)client_number(bus, "bit_rate") / 1000,
	                          json_is_true(client_find(bus, "auto_baud")) ? " (auto)" : "");
	if (json_is_number(load))
		snprintf(phrase.text + length, sizeof(phrase.text) - length, ", load %.1f %%",
		         json_number_value(load));
	return phrase;
}

struct status_phrase status_errors(const json_t *bus, const char *path)
{
	struct status_phrase phrase = { "unknown" };

	if (!json_is_false(client_find(bus, "has_error_counters")))
		snprintf(phrase.text, sizeof(phrase.text), "%.0f", client_number(bus, path));
	return phrase;
}

long long status_drops(const json_t *bus)
{
	long long total = 0;
	const char *cause;
	json_t *count;

	json_object_foreach (client_find(bus, "drops"), cause, count)
		total += json_integer_value(count);
	return total;
}

static void print_bus(const json_t *bus)
{
	const char *cause;
	json_t *count;

	printf("bus: %s\n", client_text(bus, "description"));
	printf("  traffic    %s", status_load(bus).text);
	if (!json_is_null(client_find(bus, "bit_rate")))
		printf(" (estimated from the %s's counts)", client_text(bus, "load_source"));
	printf("\n  frames     %.0f received, %.0f sent, %lld dropped",
	       client_number(bus, "received"), client_number(bus, "sent"), status_drops(bus));
	json_object_foreach (client_find(bus, "drops"), cause, count)
		if (json_integer_value(count) > 0)
			printf("; %s %lld", cause, json_integer_value(count));
	printf("\n  errors     transmit %s, receive %s, bus-off %.0f\n",
	       status_errors(bus, "transmit_errors").text,
	       status_errors(bus, "receive_errors").text, client_number(bus, "bus_offs"));
}

static void print_master(const json_t *node)
{
	const json_t *connections = client_find(node, "connections");
	const json_t *clients = client_find(node, "ucmm_clients");

	if (json_is_number(client_find(node, "master")))
		printf("  master     MAC ID %.0f", client_number(node, "master"));
	else
		printf("  master     none");
	for (size_t i = 0; i < json_array_size(connections); i++) {
		const json_t *connection = json_array_get(connections, i);

		printf("%s %s %s (%.0f ms)", i > 0 ? "," : ":", client_text(connection, "type"),
		       status_word(connection, "state").text,
		       client_number(connection, "packet_rate_ms"));
	}
	for (size_t i = 0; i < json_array_size(clients); i++)
		printf("%s%.0f", i > 0 ? ", " : "\n  clients    MAC ID ",
		       json_number_value(json_array_get(clients, i)));
	putchar('\n');
}

static void print_node(const json_t *node)
{
	printf("\n%s: MAC ID %.0f, %s, %s\n", client_text(node, "name"),
	       client_number(node, "mac_id"), client_text(node, "profile"),
	       json_is_true(client_find(node, "lingering")) ? "removed by a reload"
	                                                    : status_word(node, "state").text);
	if (client_text(node, "trouble")[0])
		printf("  TROUBLE    %s\n", client_text(node, "trouble"));
	printf("  LEDs       network %s, module %s\n", status_word(node, "network_led").text,
	       status_word(node, "module_led").text);
	print_master(node);
	printf("  starter    %s%s%s, current %s\n", status_word(node, "starter.state").text,
	       json_is_true(client_find(node, "starter.local")) ? ", in local" : "",
	       json_is_true(client_find(node, "starter.warning")) ? ", with a warning" : "",
	       status_current(node).text);
	if (status_fault(node).text[0])
		printf("  fault      %s\n", status_fault(node).text);
	printf("  backend    %s: %s\n", client_text(node, "backend.health"),
	       client_text(node, "backend.description"));
	if (client_number(node, "backend.slowest_reply_ms") > 0)
		printf("  replies    within %.0f ms\n",
		       client_number(node, "backend.slowest_reply_ms"));
	if (client_number(node, "losses") > 0)
		printf("  last loss  %s, %s (%.0f in all)\n",
		       status_time(node, "last_loss.time").text,
		       client_text(node, "last_loss.reason"), client_number(node, "losses"));
	else
		printf("  last loss  none\n");
}

void status_print(const json_t *status)
{
	const json_t *nodes = client_find(status, "nodes");

	print_bus(client_find(status, "bus"));
	for (size_t i = 0; i < json_array_size(nodes); i++)
		print_node(json_array_get(nodes, i));
	printf("\n%zu of %zu nodes healthy\n", status_count_healthy(nodes), json_array_size(nodes));
}
