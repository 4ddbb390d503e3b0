/* What a custom profile says to the daemon and the user: its nodes' defaults, and its doubts. */
#include "devicenetd/custom/parts.h"

#include "common/settings/text.h"
#include "devicenetd/config/offer.h"

#include <string.h>

#define MOST_UNCONFIRMED 64

static bool read_unconfirmed(struct describing *in, struct description *description)
{
	const config_setting_t *list = settings_member(in->root, "unconfirmed");
	const char **sentences;

	if (!custom_file_check_count(in, list, 0, MOST_UNCONFIRMED))
		return false;
	description->unconfirmed_count = settings_count(list);
	description->unconfirmed = sentences =
		custom_file_allocate(in, in->root, settings_count(list), sizeof(*sentences));
	for (unsigned i = 0; sentences && i < settings_count(list); i++) {
		const char *text;
		char *copy;

		if (!settings_get_string(settings_at(list, i), DESCRIPTION_LONGEST_SENTENCE, &text,
		                         in->problem))
			return false;
		copy = custom_file_allocate(in, list, strlen(text) + 1, 1);
		if (!copy)
			return false;
		sentences[i] = memcpy(copy, text, strlen(text) + 1);
	}
	return sentences != NULL;
}

static bool read_stored_as(struct describing *in, struct description *description)
{
	static const struct setting_key key = { "stored_as",
		                                SETTING_STRING(struct description, stored_as) };
	const config_setting_t *setting = settings_member(in->root, key.name);

	return !setting || (settings_read_key(in->root, &key, description, in->problem) &&
	                    config_check_name(setting, in->problem));
}

static bool read_offer(struct describing *in, struct description *description)
{
	static const struct setting_key body_format = {
		"body_format", SETTING_CHOICE(struct description, body_format, config_body_formats)
	};
	struct profile *profile = &in->custom_file->custom.profile;

	description->io_types = DN_IO_ALL;
	description->needs_wide_class = in->custom_file->highest_class > UINT8_MAX;
	description->needs_wide_instance = in->custom_file->highest_instance > UINT8_MAX;
	return settings_read_key(in->root, &body_format, description, in->problem) &&
	       config_read_offer(in->root, profile, &profile->input_assembly,
	                         &profile->output_assembly, &description->io_types, in->problem);
}

/* --stop-starters must be able to read the text back. */
static bool record_text(struct describing *in, struct description *description)
{
	description->text = settings_text(in->root, NULL, NULL);
	if (!description->text)
		return settings_fail(in->root, in->problem, "out of memory");
	return strlen(description->text) <= SETTINGS_SIZE_LIMIT ||
	       settings_fail(in->root, in->problem,
	                     "the custom profile and its bases take more than %zu bytes",
	                     SETTINGS_SIZE_LIMIT);
}

bool custom_file_read_description(struct describing *in)
{
	struct description *description = &in->custom_file->description;

	description->profile = &in->custom_file->custom.profile;
	return read_offer(in, description) && read_stored_as(in, description) &&
	       read_unconfirmed(in, description) && record_text(in, description);
}
