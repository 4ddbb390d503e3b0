/*
 * A whole gateway on simulated time, with the test as its host and its master. The nodes are Micro
 * IIs. Their starters hang on wires at 19200 baud, and have three registers: control, status and a
 * relay.
 */
#ifndef TESTS_RIGS_GATEWAY_RIG_H
#define TESTS_RIGS_GATEWAY_RIG_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "gateway/gateway.h"

#define PLANT_WIRES 2
#define PLANT_UNITS 128
#define PLANT_NAMES 3 /* of ports: "a", "b" and "c" */
#define PLANT_NO_WIRE (-1)
#define PLANT_TEST(name) cmocka_unit_test_setup_teardown(name, plant_setup, plant_teardown)

struct plant_starter {
	bool is_cut_off; /* it neither hears nor answers */
	bool is_tripped, ignores_writes, rejects_writes;
	bool runs, relay;
	unsigned requests, writes;
	uint64_t stopped_us;
};

struct plant_wire {
	const struct line *line; /* that has it open */
	bool is_unplugged;
	uint32_t baud;
	uint8_t reply[16];
	size_t reply_size;
	uint64_t reply_us;
	struct plant_starter starters[PLANT_UNITS]; /* by unit */
};

struct plant {
	uint64_t now_us, deadline_us;
	bool is_running;
	struct gateway gateway;

	/* The configuration, for the test to edit. */
	struct node_spec specs[GATEWAY_MAX_SPECS];
	size_t count;

	int wire_of_name[PLANT_NAMES]; /* at first "a" is wire 0, "b" is wire 1, and "c" is absent
	                                */
	struct plant_wire wires[PLANT_WIRES];

	struct debt_list debts, hints; /* as last kept */
	unsigned news[NEWS_ENDED + 1];
	void (*hear)(const struct gateway_news *news); /* optional */

	struct plant_frame {
		struct node *sender;
		struct dn_frame frame;
	} unconfirmed[4 * GATEWAY_SLOTS];
	size_t unconfirmed_count;
};

extern struct plant plant;

int plant_setup(void **state);
int plant_teardown(void **state);

/* Adds a node to the configuration. Its MAC ID is its place there, from 1, and names it. */
struct node_spec *plant_configure(const char *port, uint8_t unit);

/* These take what the last gateway has left. The first waits until the nodes are on line. */
void plant_start(void);
void plant_stop_starters(enum gateway_past past);

void plant_crash(void);
void plant_wait_ms(uint64_t duration_ms);

/* These wait for the outcome. The first returns how long that took, in ms. */
uint64_t plant_shut_down(void);
enum gateway_verdict plant_reload(void);

/* The node that serves at that MAC ID. */
struct node *plant_node(uint8_t mac_id);
unsigned plant_node_count(void);

/* Allocates its poll connection without a watchdog, and sends Run low. */
void plant_connect(uint8_t mac_id);
void plant_poll(uint8_t mac_id, bool run);

/* Connects, and starts the motor. */
void plant_run_motor(uint8_t mac_id);

/* As an explicit message does. */
void plant_set_relay(uint8_t mac_id, bool level);

#endif
