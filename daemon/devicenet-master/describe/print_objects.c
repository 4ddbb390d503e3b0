/* A description's objects and their attributes. */
#include <math.h>
#include <string.h>

#include "devicenet-master/describe/print.h"

static struct phrase digits_of(const struct model_attribute *attribute, double raw)
{
	const struct value_format real = { .type = VALUE_REAL };

	if (attribute->type != VALUE_REAL)
		return phrase_of("%.*f", attribute->decimals,
		                 raw / pow(10, attribute->decimals) + 0.0);
	return value_digits(&real, raw);
}

static bool has_choices(const struct model_attribute *attribute)
{
	return attribute->choice_count > 0 && !value_is_bits(attribute->type) &&
	       !attribute->standard;
}

static void print_limits(struct page *page, const struct model_attribute *attribute)
{
	const struct value_range range = value_type_range(attribute->type);
	const struct value_range limits = attribute->limits;
	struct value_range implied = range;

	if (limits.min < range.min || limits.max > range.max ||
	    (limits.min == 0 && limits.max == 0))
		return;
	if (has_choices(attribute))
		implied = (struct value_range){
			attribute->choices[0].value,
			attribute->choices[attribute->choice_count - 1].value
		};
	if (limits.min != implied.min)
		page_word(page, "min = %s;", digits_of(attribute, limits.min).text);
	if (limits.max != implied.max)
		page_word(page, "max = %s;", digits_of(attribute, limits.max).text);
}

static void print_choices(struct page *page, const struct model_attribute *attribute)
{
	if (!has_choices(attribute)) {
		/* min and max cannot both be 0. */
		if (attribute->limits.min == 0 && attribute->limits.max == 0 &&
		    !attribute->decimals && value_is_integer(attribute->type) &&
		    attribute->is_writable)
			page_word(page, "choices = ((0, \"0\"));");
		return;
	}
	page_word(page, "choices = (");
	for (size_t i = 0; i < attribute->choice_count; i++)
		page_string(page, phrase_of("(%d, ", attribute->choices[i].value).text,
		            &attribute->choices[i].text,
		            i + 1 < attribute->choice_count ? ")," : ")");
	page_word(page, ");");
}

static void print_value(struct page *page, const struct model_attribute *attribute)
{
	const char *key = attribute->is_writable ? "record" : "constant";
	const struct value *value = &attribute->value;
	double number = 0;

	if (attribute->type == CIP_BYTES) {
		page_word(page, "%s = \"%s\";", key,
		          value->size ? phrase_hex(value->bytes, value->size).text : "");
	} else if (attribute->type == CIP_SHORT_STRING) {
		const struct text text = text_of_string(value, CUSTOM_FILE_STRING_LIMIT);

		page_string(page, phrase_of("%s = ", key).text, &text, ";");
		if (attribute->is_writable || attribute->is_described)
			page_word(page, "max = %.0f;", attribute->limits.max);
	} else {
		value_number(attribute->type, value, &number);
		page_word(page, "%s = %s;", key, digits_of(attribute, number).text);
		if (attribute->decimals)
			page_word(page, "decimals = %d;", attribute->decimals);
		print_limits(page, attribute);
	}
}

/* The standard says what the attribute means, and the sources say the rest. */
static void print_binding(struct page *page, const struct model_attribute *attribute)
{
	static const char *const own[] = { "id",   "type", "decimals", "access",    "min", "max",
		                           "name", "help", "units",    "parameter", NULL };
	const config_setting_t *standard = attribute->standard;
	const bool is_command = settings_member(standard, "command");

	for (unsigned i = 0; i < settings_count(standard); i++) {
		const char *const *key = own;

		while (*key && strcmp(*key, settings_at(standard, i)->name) != 0)
			key++;
		if (!*key)
			page_copy(page, settings_at(standard, i));
	}
	if (attribute->decimals)
		page_word(page, "decimals = %d;", attribute->decimals);
	if (!attribute->is_writable)
		page_word(page, "access = \"read-only\";");
	if (attribute->is_described && !is_command && !settings_member(standard, "choices"))
		print_limits(page, attribute);
}

static void print_refusal(struct page *page, const char *key, struct refusal refusal)
{
	if (refusal.general && refusal.additional == CIP_NO_ADDITIONAL_STATUS)
		page_word(page, "%s = 0x%02X;", key, refusal.general);
	else if (refusal.general)
		page_word(page, "%s = [ 0x%02X, 0x%02X ];", key, refusal.general,
		          refusal.additional);
}

static void print_texts(struct page *page, const struct model_attribute *attribute)
{
	const struct named_attribute *named = names_attribute(attribute->path);
	struct text name = attribute->name;

	if (attribute->number_count > 0)
		page_word(page, "parameter = %u;", attribute->numbers[0]);
	for (size_t i = 1; i < attribute->number_count; i++)
		page_word(page, "%s%u%s", i == 1 ? "also_parameters = [ " : "",
		          attribute->numbers[i], i + 1 < attribute->number_count ? "," : " ];");
	if (!name.length && named && !attribute->standard)
		name = text_of_utf8(named->name, CUSTOM_FILE_NAME_LIMIT);
	if (!name.length && attribute->number_count > 0)
		name = text_of_utf8(phrase_of("Parameter %u", attribute->numbers[0]).text,
		                    CUSTOM_FILE_NAME_LIMIT);
	page_text_key(page, "name", &name);
	page_text_key(page, "units", &attribute->units);
	page_text_key(page, "help", &attribute->help);
}

static void print_remarks(struct page *page, const struct model_attribute *attribute)
{
	const struct answer *seen = &attribute->seen;
	struct phrase said = phrase_of("%s", attribute->remark);
	double number;

	/* The starter holds a bound setting, so the description has no other place for its value.
	 */
	if (settings_member(attribute->standard, "point") && attribute->is_writable &&
	    seen->has_value && value_number(attribute->type, &seen->value, &number))
		phrase_add(&said, " The device has %s. Set that in the new starter.",
		           digits_of(attribute, number).text);
	if (attribute->is_recorded && (seen->has_value || seen->get_error.general))
		phrase_add(&said, " The PLC reads it%s.",
		           seen->varies ? ", and it changes by itself" : "");
	if (attribute->is_recorded && (seen->is_written || seen->set_error.general))
		phrase_add(&said, " The PLC writes %s.",
		           phrase_hex(seen->written.bytes, seen->written.size).text);
	if (attribute->name.is_altered || attribute->units.is_altered || attribute->help.is_altered)
		phrase_add(&said, " A text was too long, or not printable Latin-1.");
	page_comment(page, said.text);
	for (size_t i = 0; !has_choices(attribute) && i < attribute->choice_count; i++)
		page_comment(page,
		             phrase_of("%s %d: %s",
		                       value_is_bits(attribute->type) ? "Bit" : "Value",
		                       attribute->choices[i].value, attribute->choices[i].text.utf8)
		                     .text);
}

static void print_attribute(struct page *page, const struct model_attribute *attribute,
                            bool is_last)
{
	print_remarks(page, attribute);
	page_word(page, "{ id = %u; type = \"%s\";", attribute->path.attribute,
	          value_type_name(attribute->type));
	if (attribute->standard)
		print_binding(page, attribute);
	else
		print_value(page, attribute);
	print_refusal(page, "get_error", attribute->get_error);
	print_refusal(page, "set_error", attribute->set_error);
	print_texts(page, attribute);
	if (!attribute->standard)
		print_choices(page, attribute);
	page_word(page, is_last ? "}" : "},");
	page_end_line(page);
}

enum section {
	BOUND,
	BUILT_IN,
	UNBOUND,
	SECTIONS
};

static enum section section_of(const struct model_attribute *attribute)
{
	if (attribute->standard)
		return BOUND;
	return model_is_built_in(attribute->path) ? BUILT_IN : UNBOUND;
}

static void print_object(struct page *page, const struct model_attribute *const *attributes,
                         size_t count, bool is_last)
{
	static const char *const headings[SECTIONS] = {
		"",
		"The gateway gives these values itself.",
		"Left to bind: these constants and records do not reach the starter.",
	};
	const struct attribute_path path = attributes[0]->path;
	const struct named_class *named = names_class(path.class_id);
	size_t left = count;

	page_word(page, "{ class = 0x%02X; instance = %u;", path.class_id, path.instance);
	if (named)
		page_word(page, "name = \"%s\";", named->name);
	page_word(page, "attributes = (");
	page_end_line(page);
	page->depth++;
	for (enum section section = 0; section < SECTIONS; section++) {
		const char *heading = headings[section];

		for (size_t i = 0; i < count; i++) {
			if (section_of(attributes[i]) != section)
				continue;
			page_comment(page, heading);
			heading = "";
			print_attribute(page, attributes[i], --left == 0);
		}
	}
	page->depth--;
	page_word(page, is_last ? "); }" : "); },");
	page_end_line(page);
}

void print_objects(struct page *page, const struct model *model)
{
	const struct model_attribute *object[UINT8_MAX + 1];
	size_t count = 0;

	page_word(page, "objects = (");
	page_end_line(page);
	page->depth++;
	for (size_t i = 0; i < model->attributes.count; i++) {
		const struct model_attribute *attribute = model_attribute_at(model, i);

		if (attribute->is_left_out)
			continue;
		if (count > 0 && (object[0]->path.class_id != attribute->path.class_id ||
		                  object[0]->path.instance != attribute->path.instance)) {
			print_object(page, object, count, false);
			count = 0;
		}
		object[count++] = attribute;
	}
	if (count > 0)
		print_object(page, object, count, true);
	page->depth--;
	page_word(page, ");");
	page_end_line(page);
}
