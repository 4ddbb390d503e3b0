/*
 * Settings as text in one canonical form, which settings_parse() reads back. Comments, layout, the
 * order of a group's keys and the spelling of a number leave no trace in it.
 */
#ifndef COMMON_SETTINGS_TEXT_H
#define COMMON_SETTINGS_TEXT_H

#include "common/settings/settings.h"

/* Prints a setting's value in some other way and returns true, or leaves it alone. */
typedef bool settings_text_hook(FILE *out, const config_setting_t *setting, const void *context);

/* The keys of a group, as a string to free(). NULL if memory is short. `hook` may be NULL. */
char *settings_text(const config_setting_t *group, settings_text_hook *hook, const void *context);

#endif
