/* For rig.h's node: I/O of any size, and a starter whose every answer the test gives. */
#ifndef TESTS_RIGS_IO_RIG_H
#define TESTS_RIGS_IO_RIG_H

#include "rigs/rig.h"

/* For a node's keys. Nothing is behind the port but io_rig_starter() and io_rig_answer(). */
#define IO_RIG_BACKEND(map) \
	"backend = { type = \"uart\"; device = \"/dev/null\"; map = \"" map "\"; };"

/* A node with a mac_id and these keys, on line, with an explicit connection. ' stands for ". */
__attribute__((format(printf, 1, 2))) void io_rig_start(const char *format, ...);

/* In fragments, if it needs them. */
void io_rig_send_poll(const uint8_t *output, size_t size);

/* One poll, and nothing but its answer. Returns the size of that, or -1 if there is none. */
int io_rig_poll(const uint8_t *output, size_t size, uint8_t *input);

/* The starter reports this status, which then lasts. */
void io_rig_starter(struct starter_status status);

/* These take the starter's next request: itself or NULL, and "point=value" or "nothing". */
const struct starter_request *io_rig_request(void);
const char *io_rig_take(void);

/* These end the request that was taken last: with this value, and with its own. */
void io_rig_finish(enum starter_result result, int32_t value);
void io_rig_answer(enum starter_result result);

/* The starter takes all that waits. Returns the requests, each with a space after it. */
const char *io_rig_serve(void);

#endif
