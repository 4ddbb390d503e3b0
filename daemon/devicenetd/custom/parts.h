/* What the readers of a custom profile's file share. */
#ifndef DEVICENETD_CUSTOM_PARTS_H
#define DEVICENETD_CUSTOM_PARTS_H

#include "common/message/problem.h"
#include "common/profile/limits.h"
#include "devicenetd/config/arena.h"
#include "devicenetd/custom/custom_file.h"

struct custom_file {
	struct custom_profile custom;
	struct custom_file *next;
	struct description description;
	char name[CATALOGUE_NAME_SIZE]; /* of a shipped profile; otherwise empty */
	struct arena arena;
	uint16_t highest_class, highest_instance;
	char path[]; /* canonical; empty for a group in the configuration */
};

/* The state while one custom profile is read. */
struct describing {
	struct custom_file *custom_file;
	const config_setting_t *root;
	bool big_endian;
	struct custom_file_link *links; /* that wait for the objects */
	struct problem *problem;
};

/* parts.c. The memory lasts as long as the profile. A failure is reported at `setting`. */
void *custom_file_allocate(struct describing *in, const config_setting_t *setting, size_t count,
                           size_t size);
/* In Latin-1. A NULL setting leaves `text` alone. */
bool custom_file_read_text(struct describing *in, const config_setting_t *setting, size_t limit,
                           const char **text);
/* Fails unless the list has from `least` to `most` elements. */
bool custom_file_check_count(struct describing *in, const config_setting_t *list, unsigned least,
                             unsigned most);

/* Fails on the first of `names`, which end with NULL, that the group has. */
bool custom_file_forbid(struct describing *in, const config_setting_t *group,
                        const char *const *names, const char *reason);
/* Gives a link or a register its slot. */
bool custom_file_enlist(struct describing *in, const config_setting_t *setting,
                        struct custom_value *value);

static inline void custom_file_raise(uint16_t *highest, uint16_t number)
{
	if (number > *highest)
		*highest = number;
}

/* number.c */

/* How a field or an attribute holds a number. */
struct custom_file_form {
	enum cip_type type;
	unsigned decimals;
	struct cip_range range;
};

/* Converts a number in the form's units to counts. A NULL setting leaves `counts` alone. */
bool custom_file_read_counts(struct describing *in, const config_setting_t *setting,
                             struct custom_file_form form, int64_t *counts);

/* point.c: reads `point`, with its `unit`, `signed` and `age`; and a flag or a list of flags. */
bool custom_file_read_point(struct describing *in, const config_setting_t *group,
                            struct custom_value *value);
bool custom_file_read_flags(struct describing *in, const config_setting_t *setting,
                            unsigned *flags);

/* trip_bits.c */
bool custom_file_read_fault_bits(struct describing *in);

/* register.c: `register` and `scale`. */
bool custom_file_read_register(struct describing *in, const config_setting_t *group,
                               struct custom_file_form form, bool is_settable,
                               struct custom_value *value);

/* link.c. A link is noted with its field, and is resolved once all else has been read. */
bool custom_file_note_link(struct describing *in, const config_setting_t *setting,
                           struct custom_value *value);
bool custom_file_resolve_links(struct describing *in);
bool custom_file_read_selector(struct describing *in, const config_setting_t *group,
                               struct cip_attribute *attribute, struct custom_value *value);

/* field_names.c: once all the fields of a list have been read. */
bool custom_file_name_fields(struct describing *in, const config_setting_t *list,
                             struct custom_field *fields);

/* field.c: the `fields` of an assembly, or else of an attribute. */
bool custom_file_read_fields(struct describing *in, const config_setting_t *group,
                             const struct cip_assembly *assembly, struct custom_layout *layout);
bool custom_file_read_word(struct describing *in, const config_setting_t *group, enum cip_type type,
                           struct custom_value *value);

/* value.c */

/* The rows that a field's keys and an attribute's have in common. */
/* clang-format off */
#define CUSTOM_FILE_VALUE_KEYS                                       \
	{ "point", SETTING_OTHER }, { "unless", SETTING_OTHER },     \
	{ "command", SETTING_OTHER }, { "constant", SETTING_OTHER }, \
	{ "scale", SETTING_OTHER }, { "invert", SETTING_OTHER },     \
	{ "unit", SETTING_OTHER }, { "signed", SETTING_OTHER },      \
	{ "otherwise", SETTING_OTHER }, { "age", SETTING_OTHER },    \
	{ "register", SETTING_OTHER }
/* clang-format on */

extern const char *const custom_file_byte_orders[];
extern const char *const custom_file_type_names[];
extern const enum cip_type custom_file_types[];

/* The one of `keys`, which end with NULL, that the group has. NULL on a problem. */
const config_setting_t *custom_file_find_binding(struct describing *in,
                                                 const config_setting_t *group,
                                                 const char *const *keys);
/* Reads those keys but `constant`. Any binding but a point, a command or a register is a constant
 * 0. */
bool custom_file_read_value(struct describing *in, const config_setting_t *group,
                            struct custom_file_form form, bool is_settable,
                            struct custom_value *value);

/* commands.c */

/* Reads `command`, with its `unit` and `signed`. */
bool custom_file_read_command(struct describing *in, const config_setting_t *group,
                              struct custom_value *value);
bool custom_file_is_command(const struct custom_value *value, const char *name);
/* Checks the fields of an output assembly together, and stores their levels in its `key`. */
bool custom_file_gather_commands(struct describing *in, const config_setting_t *list,
                                 const struct custom_layout *layout, struct cip_assembly *assembly);
bool custom_file_check_command_attribute(struct describing *in, const config_setting_t *group,
                                         const struct cip_attribute *attribute,
                                         const struct custom_value *value);
/* `run_rules` and `strobe`, once the assemblies have been read. */
bool custom_file_read_control(struct describing *in);

/* description.c: the keys for struct description, once the assemblies and objects have been read.
 */
bool custom_file_read_description(struct describing *in);

/* assembly.c, defaults.c, object.c and attribute.c */
bool custom_file_read_assemblies(struct describing *in);
bool custom_file_read_defaults(struct describing *in);
bool custom_file_read_objects(struct describing *in);
bool custom_file_read_attribute(struct describing *in, const config_setting_t *group,
                                struct cip_attribute *attribute, struct custom_value *value);

#endif
