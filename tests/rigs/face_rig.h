/*
 * On top of telegram_rig.h: all that a profile shows to the PLC, as texts that a test compares
 * with the tables of the vendor's manual. Each text lasts until the next call.
 */
#ifndef TESTS_RIGS_FACE_RIG_H
#define TESTS_RIGS_FACE_RIG_H

#include "rigs/telegram_rig.h"

#define EXPECT_TEXT(text, wanted) assert_string_equal(text, wanted)

/* Vendor, type and product code, and the sizes of the poll: "1 22 0, 1 out, 2 in". */
const char *face_key(const char *profile);

/* Each assembly with its size: "3:1 52:1". */
const char *face_assemblies(const char *profile);

/* Each attribute that an instance answers, with its size: "3:1 13:2". */
const char *face_attributes(const char *profile, unsigned class_id, unsigned instance);

/*
 * What the starter is told when one bit of an output's first word rises, for each bit that does
 * anything: "0:start 2:fault_reset". The bits of `held` are on all the time.
 */
const char *face_commands(const char *profile, unsigned output, unsigned held);

/*
 * The first `size` bytes of an input, as one number for each of these states of the starter:
 * not ready, ready, starting, at speed, stopping, at speed in reverse, warning, local and tripped.
 * It is ready during the warning, and in local.
 */
const char *face_status(const char *profile, unsigned input, unsigned size);

/* The same for the attribute of instance 1. */
const char *face_attribute_status(const char *profile, unsigned class_id, unsigned attribute);

/* Trips a starter of telegram_start_by_hand() anew, and reads an attribute of class 0x29. */
uint32_t face_trip(enum starter_cause cause, unsigned attribute);

/* A simulated drive of 60 Hz, whose ramps take 1 s. */
void face_start_drive(const char *profile, const char *keys);

/* Polls with these outputs, and again after the longest ramp. */
void face_hold(const char *outputs);

/* The output frequency of the simulated drive in 0.1 Hz, negative in reverse. */
int32_t face_decihertz(void);

#endif
