/*
 * The parts of the GV3000 profile. The network writes the card's registers. A transfer then copies
 * each to the starter, or only to `taken` if the starter has no point for it.
 */
#ifndef PROFILES_RELIANCE_GV3000_CARD_H
#define PROFILES_RELIANCE_GV3000_CARD_H

#include "profiles/common/binding.h"
#include "profiles/common/speed.h"

#define GV3000_CLASS 0xB9
#define GV3000_FULL_SPEED 4095

enum gv3000_register {
	GV3000_STATUS = 0,
	GV3000_SELECTED_REFERENCE = 1,
	GV3000_SPEED_SUM = 2,
	GV3000_SPEED_FEEDBACK = 3,
	GV3000_RPM = 5,
	GV3000_VOLTS = 6,
	GV3000_AMPS = 7,
	GV3000_POWER = 8,
	GV3000_FAULT_LATCH_1 = 12,
	GV3000_FAULT_LATCH_2 = 13,
	GV3000_ERRORS = 14,
	GV3000_ACTIVE_SOURCE = 16,
	GV3000_ELAPSED_TIME = 27,

	GV3000_CONTROL = 32, /* the first that the network writes */
	GV3000_REFERENCE = 33,
	GV3000_ACCEL_TIME = 37, /* the first of the tune/config registers */
	GV3000_INPUT_CONFIGURE = 44,
	GV3000_TRIM_GAIN = 45,
	GV3000_DRAW_GAIN = 46,
	GV3000_JOG_REFERENCE = 49,
	GV3000_RPM_SCALE = 52,
	GV3000_TRIM_SOURCE = 57,
	GV3000_TORQUE_SOURCE = 58,
	GV3000_REGISTER_SET = 61,
	GV3000_LOSS_RESPONSE = 62,
	GV3000_BAUD_RATE = 63,

	GV3000_BASIC_COUNT = 64,
	GV3000_EXTENDED_COUNT = 256,
};

enum gv3000_control {
	GV3000_START = 1 << 0,
	GV3000_NOT_STOP = 1 << 1,
	GV3000_UNKNOWN_BITS = 0x3FFC,
	GV3000_TUNE_ENABLE = 1 << 14,
	GV3000_SYNC = 1 << 15,
};

enum gv3000_option {
	GV3000_OPTION_SOURCE = PROFILE_FIXED_SPEED + 1,
	GV3000_OPTION_RPM_SCALE,
	GV3000_OPTION_REGISTER_SET,
	GV3000_OPTION_FAULT_ON_LOSS,
	GV3000_OPTION_RESET_BIT, /* these three are 0 while they are not set */
	GV3000_OPTION_REVERSE_BIT,
	GV3000_OPTION_JOG_BIT,
	GV3000_OPTION_IGNORED_BITS,
	GV3000_OPTION_LATCH_BIT,
};

#define GV3000_SOURCE_LOCAL 0
#define GV3000_SOURCE_OPTION_PORT 2
#define GV3000_CONFIG_OUTPUT 101

/* How a tune/config register's latest transfer went. */
struct gv3000_transfer {
	bool done;
	bool rejected;
	bool again; /* a rejected value gets another try */
	uint16_t sent;
	int32_t held; /* what the starter holds afterwards; it may have rounded */
};

struct gv3000_card {
	uint16_t registers[GV3000_EXTENDED_COUNT]; /* from GV3000_CONTROL on */
	const struct cip_assembly *polled;         /* the output that a connection owns */
	unsigned selected; /* the motion that the latest poll has selected; 0 before the first */
	unsigned started;  /* and the one that was selected when Start rose; 0 while that is low */

	struct gv3000_transfer transfers[GV3000_BASIC_COUNT];
	uint16_t taken[GV3000_BASIC_COUNT]; /* the settings in force that have no point */
	uint8_t writing;                    /* the register that the starter has yet to answer */
	bool saving;                        /* an explicit write has asked for a transfer */
	bool was_stopped;
	bool sync_echo;
};

static inline bool gv3000_has_control(const struct profile_binding *binding)
{
	return binding->options[GV3000_OPTION_SOURCE] == GV3000_SOURCE_OPTION_PORT;
}

/* control.c */
const char *gv3000_check_options(const int32_t *options, size_t *culprit);
/* The enum starter_output that a poll carries. */
unsigned gv3000_outputs(const struct profile_binding *binding);
/* Whether the control word, as it is, would let an edge of Start through. */
bool gv3000_allows_start(const struct profile_binding *binding);
/* Gives the control word to the starter. */
void gv3000_obey(struct profile_binding *binding, uint64_t now_us);

/* fields.c */
void gv3000_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                   const struct profile_field_visitor *visitor);
/* members.c */
void gv3000_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                    const struct member_visitor *visitor);

/* registers.c. The first table is indexed by register. */
extern const struct cip_attribute gv3000_registers[GV3000_EXTENDED_COUNT];
extern const struct cip_attribute gv3000_settings[15];

/* access.c */
enum cip_status gv3000_get_register(const struct cip_call *call,
                                    const struct cip_attribute *attribute, struct cip_value *value);
enum cip_status gv3000_set_register(const struct cip_call *call,
                                    const struct cip_attribute *attribute,
                                    const struct cip_value *value);
enum cip_status gv3000_get_setting(const struct cip_call *call,
                                   const struct cip_attribute *attribute, struct cip_value *value);
int gv3000_common_key(const struct profile *profile, uint16_t output_assembly,
                      const struct cip_object *object, const struct cip_attribute *row);

/* status.c: any register's content, without asking the starter. */
uint16_t gv3000_read(const struct profile_binding *binding, unsigned number, uint64_t now_us);

/* transfer.c */
void gv3000_transfer_init(struct profile_binding *binding);
void gv3000_transfer_retry(struct gv3000_card *card);
bool gv3000_transfer_failed(const struct gv3000_card *card);
uint64_t gv3000_transfer_run(struct profile_binding *binding, uint64_t now_us);

/* io.c */
extern const struct cip_assembly gv3000_assemblies[4];
extern const struct cip_assembly gv3000_strobe_bit, gv3000_strobe_response;
bool gv3000_carries(const struct cip_assembly *output, unsigned number); /* takes NULL */
void gv3000_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us);
void gv3000_consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                    uint64_t now_us);
void gv3000_event(void *context, enum cip_event event, const struct cip_assembly *assembly,
                  uint64_t now_us);

#endif
