/* For io_rig.h's node: the pieces of a description, and a simulated starter's handles. */
#ifndef TESTS_RIGS_CUSTOM_RIG_H
#define TESTS_RIGS_CUSTOM_RIG_H

#include "rigs/io_rig.h"

#define SIMULATED "backend = { type = 'sim'; };"
#define OUTPUT(size, fields) \
	"outputs = ({ instance = 100; size = " #size "; fields = (" fields "); });"
#define INPUT(size, fields) \
	"inputs = ({ instance = 150; size = " #size "; fields = (" fields "); });"
#define OBJECT(attributes) "objects = ({ class = 0x64; attributes = (" attributes "); });"
#define RUN_BIT OUTPUT(1, "{ bit = 0; command = 'run'; }")
#define STATUS_BITS INPUT(1, "{ bit = 0; point = 'ready'; }, { bit = 1; point = 'running'; }")

#define SIM(point, value)                                        \
	do {                                                     \
		sim_write(&rig.node->sim, POINT_##point, value); \
		rig_run();                                       \
	} while (0)
#define MOTOR(point) sim_read(&rig.node->sim, POINT_##point)

static inline void begin(const char *keys, const char *description)
{
	io_rig_start("profile = 'custom'; %s description = { %s };", keys, description);
}

#endif
