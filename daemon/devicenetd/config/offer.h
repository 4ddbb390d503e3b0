/* The keys that a custom profile gives as defaults, and that its nodes can give again. */
#ifndef DEVICENETD_CONFIG_OFFER_H
#define DEVICENETD_CONFIG_OFFER_H

#include <devicenet/node.h>

#include "common/settings/settings.h"
#include "profiles/profile.h"

/* The names of enum dn_io_type's bits, lowest first, and the bits themselves. */
extern const char *const config_io_names[];
extern const enum dn_io_type config_io_types[];

/* In the order of enum dn_body_format. */
extern const char *const config_body_formats[];

/* Reads `input_assembly`, `output_assembly` and `connections`. An absent key changes nothing. */
bool config_read_offer(const config_setting_t *group, const struct profile *profile,
                       uint16_t *input_assembly, uint16_t *output_assembly, unsigned *io_types,
                       struct problem *problem);

/* Fails unless the setting, a string, can be part of a file's name. */
bool config_check_name(const config_setting_t *setting, struct problem *problem);

#endif
