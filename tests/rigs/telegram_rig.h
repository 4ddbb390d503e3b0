/* On top of io_rig.h: a PLC that keeps its outputs between polls. Data is spaced hex. */
#ifndef TESTS_RIGS_TELEGRAM_RIG_H
#define TESTS_RIGS_TELEGRAM_RIG_H

#include "rigs/io_rig.h"

#include "cip/table.h"

#define EXPECT_INPUTS(offset, bytes) \
	assert_string_equal(telegram_inputs(offset, sizeof(bytes) / 3), bytes)

/* A node on a simulated starter, with an explicit and a poll connection that never time out. */
void telegram_start(const char *profile, const char *keys);

/* The same, with this key `backend`. */
void telegram_start_with(const char *profile, const char *backend, const char *keys);

/* The same, with the test as the backend of a real starter that has every point, and is ready. */
void telegram_start_by_hand(const char *profile, const char *family, const char *keys);

/* Polls with these bytes, and zeros after them. Returns the answer. */
__attribute__((format(printf, 1, 2))) const uint8_t *telegram_poll(const char *format, ...);

/* Polls with the same bytes again, now or after a time. */
const uint8_t *telegram_again(unsigned after_ms);

void telegram_idle(void);
void telegram_release(void);

/* Of the last answer. */
const char *telegram_inputs(size_t offset, size_t size);

/* Writes a point of the simulated starter, as its keypad or its surroundings would. */
void telegram_sim(enum starter_point point, int32_t value);
int32_t telegram_sim_value(enum starter_point point);

/* By hand. */
void telegram_status(struct starter_status status);
void telegram_report(enum starter_point point, int32_t value);
void telegram_silence(void);
/* The next read or write, past any command or output. Its point is POINT_COUNT if there is none. */
struct starter_request telegram_take(void);

#endif
