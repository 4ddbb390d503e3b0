/* The parts of the PSTX profile. */
#ifndef PROFILES_ABB_PSTX_PARTS_H
#define PROFILES_ABB_PSTX_PARTS_H

#include "profiles/common/binding.h"
#include "profiles/common/numbered.h"

#define PSTX_FAMILY "abb-pstx"
#define PSTX_OUTPUT_SIZE 10
#define PSTX_INPUT_SIZE 24   /* the manual's words 0 to 11 */
#define PSTX_PROGRAMMABLE 10 /* digital inputs, and analog ones */
#define PSTX_HIGHEST_NUMBER 0x7FF

/* The digital output telegram (section 1.5). */
enum pstx_output {
	PSTX_START = 1 << 0,
	PSTX_NOT_STOP = 1 << 1,
	PSTX_RESET = 1 << 2,
	PSTX_AUTO = 1 << 3,
	PSTX_SLOW_REVERSE = 1 << 4,
	PSTX_SLOW_FORWARD = 1 << 5,
	PSTX_START_1 = 1 << 7,
	PSTX_START_2 = 1 << 8,
	PSTX_START_3 = 1 << 9,
	PSTX_HEATING = 1 << 10,
	PSTX_BRAKE = 1 << 11,
	PSTX_START_REVERSE = 1 << 12,
	PSTX_EMERGENCY = 1 << 14,
	PSTX_TOGGLE = 1 << 15,
	PSTX_USER_TRIP = 1 << 16,
	PSTX_REMOTE = 1 << 17,
	PSTX_CLEAN_AUTO = 1 << 18,
	PSTX_CLEAN_FORWARD = 1 << 19,
	PSTX_CLEAN_REVERSE = 1 << 20,
	PSTX_RELAY_K4 = 1 << 21, /* and the six bits above it are the other relays */
	PSTX_REFRESH = 1 << 28,
};

enum pstx_option {
	PSTX_DI_1,
	PSTX_AI_1 = PSTX_DI_1 + PSTX_PROGRAMMABLE,
	PSTX_AO_1 = PSTX_AI_1 + PSTX_PROGRAMMABLE, /* true for an analog output */
	PSTX_AO_2,
	PSTX_FIELDBUS_CONTROL,
	PSTX_FAILURE_PROTECTION,
	PSTX_ALLOW_CIP_RESET,
	PSTX_CONNECTION,
	PSTX_FAULT_GROUPS,
	PSTX_PROTECTION_GROUPS,
	PSTX_WARNING_GROUPS,
	PSTX_RAW_PARAMETERS,
};

enum pstx_digital_function {
#define FUNCTION(id, ...) PSTX_DIGITAL_##id,
#include "profiles/abb-pstx/digital.def"
#undef FUNCTION
};

enum pstx_analog_function {
#define FUNCTION(id, ...) PSTX_ANALOG_##id,
#include "profiles/abb-pstx/analog.def"
#undef FUNCTION
};

/* The values of the analog input "motor connection" that the others depend on. */
enum {
	PSTX_IN_LINE = 1,
	PSTX_INSIDE_DELTA_UI,
	PSTX_INSIDE_DELTA_IU,
};

struct pstx_task {
	bool toggle;
	bool is_stale; /* it came in a connection's first data, or after idle */
	uint16_t control;
	uint16_t arguments[2];
};

struct pstx_tasks {
	struct pstx_task wanted, served;
	struct numbered_request request;
	/* Of the last task that has ended. */
	bool toggle;
	uint8_t response;
	uint16_t return_value;
};

struct pstx_state {
	uint8_t outputs[PSTX_OUTPUT_SIZE];
	uint32_t digital; /* enum pstx_output */
	unsigned levels;  /* `digital` as enum starter_output */
	bool in_step;     /* the last event was I/O data, not idle or a loss */
	struct pstx_tasks tasks;
};

static inline bool pstx_is_inside_delta(const struct profile_binding *binding)
{
	return binding->options[PSTX_CONNECTION] == PSTX_INSIDE_DELTA_UI ||
	       binding->options[PSTX_CONNECTION] == PSTX_INSIDE_DELTA_IU;
}

/* digital.c and analog.c. They show the status that starter_status() last gave. */
extern const char *const pstx_digital_names[];
extern const char *const pstx_analog_names[];
uint16_t pstx_digital_inputs(const struct profile_binding *binding);
uint16_t pstx_analog_input(const struct profile_binding *binding,
                           enum pstx_analog_function function);
/* These visit the function's needs. `field` has a name and bits. */
void pstx_visit_digital(const struct profile_binding *binding,
                        const struct profile_field_visitor *visitor, struct profile_field field,
                        enum pstx_digital_function function);
void pstx_visit_analog(const struct starter *starter, const struct profile_field_visitor *visitor,
                       struct profile_field field, enum pstx_analog_function function);

/* telegrams.c */
extern const struct cip_assembly pstx_assemblies[2];
void pstx_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                  uint64_t now_us);
void pstx_consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                  uint64_t now_us);
enum cip_status pstx_set_assembly(const struct cip_call *call, const struct cip_assembly *assembly,
                                  const uint8_t *data);
void pstx_event(void *context, enum cip_event event, const struct cip_assembly *assembly,
                uint64_t now_us);
void pstx_clear_outputs(struct profile_binding *binding);
void pstx_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                 const struct profile_field_visitor *visitor);

/* tasks.c */
struct numbered_list pstx_numbers(const struct profile_binding *binding);
void pstx_post_task(struct profile_binding *binding, const struct pstx_task *task, uint64_t now_us);
uint64_t pstx_run_tasks(struct profile_binding *binding, uint64_t now_us);

/* members.c */
void pstx_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                  const struct member_visitor *visitor);

#endif
