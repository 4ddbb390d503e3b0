/*
 * One node on simulated time, with the test as its master and its disk. The master has MAC ID 0
 * and the node 2. Frames are written as candump does, and explicit bodies as spaced hex.
 */
#ifndef TESTS_RIGS_RIG_H
#define TESTS_RIGS_RIG_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "devicenetd/offline/preview.h"

#define RIG_QUEUE 512
#define RIG_TEXT 1024

#define EXPECT(frame) assert_string_equal(rig_next(), frame)
#define EXPECT_NOTHING() EXPECT("nothing")
#define EXCHANGE(request, response) \
	do {                        \
		rig_send(request);  \
		EXPECT(response);   \
	} while (0)
#define ASK(request, response) assert_string_equal(rig_ask("%s", request), response)
#define RIG_TEST(name) cmocka_unit_test_teardown(name, rig_teardown)

struct rig {
	uint64_t now_us;
	uint64_t deadline_us;
	struct dn_node *slave;
	struct node *node; /* NULL for a bare device */
	struct config *config;

	bool unacknowledged; /* nobody else is on the bus, so no frame is ever confirmed */
	struct dn_frame sent[RIG_QUEUE];
	size_t sent_count, confirmed_count, taken_count;
	unsigned events[DN_EVENT_IDENTIFIED + 1];

	bool slow_disk; /* a save lasts until rig_finish_save() */
	bool saving;
	unsigned saves;
	struct cip_image unsaved, saved;
};

extern struct rig rig;

/* These bring the bus up, and keep rig.saved, so a second call is a restart. */
void rig_start_device(struct dn_config config, const struct cip_device *device, void *context);
void rig_start_node(const char *keys);

/* Waits out the duplicate MAC ID check, and drops its frames. */
void rig_go_on_line(void);

/* A simulated Micro II with these further keys, on line, with an explicit connection. */
void rig_start_micro2(const char *keys);

int rig_teardown(void **state);

/* Call it after changing anything behind the node's back. */
void rig_run(void);

void rig_wait_us(uint64_t duration_us);
void rig_wait_ms(uint64_t duration_ms);
void rig_finish_save(bool success);
void rig_bus(enum dn_bus_state bus);

void rig_send(const char *frame);

/* The node's next frame, or "nothing". */
const char *rig_next(void);
void rig_drop_frames(void);

/* A whole explicit transaction, with fragments both ways. "nothing" if it is still pending. */
__attribute__((format(printf, 1, 2))) const char *rig_ask(const char *format, ...);

/* These must succeed. The value is unsigned. */
uint32_t rig_get(unsigned class_id, unsigned instance, unsigned attribute);
void rig_set(unsigned class_id, unsigned instance, unsigned attribute, unsigned size,
             int32_t value);

/* Allocates poll, and sets its packet rate. */
void rig_open_poll(unsigned rate_ms);

/* One poll of one byte. Returns the one byte of its answer. */
unsigned rig_poll(unsigned output);

/* Polls every 50 ms, and returns the last answer. */
unsigned rig_poll_for(unsigned output, unsigned duration_ms);

#endif
