/* The `fields` of an assembly or an attribute. */
#include "devicenetd/custom/parts.h"

#include "cip/type.h"

#define MAX_FIELDS (8 * CIP_MAX_DATA)

/* What holds the fields. */
struct holder {
	enum {
		HOLDER_INPUT,
		HOLDER_OUTPUT,
		HOLDER_ATTRIBUTE
	} kind;
	unsigned size;
	enum cip_type type; /* of a field that gives only its bit */
	bool big_endian;
};

static const struct setting_key field_keys[] = {
	{ "byte", SETTING_INTEGER(struct custom_field, byte, 0, CIP_MAX_DATA - 1) },
	{ "name", SETTING_OTHER },
	{ "type", SETTING_OTHER },
	{ "bit", SETTING_OTHER },
	{ "bits", SETTING_OTHER },
	{ "byte_order", SETTING_CHOICE(struct custom_field, big_endian, custom_file_byte_orders) },
	CUSTOM_FILE_VALUE_KEYS,
	{ "attribute", SETTING_OTHER },
	{ "chosen_by", SETTING_OTHER },
	{ 0 },
};

static const char *const bindings[] = { "point",     "command",   "constant", "register",
	                                "attribute", "chosen_by", NULL };

static bool read_type(struct describing *in, const config_setting_t *group,
                      const struct holder *holder, enum cip_type *type)
{
	const config_setting_t *setting = settings_member(group, "type");
	unsigned index;

	*type = settings_member(group, "byte") ? CIP_BOOL : holder->type;
	if (!setting)
		return settings_member(group, "bit") ||
		       settings_fail(
			       group, in->problem,
			       "this field does not say where it lies; give it bit, type or both");
	if (!settings_get_choice(setting, custom_file_type_names, &index, in->problem))
		return false;
	*type = custom_file_types[index];
	if (cip_type_width(*type) == 0)
		return settings_fail(setting, in->problem, "allowed only for an attribute");
	return *type != CIP_REAL ||
	       custom_file_forbid(in, group, (const char *const[]){ "bit", "bits", NULL },
	                          "a \"real\" takes all its four bytes; remove this key");
}

static bool read_place(struct describing *in, const config_setting_t *group,
                       const struct holder *holder, enum cip_type type, struct custom_field *field)
{
	const config_setting_t *bit = settings_member(group, "bit");
	const config_setting_t *bits = settings_member(group, "bits");
	int64_t first = 0;
	int64_t count = 1;

	field->size = (uint8_t)cip_type_width(type);
	if (field->byte + field->size > holder->size)
		return settings_fail(
			group, in->problem,
			"this field reaches byte %u, counted from 0, but the %s's size is %u",
			field->byte + field->size - 1U,
			holder->kind == HOLDER_ATTRIBUTE ? "attribute" : "assembly", holder->size);
	if (!bit && type != CIP_BOOL)
		count = INT64_C(8) * field->size;
	if ((bit && !settings_get_integer(bit, 0, 8 * field->size - 1, &first, in->problem)) ||
	    (bits &&
	     !settings_get_integer(bits, 1, INT64_C(8) * field->size - first, &count, in->problem)))
		return false;
	field->bit = (uint8_t)first;
	field->bits = (uint8_t)count;
	field->is_signed = cip_type_range(type).min < 0 && count > 1;
	field->value.is_real = type == CIP_REAL;
	return true;
}

static bool check_binding(struct describing *in, const config_setting_t *group,
                          const struct holder *holder, const config_setting_t *binding)
{
	if (holder->kind == HOLDER_ATTRIBUTE)
		return custom_file_forbid(in, group,
		                          (const char *const[]){ "attribute", "chosen_by", NULL },
		                          "allowed only in an input assembly");
	if (holder->kind == HOLDER_INPUT)
		return true;
	if (binding != settings_member(group, "command"))
		return settings_fail(binding, in->problem,
		                     "a field of an output assembly can have only the key command");
	return custom_file_forbid(in, group, (const char *const[]){ "unless", NULL },
	                          "has no meaning in an output assembly");
}

static bool read_field(struct describing *in, const config_setting_t *group,
                       const struct holder *holder, struct custom_field *field)
{
	struct custom_value *value = &field->value;
	struct custom_file_form form = { 0 };
	const config_setting_t *binding;

	field->big_endian = holder->big_endian;
	if (!settings_read(group, field_keys, field, in->problem) ||
	    !read_type(in, group, holder, &form.type) ||
	    !read_place(in, group, holder, form.type, field))
		return false;
	form.range = custom_field_range(field);
	binding = custom_file_find_binding(in, group, bindings);
	if (!binding || !check_binding(in, group, holder, binding) ||
	    !custom_file_read_value(in, group, form, false, value))
		return false;
	value->is_in_field = true;

	if (binding == settings_member(group, "constant"))
		return custom_file_read_counts(in, binding, form, &value->constant);
	if (value->source == CUSTOM_CONSTANT)
		return custom_file_note_link(in, binding, value);
	if (value->source == CUSTOM_POINT && value->point == POINT_CLOCK)
		return settings_fail(binding, in->problem, "allowed only for an attribute");
	return holder->kind != HOLDER_OUTPUT || value->source != CUSTOM_LEVEL || field->bits == 1 ||
	       settings_fail(binding, in->problem,
	                     "this command is on or off, so its field must be one bit");
}

/* `owners` has, for each bit of the assembly, the field that has taken it. */
static bool claim_bits(struct describing *in, const config_setting_t *group,
                       const struct custom_field *field, const config_setting_t **owners)
{
	uint8_t mask[CIP_MAX_DATA] = { 0 };

	custom_field_mark(field, mask);
	for (unsigned bit = 8U * field->byte; bit < 8U * (field->byte + field->size); bit++) {
		if (!(mask[bit / 8] >> bit % 8 & 1))
			continue;
		if (owners[bit])
			return settings_fail(group, in->problem,
			                     "overlaps the field on line %u, in bit %u of byte %u",
			                     config_setting_source_line(owners[bit]), bit % 8,
			                     bit / 8);
		owners[bit] = group;
	}
	return true;
}

static bool read_list(struct describing *in, const config_setting_t *group,
                      const struct holder *holder, struct custom_layout *layout)
{
	const config_setting_t *list = settings_member(group, "fields");
	const config_setting_t *owners[MAX_FIELDS] = { NULL };
	struct custom_field *fields;

	if (!custom_file_check_count(in, list, 0, MAX_FIELDS))
		return false;
	layout->field_count = settings_count(list);
	layout->fields = fields =
		custom_file_allocate(in, group, layout->field_count, sizeof(*fields));
	for (unsigned i = 0; fields && i < layout->field_count; i++)
		if (!read_field(in, settings_at(list, i), holder, &fields[i]) ||
		    !claim_bits(in, settings_at(list, i), &fields[i], owners))
			return false;
	return fields && custom_file_name_fields(in, list, fields);
}

bool custom_file_read_fields(struct describing *in, const config_setting_t *group,
                             const struct cip_assembly *assembly, struct custom_layout *layout)
{
	const struct holder holder = { assembly->is_output ? HOLDER_OUTPUT : HOLDER_INPUT,
		                       assembly->size, CIP_BOOL, in->big_endian };

	return read_list(in, group, &holder, layout);
}

bool custom_file_read_word(struct describing *in, const config_setting_t *group, enum cip_type type,
                           struct custom_value *value)
{
	const struct holder holder = { HOLDER_ATTRIBUTE, (unsigned)cip_type_width(type), type,
		                       false };

	if (holder.size == 0 || type == CIP_BOOL || cip_type_range(type).min < 0)
		return settings_fail(
			settings_member(group, "type"), in->problem,
			"an attribute with fields needs a type without a sign, such as \"word\"");
	value->source = CUSTOM_WORD;
	return read_list(in, group, &holder, &value->word);
}
