/*
 * What AuCom's Profibus interface and the WSIQ's Profinet card have in common. Values are numbers
 * here: the first sends the high byte first, and the second the low.
 */
#ifndef PROFILES_COMMON_AUCOM_FAMILY_H
#define PROFILES_COMMON_AUCOM_FAMILY_H

#include "cip/wire.h"
#include "profiles/common/numbered.h"

#define AUCOM_FAMILY "aucom"
#define AUCOM_VENDOR_ID 204

/* The commands that the control word carries. */
#define AUCOM_OUTPUTS (STARTER_RUN | STARTER_RESET | STARTER_QUICK | STARTER_SET_1 | STARTER_SET_2)

/* A set of trip codes, as a bit for each code from `first` to `last`. */
#define AUCOM_TRIPS(first, last) ((UINT64_C(2) << (last)) - (UINT64_C(1) << (first)))

/* The seconds until a lost network trips the starter. */
#define AUCOM_TIMEOUT_OPTION(seconds)                                                             \
	{                                                                                         \
		"communication_timeout", PROFILE_OPTION_INTEGER, .initial = (seconds), .max = 100 \
	}

/* Bit 6 of the status word: 1 means local for AuCom, but network for the WSIQ. */
#define AUCOM_STATUS_SOURCE 0x40

/* Bits of the state byte. */
enum {
	AUCOM_STATE_NUMBER = 0x0F,
	AUCOM_STATE_POSITIVE_SEQUENCE = 1 << 4,
	AUCOM_STATE_ABOVE_FULL_LOAD = 1 << 5,
	AUCOM_STATE_INITIALISED = 1 << 6,
	AUCOM_STATE_SILENT = 1 << 7,
};

/* Reads the two bytes of the control word. */
unsigned aucom_read_levels(struct cip_reader *reader);

/* These show the status that starter_status() last gave. */

/* Byte 0 is the low one. */
uint16_t aucom_status_word(const struct starter *starter);
uint8_t aucom_state_byte(const struct starter *starter, bool has_started);
/* The trip code, which is in the set `listed`, or 0 for no trip. */
uint8_t aucom_trip_code(const struct starter *starter, uint64_t listed);

/* For the members of either profile. The status word counts 63 at 200 %. */
extern const struct cip_choice aucom_motor_sets[];
#define AUCOM_PERCENT_OF_FLC .scale = 200.0 / 63, .units = "%"

/* aucom_fields.c: these visit the fields of the words above. */
void aucom_visit_control_word(const struct profile_field_visitor *visitor);
void aucom_visit_status_word(const struct cip_assembly *assembly,
                             const struct profile_field_visitor *visitor);
void aucom_visit_state_byte(const struct starter *starter,
                            const struct profile_field_visitor *visitor, unsigned byte,
                            bool is_dormant, bool has_members);
void aucom_visit_trip_code(const struct starter *starter,
                           const struct profile_field_visitor *visitor, unsigned byte,
                           const char *name);

/* Converts tenths of an ampere to amperes. A small model reports the tenths. */
int32_t aucom_amperes(int32_t tenths, bool is_small_model);

/* Parameter requests in the I/O data. Each is served once, and again only after another. */

enum {
	AUCOM_READ = 1 << 1,
	AUCOM_WRITE = 1 << 2,
};

enum {
	AUCOM_BAD_NUMBER = 1 << 0,
	AUCOM_BAD_VALUE = 1 << 1,
	AUCOM_DENIED = 1 << 2,
};

struct aucom_request {
	uint8_t number;
	uint8_t command;
	uint16_t value;
};

struct aucom_requests {
	struct numbered_list list;
	bool has_heard;
	struct aucom_request wanted, served;
	struct numbered_request request;
	/* All zero unless `served` has been answered. */
	struct aucom_answer {
		uint8_t number;
		uint8_t errors;
		uint8_t level; /* 0 read only, 1 operator, 2 supervisor */
		uint16_t value;
	} answer;
};

/*
 * A write in the first I/O data since the daemon began is denied: it may have been served long
 * ago, and the setting changed since.
 */
void aucom_requests_post(struct aucom_requests *requests, struct profile_binding *binding,
                         struct aucom_request request, bool from_io, uint64_t now_us);
void aucom_requests_run(struct aucom_requests *requests, struct profile_binding *binding,
                        uint64_t now_us);

/* The first member of either profile's state. */
struct aucom_family {
	bool has_started;
	struct aucom_requests requests;
};

/* The end of either profile's `started`. `timeout_s` is the value of AUCOM_TIMEOUT_OPTION. */
void aucom_family_started(const struct cip_call *call, struct numbered_list list,
                          int32_t timeout_s);
uint64_t aucom_family_run(struct profile_binding *binding, uint64_t now_us);
void aucom_family_warn(const struct profile_binding *binding, profile_listener *listener,
                       const void *context);

/* The fields of a struct profile in which the two agree. It takes the rest of the identity. */
/* clang-format off */
#define AUCOM_FAMILY_PROFILE(...)                   \
	.vendor_name = "AuCom",                     \
	.type_name = "Softstart Starter",           \
	.identity = { .vendor_id = AUCOM_VENDOR_ID, \
	              .device_type = 0x17,          \
	              .major_revision = 1,          \
	              .minor_revision = 1,          \
	              __VA_ARGS__ },                \
	.input_assembly = 150,                      \
	.output_assembly = 100,                     \
	.highest_number = UINT8_MAX,                \
	.warn = aucom_family_warn
/* clang-format on */

#endif
