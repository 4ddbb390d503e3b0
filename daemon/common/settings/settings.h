/*
 * Files in libconfig's syntax, read against a schema. Every problem reads
 * "FILE:LINE: key: cause; allowed values", and quotes the line.
 *
 *	static const struct setting_key keys[] = {
 *		{ "unit", SETTING_INTEGER(struct port, unit, 1, 247), .required = true },
 *		{ "parity", SETTING_CHOICE(struct port, parity, parity_names) },
 *		{ 0 },
 *	};
 *	struct port port = { .parity = PARITY_EVEN };
 *
 *	if (!settings_read(group, keys, &port, problem))
 *		return false;
 *
 * Walk a group or a list with settings_count() and settings_at(). Both [ ] and ( ) make a list.
 */
#ifndef COMMON_SETTINGS_SETTINGS_H
#define COMMON_SETTINGS_SETTINGS_H

#include <libconfig.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SETTINGS_SIZE_LIMIT ((size_t)1024 * 1024)

struct problem;
struct settings;

/* NULL on a problem. The bytes may be in any form that text_file_decode() takes. */
struct settings *settings_load(const char *path, struct problem *problem);
struct settings *settings_parse(const char *name, const void *bytes, size_t size,
                                struct problem *problem);

/* Frees the file's settings and their strings. `settings` may be NULL. */
void settings_free(struct settings *settings);

const config_setting_t *settings_root(const struct settings *settings);

/* The members of a group or the elements of a list. NULL has none. */
unsigned settings_count(const config_setting_t *parent);
const config_setting_t *settings_at(const config_setting_t *parent, unsigned index);

/* NULL if `group` is NULL, is no group, or lacks the key. */
const config_setting_t *settings_member(const config_setting_t *group, const char *key);

/* The setting in a file that settings_merge() has copied this one from, or else itself. */
const config_setting_t *settings_original(const config_setting_t *setting);

/* Sets `problem` to the caller's message, with the setting's file, line and key. Returns false. */
__attribute__((format(printf, 3, 4))) bool
settings_fail(const config_setting_t *setting, struct problem *problem, const char *format, ...);

/* Single values. The result is written only on success. */
bool settings_get_bool(const config_setting_t *setting, bool *value, struct problem *problem);
bool settings_get_integer(const config_setting_t *setting, int64_t min, int64_t max, int64_t *value,
                          struct problem *problem);
/* A decimal number or an integer. */
bool settings_get_number(const config_setting_t *setting, double min, double max, double *value,
                         struct problem *problem);
/* `limit` is in bytes. */
bool settings_get_string(const config_setting_t *setting, size_t limit, const char **value,
                         struct problem *problem);
/* One of `names`, which end with NULL, in any letter case. */
bool settings_get_choice(const config_setting_t *setting, const char *const *names, unsigned *index,
                         struct problem *problem);
bool settings_expect_group(const config_setting_t *setting, struct problem *problem);

enum setting_kind {
	SETTING_KIND_OTHER, /* only a name: the key is allowed, and the caller reads it */
	SETTING_KIND_BOOL,
	SETTING_KIND_INTEGER,
	SETTING_KIND_NUMBER,
	SETTING_KIND_STRING,
	SETTING_KIND_CHOICE,
	SETTING_KIND_GROUP,
	SETTING_KIND_LIST,
};

struct setting_key {
	const char *name;
	enum setting_kind kind;
	bool required;
	size_t offset, size; /* of the member that takes the value */
	double min, max;
	const char *const *choices;
};

#define SETTING_MEMBER(of_kind, type, member) \
	.kind = (of_kind), .offset = offsetof(type, member), .size = sizeof(((type *)0)->member)

/* The member is a bool. */
#define SETTING_BOOL(type, member) SETTING_MEMBER(SETTING_KIND_BOOL, type, member)
/* An integer of any width. */
#define SETTING_INTEGER(type, member, low, high) \
	SETTING_MEMBER(SETTING_KIND_INTEGER, type, member), .min = (low), .max = (high)
/* A double or a float. */
#define SETTING_NUMBER(type, member, low, high) \
	SETTING_MEMBER(SETTING_KIND_NUMBER, type, member), .min = (low), .max = (high)
/* An array of char, whose size limits the length. */
#define SETTING_STRING(type, member) SETTING_MEMBER(SETTING_KIND_STRING, type, member)
/* An enum or an integer, which takes the index of the name. */
#define SETTING_CHOICE(type, member, names) \
	SETTING_MEMBER(SETTING_KIND_CHOICE, type, member), .choices = (names)
/* These only check the type. Fetch the setting with settings_member(). */
#define SETTING_GROUP .kind = SETTING_KIND_GROUP
#define SETTING_LIST .kind = SETTING_KIND_LIST
#define SETTING_OTHER .kind = SETTING_KIND_OTHER

/*
 * Reads a group into `target`, against `keys`, which end with { 0 }. Other keys are refused. An
 * absent key leaves its member alone, so set the defaults first. A NULL group changes nothing.
 */
bool settings_read(const config_setting_t *group, const struct setting_key *keys, void *target,
                   struct problem *problem);

/* Reads one key and ignores the rest: for a key such as `type`, which decides their table. */
bool settings_read_key(const config_setting_t *group, const struct setting_key *key, void *target,
                       struct problem *problem);

#endif
