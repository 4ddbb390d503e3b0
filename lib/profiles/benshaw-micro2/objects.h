/*
 * The parts of the Micro II profile. Users' saved files depend on the parameter numbers, so give a
 * new attribute the next free one. A command never gets one, so no download can start a motor.
 */
#ifndef PROFILES_BENSHAW_MICRO2_OBJECTS_H
#define PROFILES_BENSHAW_MICRO2_OBJECTS_H

#include "profiles/common/binding.h"

#define MICRO2_NAME "benshaw-micro2"

#define MICRO2_OVERLOAD_WARNING_PERCENT 90

enum micro2_option {
	MICRO2_OVERLOAD_AUTO_RESET
};

struct micro2_state {
	uint64_t auto_reset_us;  /* the earliest time for the next */
	uint64_t reset_fails_us; /* service 0x32 waits until then for the trip to go; else 0 */
};

extern const struct cip_attribute micro2_motor_attributes[7];
extern const struct cip_attribute micro2_softstart_attributes[61];

extern const struct cip_attribute micro2_overload_attributes[15];
enum cip_status micro2_overload_get(const struct cip_call *call,
                                    const struct cip_attribute *attribute, struct cip_value *value);
enum cip_access micro2_overload_access(const struct cip_call *call,
                                       const struct cip_attribute *attribute,
                                       struct cip_range *range);
enum cip_status micro2_overload_service(const struct cip_call *call, uint8_t service,
                                        const uint8_t *data, size_t size);
uint64_t micro2_overload_run(struct profile_binding *binding, uint64_t now_us);

/* These accessors also serve the two relays, and the Softstart object's At Reference. */
extern const struct cip_attribute micro2_supervisor_attributes[9];
enum cip_status micro2_supervisor_get(const struct cip_call *call,
                                      const struct cip_attribute *attribute,
                                      struct cip_value *value);
enum cip_status micro2_supervisor_set(const struct cip_call *call,
                                      const struct cip_attribute *attribute,
                                      const struct cip_value *value);
enum cip_status micro2_supervisor_service(const struct cip_call *call, uint8_t service,
                                          const uint8_t *data, size_t size);
void micro2_supervisor_stored(const struct cip_call *call);

/* The bits of input assembly 61; the other inputs are subsets of it. */
enum micro2_input {
	MICRO2_FAULTED = 1 << 0,
	MICRO2_WARNING = 1 << 1,
	MICRO2_RUNNING = 1 << 2,
	MICRO2_READY = 1 << 4,
	MICRO2_AT_REFERENCE = 1 << 7,
};

/* The key of an attribute that is one of those bits. */
#define MICRO2_KEY_INPUT(bit) (PROFILE_KEY_OWN + (bit))

extern const struct cip_assembly micro2_assemblies[10];
uint8_t micro2_inputs(struct starter *starter, uint64_t now_us);
void micro2_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us);
void micro2_consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                    uint64_t now_us);
enum cip_status micro2_set_assembly(const struct cip_call *call,
                                    const struct cip_assembly *assembly, const uint8_t *data);
void micro2_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                   const struct profile_field_visitor *visitor);
void micro2_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                    const struct member_visitor *visitor);

extern const struct cip_choice micro2_fault_names[];
uint16_t micro2_fault_code(const struct starter *starter);

#endif
