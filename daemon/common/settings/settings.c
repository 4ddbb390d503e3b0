/* Loading a file, and telling where in it a setting is. */
#include "common/settings/settings.h"

#include "common/file/text_file.h"
#include "common/message/problem.h"
#include "common/settings/scan.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct settings {
	config_t config;
	char *text; /* as the user wrote it, for quoting */
	char name[];
};

static bool parse(struct settings *settings, struct problem *problem)
{
	char *scanned = settings_scan(settings->name, settings->text, problem);

	if (!scanned)
		return false;

	bool parsed = config_read_string(&settings->config, scanned);
	unsigned line = (unsigned)config_error_line(&settings->config);

	free(scanned);
	if (!parsed) {
		problem_set(problem, "%s:%u: %s", settings->name, line,
		            config_error_text(&settings->config));
		return problem_quote(problem, settings->text, line);
	}
	config_setting_set_hook(config_root_setting(&settings->config), settings);
	return true;
}

/* Takes over `text`, which is NULL if there is a problem already. */
static struct settings *adopt(const char *name, char *text, struct problem *problem)
{
	if (!text)
		return NULL;

	size_t name_size = strlen(name) + 1;
	struct settings *settings = malloc(sizeof(*settings) + name_size);

	if (!settings) {
		problem_set(problem, "%s: out of memory", name);
		free(text);
		return NULL;
	}
	config_init(&settings->config);
	settings->text = text;
	memcpy(settings->name, name, name_size);
	if (!parse(settings, problem)) {
		settings_free(settings);
		return NULL;
	}
	return settings;
}

struct settings *settings_load(const char *path, struct problem *problem)
{
	return adopt(path, text_file_read(path, SETTINGS_SIZE_LIMIT, problem), problem);
}

struct settings *settings_parse(const char *name, const void *bytes, size_t size,
                                struct problem *problem)
{
	return adopt(name, text_file_decode(name, bytes, size, problem), problem);
}

void settings_free(struct settings *settings)
{
	if (!settings)
		return;
	config_destroy(&settings->config);
	free(settings->text);
	free(settings);
}

const config_setting_t *settings_root(const struct settings *settings)
{
	return config_root_setting(&settings->config);
}

unsigned settings_count(const config_setting_t *parent)
{
	return parent ? (unsigned)config_setting_length(parent) : 0;
}

const config_setting_t *settings_at(const config_setting_t *parent, unsigned index)
{
	return config_setting_get_elem(parent, index);
}

const config_setting_t *settings_member(const config_setting_t *group, const char *key)
{
	return group ? config_setting_get_member(group, key) : NULL;
}

/* The hook of a file's root is its struct settings. That of any other setting is its original. */
const config_setting_t *settings_original(const config_setting_t *setting)
{
	return !config_setting_is_root(setting) && config_setting_get_hook(setting)
	               ? config_setting_get_hook(setting)
	               : setting;
}

bool settings_fail(const config_setting_t *setting, struct problem *problem, const char *format,
                   ...)
{
	const struct settings *settings;
	unsigned line;
	char cause[sizeof(problem->text)];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(cause, sizeof(cause), format, arguments);
	va_end(arguments);

	setting = settings_original(setting);
	settings = config_setting_get_hook(config_root_setting(setting->config));
	line = config_setting_source_line(setting);
	/* An element of a list has no name, so use the name of the list. */
	while (setting && !config_setting_name(setting))
		setting = config_setting_parent(setting);
	if (!setting)
		return problem_set(problem, "%s:1: %s", settings->name, cause);
	problem_set(problem, "%s:%u: %s: %s", settings->name, line, config_setting_name(setting),
	            cause);
	return problem_quote(problem, settings->text, line);
}
