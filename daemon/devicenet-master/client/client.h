/*
 * The engine on a port, as calls that wait for their result. I/O and keep-alives go on while any
 * of them waits.
 *
 * A call on a set of nodes works on all of them at once, and returns those where it succeeded.
 * For the others, client_failure() says why. Once the client has halted, every call fails at once.
 */
#ifndef DEVICENET_MASTER_CLIENT_CLIENT_H
#define DEVICENET_MASTER_CLIENT_CLIENT_H

#include <stdio.h>

#include "common/message/problem.h"
#include "devicenet-master/client/port.h"
#include "devicenet-master/data/names.h"
#include "devicenet-master/decode/decoder.h"
#include "master/master.h"

struct client {
	struct master master;
	struct master_port *port;
	uint64_t started_us;
	uint64_t blocked_since_us; /* MASTER_NEVER while the port takes frames */
	unsigned burst;            /* frames taken since the engine last ran */

	enum client_halt {
		CLIENT_RUNNING,
		CLIENT_INTERRUPTED,
		CLIENT_IO_LOST,
		CLIENT_OFF_BUS,
	} halt;
	struct problem halt_reason;
	bool halt_reported;
	bool tidying;           /* only the loss of the bus halts it */
	uint64_t loss_expected; /* nodes whose lost I/O does not halt it */

	/* Optional, and set by the caller. */
	FILE *trace;
	struct decoder decoder;
	void (*overhear)(void *context, const struct dn_frame *frame);
	void *overhear_context;
};

/* Takes a zeroed client on line, or halts it. */
void client_start(struct client *client, struct master_port *port,
                  const struct master_settings *settings);
uint64_t client_now_us(struct client *client);
/* Handles at most one frame, waiting no longer than the deadline. False once it has halted. */
bool client_step(struct client *client, uint64_t deadline_us);
bool client_wait_until(struct client *client, uint64_t deadline_us);
/* Waits until every queued frame has been sent. */
bool client_flush(struct client *client);
/* Between these two, calls work in spite of an interruption, so that things can be put back. */
enum client_halt client_begin_tidying(struct client *client);
void client_end_tidying(struct client *client, enum client_halt before);

/* Waits for what master_ask(), master_connect() or master_close() has started. */
uint64_t client_await(struct client *client, uint64_t nodes);
/* Sends the request, whatever the master holds. */
uint64_t client_exchange(struct client *client, uint64_t nodes,
                         const struct master_request *request);
struct master_request client_allocation(const struct client *client, enum dn_service service,
                                        uint8_t choice);
/* Allocates afresh, even what an earlier run under the same MAC ID left behind. */
uint64_t client_allocate(struct client *client, uint64_t nodes, uint8_t choice);
/* For work on the predefined explicit connection itself: tries Allocate before Open, unless forced.
 */
void client_prefer_group2(struct client *client, uint64_t nodes);
/* Opens or allocates an explicit connection where the master lacks one. */
uint64_t client_connect(struct client *client, uint64_t nodes);
/* Releases those of `choice` that the master holds. A UCMM connection counts as explicit. */
uint64_t client_release(struct client *client, uint64_t nodes, uint8_t choice);
/* The connections that another master has allocated, or 0. Only UCMM reaches such a node. */
uint8_t client_owners_choice(struct client *client, uint8_t mac_id);
/* Releases everything, even after a halt. Returns the nodes where that failed. */
uint64_t client_finish(struct client *client);

/* These connect first. `value` is NULL for a Get. */
struct master_request client_attribute_request(struct attribute_path path,
                                               const struct value *value);
uint64_t client_request(struct client *client, uint64_t nodes,
                        const struct master_request *request);
uint64_t client_get(struct client *client, uint64_t nodes, struct attribute_path path);
uint64_t client_set(struct client *client, uint64_t nodes, struct attribute_path path,
                    const struct value *value);

const struct master_reply *client_reply(const struct client *client, uint8_t mac_id);
bool client_got_error(const struct client *client, uint8_t mac_id, uint8_t general);
/* Those of the nodes whose latest reply is this error. */
uint64_t client_refused_with(const struct client *client, uint64_t nodes, uint8_t general);
/* Whether the node said that it has no such object or attribute. */
bool client_lacks(const struct client *client, uint8_t mac_id);
/* "error 0x14 (attribute not supported) to get overload/1/thermal", "no answer to allocate". */
struct phrase client_failure(const struct client *client, uint8_t mac_id);

struct io_plan {
	uint8_t choice; /* one I/O connection, perhaps with DN_CHOICE_NO_ACKS */
	uint64_t period_us, epr_us, inhibit_us;
	uint16_t input_assembly, output_assembly; /* 0 leaves the node's choice */
	struct io_size {
		bool given; /* by the user, so the node is not asked */
		uint16_t bytes;
	} input_size, output_size;
	bool takes_short_inputs;
};

struct io_sizes {
	uint16_t input[MASTER_NODES], output[MASTER_NODES];
};

enum master_input_kind client_input_kind(uint8_t choice);
/* Allocates a connection and reads its sizes. It stays Configuring, so no motor notices. */
uint64_t client_prepare_io(struct client *client, uint64_t nodes, const struct io_plan *plan,
                           struct io_sizes *sizes);
/* Establishes it and starts its traffic. Each node's outputs must have their size by now. */
uint64_t client_establish_io(struct client *client, uint64_t nodes, const struct io_plan *plan,
                             const struct io_sizes *sizes);

#endif
