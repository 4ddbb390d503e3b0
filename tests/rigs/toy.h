/*
 * A device that is no starter, for testing the slave through its public interface alone.
 *
 * Inputs: 4 and 5 (2 bytes; only the low byte of 5 is news), 6 (10 bytes), 7 (255 bytes).
 * Outputs: 14 (1 byte), 15 (10 bytes), 16 (255 bytes), 17 (the strobe's bit).
 * Class 0x64, instance 1: 1 a stored string, 2 a UINT that can be made to wait.
 */
#ifndef TESTS_RIGS_TOY_H
#define TESTS_RIGS_TOY_H

#include "rigs/rig.h"

/* What the device has been told since the last check: Opened, Idle, Lost, eXplicit lost, Data. */
#define EXPECT_TOLD(letters) assert_string_equal(toy_told(), letters)

struct toy {
	uint8_t inputs[CIP_MAX_DATA];
	uint8_t outputs[CIP_MAX_DATA];
	char told[RIG_TEXT];
	uint16_t number;
	bool slow;
	bool faulted;
	unsigned fresh_calls;
};

extern struct toy toy;
extern const struct cip_device toy_device;

/* MAC ID 2, vendor 47, serial number 0x00512532, assemblies 4 and 14, and every I/O type. */
extern const struct dn_config toy_config;

void toy_start(struct dn_config config);

/* On line, and allocated with this choice. */
void toy_connect(struct dn_config config, unsigned choice);

const char *toy_told(void);

#endif
