/*
 * telegram_rig.h's PLC and node, with a shipped map, in front of the first device of modbus_rig.h.
 * Time must pass through these functions, which move both rigs' clocks.
 */
#ifndef TESTS_RIGS_RETROFIT_RIG_H
#define TESTS_RIGS_RETROFIT_RIG_H

#include "rigs/modbus_rig.h"
#include "rigs/telegram_rig.h"

/* It is called each millisecond, and acts on the device's registers as the real starter would. */
typedef void retrofit_starter(struct rig_device *device);

/* `backend` has the map and any further keys. Returns once all of the starter has been read. */
struct rig_device *retrofit_start(const char *profile, const char *backend, const char *keys,
                                  retrofit_starter *starter);

void retrofit_wait_ms(unsigned duration_ms);

/* Polls with these outputs, and after this time again. The answer is for EXPECT_INPUTS. */
const uint8_t *retrofit_poll(const char *outputs, unsigned duration_ms);

/* An explicit request of one frame. Waits for its answer, which is hex without spaces. */
const char *retrofit_ask(const char *request);

#endif
