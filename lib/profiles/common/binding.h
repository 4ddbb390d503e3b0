/* The callbacks that profiles share. Their context is a struct profile_binding. */
#ifndef PROFILES_COMMON_BINDING_H
#define PROFILES_COMMON_BINDING_H

#include "cip/table.h"
#include "profiles/profile.h"

/*
 * The key of an attribute's row is the point that it shows, with the row's own decimals. If the row
 * has choices, the point holds the position of a choice. The profile itself handles keys from
 * PROFILE_KEY_OWN on.
 */
enum {
	PROFILE_KEY_CONSTANT = POINT_COUNT, /* the row's `initial` */
	PROFILE_KEY_OWN,
};

/* The fields of a row that is also a parameter. Others may follow them. */
#define PROFILE_ROW(id_, parameter_, type_, key_, name_, units_, decimals_)         \
	.id = (id_), .parameter = (parameter_), .type = CIP_##type_, .key = (key_), \
	.name = (name_), .units = (units_), .decimals = (decimals_)
#define PROFILE_SETTABLE(min_, max_, initial_) \
	.flags = CIP_SETTABLE, .min = (min_), .max = (max_), .initial = (initial_)

static inline struct starter *profile_starter(const struct cip_call *call)
{
	return ((const struct profile_binding *)call->context)->starter;
}

static inline struct starter_ask profile_ask(const struct cip_call *call)
{
	return (struct starter_ask){ .client = STARTER_CLIENT_EXPLICIT,
		                     .resumed = call->resumed,
		                     .now_us = call->now_us,
		                     .connection = call->client,
		                     .device = call->client_mac_id,
		                     .is_guest = call->is_guest };
}

enum cip_status profile_status(enum starter_result result);
enum cip_access profile_point_access(const struct starter *starter, enum starter_point point);

/* For struct cip_object. */
enum cip_status profile_get(const struct cip_call *call, const struct cip_attribute *attribute,
                            struct cip_value *value);
enum cip_status profile_set(const struct cip_call *call, const struct cip_attribute *attribute,
                            const struct cip_value *value);
enum cip_access profile_access(const struct cip_call *call, const struct cip_attribute *attribute,
                               struct cip_range *range);

/* For struct cip_device. An output assembly's key is the enum starter_output that it carries. */
void profile_event(void *context, enum cip_event event, const struct cip_assembly *assembly,
                   uint64_t now_us);
/* The same for a bit-strobe whose bit runs the motor. */
void profile_strobe_event(struct starter *starter, enum cip_event event, uint64_t now_us);
void profile_client_lost(void *context, unsigned client, uint64_t now_us);
void profile_started(const struct cip_call *call);
enum cip_status profile_may_restart(const struct cip_call *call);
enum cip_status profile_restore_defaults(const struct cip_call *call);
bool profile_faulted(void *context);
uint16_t profile_settings_checksum(void *context);

/* The fields of struct cip_device that depend on the starter alone, whatever the profile. */
#define PROFILE_COMMON_CALLBACKS                                                  \
	.restore_defaults = profile_restore_defaults, .faulted = profile_faulted, \
	.settings_checksum = profile_settings_checksum, .client_lost = profile_client_lost

#endif
