/* The parts of the AuCom profile. Each module's data begins with that of the one before it. */
#ifndef PROFILES_AUCOM_PARTS_H
#define PROFILES_AUCOM_PARTS_H

#include "profiles/common/aucom_family.h"
#include "profiles/common/binding.h"

#define AUCOM_OUTPUT_SIZE 7
#define AUCOM_INPUT_SIZE 10
#define AUCOM_DATA_REQUEST 2 /* its place in the outputs */

#define AUCOM_LISTED_TRIPS \
	(AUCOM_TRIPS(1, 17) | AUCOM_TRIPS(20, 20) | AUCOM_TRIPS(23, 43) | AUCOM_TRIPS(45, 46))

enum aucom_option {
	AUCOM_MODEL,
	AUCOM_SMALL_MODEL,
	AUCOM_SOFTWARE_VERSION,
	AUCOM_SOFTWARE_MAJOR,
	AUCOM_SOFTWARE_MINOR,
	AUCOM_TIMEOUT,
	AUCOM_RAW_PARAMETERS,
};

enum aucom_model {
	AUCOM_EMX3,
	AUCOM_CSX,
	AUCOM_MVS_TWO_LINE,
	AUCOM_MVS_FOUR_LINE,
	AUCOM_MVX,
};

struct aucom_state {
	struct aucom_family family;
	uint8_t outputs[AUCOM_OUTPUT_SIZE]; /* the outputs that are in force */
	uint8_t seen_change; /* the changed parameter, once the master has read or written it */

	bool frozen;
	uint8_t frozen_inputs[AUCOM_INPUT_SIZE];
	bool synced;
	uint8_t held_size; /* 0 if nothing waits for the next Sync */
	uint8_t held[AUCOM_OUTPUT_SIZE];
};

/* inputs.c: the largest module's, as they are now. */
void aucom_inputs(const struct profile_binding *binding, uint8_t *data, uint64_t now_us);
void aucom_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                   uint64_t now_us);
void aucom_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                  const struct profile_field_visitor *visitor);

/* outputs.c */
void aucom_consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                   uint64_t now_us);
enum cip_status aucom_set_assembly(const struct cip_call *call, const struct cip_assembly *assembly,
                                   const uint8_t *data);
void aucom_release_held(struct profile_binding *binding, uint64_t now_us);
/* Tells the model that data has come, without starting anything. */
void aucom_spend_held(struct profile_binding *binding, uint64_t now_us);

/* profibus.c */
extern const struct cip_attribute aucom_profibus_attributes[5];
enum cip_status aucom_profibus_get(const struct cip_call *call,
                                   const struct cip_attribute *attribute, struct cip_value *value);
enum cip_status aucom_profibus_set(const struct cip_call *call,
                                   const struct cip_attribute *attribute,
                                   const struct cip_value *value);
void aucom_event(void *context, enum cip_event event, const struct cip_assembly *assembly,
                 uint64_t now_us);
uint64_t aucom_run(struct profile_binding *binding, uint64_t now_us);

/* members.c */
void aucom_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                   const struct member_visitor *visitor);

#endif
