/* What the daemon keeps beside each of the gateway's nodes: its state file, its LEDs and its log.
 */
#ifndef DEVICENETD_HOST_NODE_H
#define DEVICENETD_HOST_NODE_H

#include "devicenetd/host.h"
#include "devicenetd/indication/complaints.h"
#include "devicenetd/indication/logbook.h"
#include "devicenetd/indication/report.h"
#include "devicenetd/trace/tracer.h"

struct host_node {
	struct host *host;
	struct node *node;
	uint64_t serial;      /* from 1 */
	struct config *whole; /* held, and not always the one in force */
	const struct node_config *config;
	struct state_file state_file;
	bool operator_is_asking; /* the starter's slot for the operator is in use */
	struct modbus_entry
		operators_register; /* which the starter may use after the operator has left */
	struct tracer *tracers;
	struct leds *leds; /* NULL if it has none */
	struct report report;
	struct complaints complaints;
	struct logbook_source log;
};

static inline struct host_node *host_node_of(const struct node *node)
{
	return node->host;
}

/* These four are those of struct gateway_ops. */
struct node *host_node_open(void *context, const struct node_spec *spec, struct node_saved *saved);
void host_node_close(void *context, struct node *node);
bool host_node_save(void *context, struct node *node, const uint8_t *bytes, size_t size);
bool host_node_is_settled(void *context, const struct node *node);

/* News of this node. */
void host_node_hear(struct host_node *own, const struct gateway_news *news);

#endif
