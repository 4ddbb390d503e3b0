/* The data of an assembly, and which of its bits make a change-of-state connection send. */
#include "profiles/custom/parts.h"

#include "cip/type.h"

#include <string.h>

static bool is_warning(const struct custom_value *value)
{
	return value->flags & CUSTOM_FLAG(POINT_WARNING);
}

static bool shows_warning(const struct profile_binding *binding, const struct custom_layout *layout)
{
	for (size_t i = 0; i < layout->field_count; i++) {
		const struct custom_value *shown = custom_shown(binding, &layout->fields[i].value);

		if (shown && is_warning(shown))
			return true;
		for (size_t j = 0; shown && j < shown->word.field_count; j++)
			if (is_warning(&shown->word.fields[j].value))
				return true;
	}
	return false;
}

/* The field takes the attribute's sign, so that one word can show an INT now and a WORD later. */
static void put_attribute(const struct custom_field *field, uint8_t *data, enum cip_type type,
                          int64_t number)
{
	static const struct custom_value real = { .is_real = true, .steps = 1, .counts = 1 };
	const struct cip_range range = cip_type_range(type);
	struct custom_field place = { field->byte,
		                      field->size,
		                      field->bit,
		                      field->bits,
		                      .is_signed = field->is_signed,
		                      .big_endian = field->big_endian,
		                      .value.is_real = field->value.is_real };

	number = cip_range_nearest(range, number);
	if (type == CIP_REAL && !field->value.is_real)
		number = custom_to_steps(&real, number);
	else if (type != CIP_REAL && field->value.is_real)
		number = cip_from_real((float)number);
	else if (field->bits >= 8 * cip_type_width(type))
		place.is_signed = range.min < 0;
	custom_field_put(&place, data, number);
}

static void put_link(const struct custom_view *view, const struct custom_field *field,
                     uint8_t *data)
{
	const struct custom_link *link = custom_link_of(view->binding, &field->value);

	if (!link->shown)
		return;
	put_attribute(
		field, data, link->shown->type,
		link->shown->flags & CIP_STORED
			? link->record
			: custom_read(view, &custom_of(view->binding)->values[link->shown->key]));
}

void custom_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us)
{
	const struct custom_layout *layout = custom_layout_of(context, assembly);
	const struct custom_view view =
		custom_look(context, shows_warning(context, layout), now_us);

	memset(data, 0, assembly->size);
	for (const struct custom_field *field = layout->fields;
	     field < layout->fields + layout->field_count; field++) {
		if (custom_is_link(&field->value))
			put_link(&view, field, data);
		else
			custom_field_put(field, data, custom_read(&view, &field->value));
	}
}

/* Quantities are too noisy. */
static bool is_news(const struct custom_value *value)
{
	if (value->source == CUSTOM_POINT)
		return value->point == POINT_DIGITAL_INPUTS;
	return value->source == CUSTOM_REGISTER ? value->is_bits : value->source != CUSTOM_ANALOG;
}

static uint32_t news_of(const struct custom_layout *word)
{
	uint8_t bytes[sizeof(uint32_t)] = { 0 };

	for (size_t i = 0; i < word->field_count; i++)
		if (is_news(&word->fields[i].value))
			custom_field_mark(&word->fields[i], bytes);
	return cip_read_uint(&(struct cip_reader){ .next = bytes, .left = sizeof(bytes) },
	                     sizeof(bytes));
}

void custom_mask_changes(void *context, const struct cip_assembly *assembly, uint8_t *mask)
{
	const struct custom_layout *layout = custom_layout_of(context, assembly);

	memset(mask, 0, assembly->size);
	for (const struct custom_field *field = layout->fields;
	     field < layout->fields + layout->field_count; field++) {
		const struct custom_value *shown = custom_shown(context, &field->value);

		if (shown && shown->source == CUSTOM_WORD && !field->value.is_real)
			put_attribute(field, mask,
			              custom_link_of(context, &field->value)->shown->type,
			              news_of(&shown->word));
		else if (!shown || is_news(shown))
			custom_field_mark(field, mask);
	}
}
