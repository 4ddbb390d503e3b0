/* A custom profile's `outputs` and `inputs`. */
#include "devicenetd/custom/parts.h"

#include "cip/assembly.h"
#include "cip/type.h"

#define MAX_FIELDS (8 * CIP_MAX_DATA)

static const struct setting_key assembly_keys[] = {
	{ "instance", SETTING_INTEGER(struct cip_assembly, instance, 1, UINT16_MAX),
	  .required = true },
	{ "size", SETTING_INTEGER(struct cip_assembly, size, 0, CIP_MAX_DATA), .required = true },
	{ "name", SETTING_OTHER },
	{ "fields", SETTING_LIST },
	{ 0 },
};

static const struct setting_key field_keys[] = {
	{ "byte", SETTING_INTEGER(struct custom_field, byte, 0, CIP_MAX_DATA - 1) },
	{ "type", SETTING_OTHER },
	{ "bit", SETTING_OTHER },
	{ "bits", SETTING_OTHER },
	{ "byte_order", SETTING_CHOICE(struct custom_field, big_endian, custom_file_byte_orders) },
	CUSTOM_FILE_VALUE_KEYS,
	{ 0 },
};

static const char *const input_bindings[] = { "point", "command", "constant", NULL };

static bool read_place(struct describing *in, const config_setting_t *group,
                       const struct cip_assembly *assembly, struct custom_field *field)
{
	const config_setting_t *type_name = settings_member(group, "type");
	const config_setting_t *bit = settings_member(group, "bit");
	const config_setting_t *bits = settings_member(group, "bits");
	unsigned index = 0;
	int64_t first = 0;
	int64_t count = 1;

	if (type_name &&
	    !settings_get_choice(type_name, custom_file_type_names, &index, in->problem))
		return false;
	if (!type_name && !bit)
		return settings_fail(
			group, in->problem,
			"this field does not say where it lies; give it bit, type or both");
	field->size = (uint8_t)cip_type_width(custom_file_types[index]);
	field->is_signed = cip_type_range(custom_file_types[index]).min < 0;
	if (field->size == 0)
		return settings_fail(type_name, in->problem, "allowed only for an attribute");
	if (field->byte + field->size > assembly->size)
		return settings_fail(
			group, in->problem,
			"this field reaches byte %u, counted from 0, but the assembly's size is %u",
			field->byte + field->size - 1U, assembly->size);
	if (!bit && custom_file_types[index] != CIP_BOOL)
		count = INT64_C(8) * field->size;
	if ((bit && !settings_get_integer(bit, 0, 8 * field->size - 1, &first, in->problem)) ||
	    (bits &&
	     !settings_get_integer(bits, 1, INT64_C(8) * field->size - first, &count, in->problem)))
		return false;
	field->bit = (uint8_t)first;
	field->bits = (uint8_t)count;
	field->is_signed &= count > 1;
	return true;
}

static bool read_field(struct describing *in, const config_setting_t *group,
                       const struct cip_assembly *assembly, struct custom_field *field)
{
	struct custom_value *value = &field->value;
	const config_setting_t *binding;
	struct cip_range range;

	field->big_endian = in->big_endian;
	if (!settings_read(group, field_keys, field, in->problem) ||
	    !read_place(in, group, assembly, field))
		return false;
	binding = custom_file_find_binding(in, group, input_bindings);
	if (!binding)
		return false;
	if (assembly->is_output && binding != settings_member(group, "command"))
		return settings_fail(binding, in->problem,
		                     "a field of an output assembly can have only the key command");
	if (!custom_file_read_value(in, group, 1, value))
		return false;

	range = custom_field_range(field);
	if (value->source == CUSTOM_CONSTANT)
		return settings_get_integer(binding, range.min, range.max, &value->constant,
		                            in->problem);
	if (value->source == CUSTOM_POINT && value->point == POINT_CLOCK)
		return settings_fail(binding, in->problem, "allowed only for an attribute");
	if (assembly->is_output && value->source == CUSTOM_LEVEL && field->bits > 1)
		return settings_fail(binding, in->problem,
		                     "this command is on or off, so its field must be one bit");
	return custom_file_check_fit(in, group, value, range);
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

/* Whether a change makes a change-of-state connection send. Quantities are too noisy. */
static bool is_news(const struct custom_value *value)
{
	if (value->source == CUSTOM_POINT)
		return value->point == POINT_DIGITAL_INPUTS;
	return value->source != CUSTOM_ANALOG && value->source != CUSTOM_CONSTANT;
}

static bool read_fields(struct describing *in, const config_setting_t *group,
                        struct cip_assembly *assembly, struct custom_layout *layout)
{
	const config_setting_t *list = settings_member(group, "fields");
	const config_setting_t *owners[MAX_FIELDS] = { NULL };
	struct custom_field *fields;
	uint8_t *change_mask;

	if (!custom_file_check_count(in, list, 0, MAX_FIELDS))
		return false;
	layout->field_count = settings_count(list);
	layout->fields = fields =
		custom_file_allocate(in, group, layout->field_count, sizeof(*fields));
	assembly->change_mask = change_mask = custom_file_allocate(in, group, assembly->size, 1);
	if (!fields || !change_mask)
		return false;
	for (unsigned i = 0; i < layout->field_count; i++) {
		if (!read_field(in, settings_at(list, i), assembly, &fields[i]) ||
		    !claim_bits(in, settings_at(list, i), &fields[i], owners))
			return false;
		if (is_news(&fields[i].value))
			custom_field_mark(&fields[i], change_mask);
	}
	return !assembly->is_output || custom_file_gather_commands(in, list, layout, assembly);
}

static bool read_assembly(struct describing *in, const config_setting_t *group,
                          struct cip_assembly *assembly, struct custom_layout *layout)
{
	if (!settings_read(group, assembly_keys, assembly, in->problem))
		return false;
	if (cip_find_assembly(&in->custom_file->custom.profile.device, assembly->instance))
		return settings_fail(settings_member(group, "instance"), in->problem,
		                     "an earlier assembly already has instance %u",
		                     assembly->instance);
	if (!assembly->is_output && assembly->size == 0)
		return settings_fail(settings_member(group, "size"), in->problem,
		                     "an input assembly must have 1 to %d bytes", CIP_MAX_DATA);
	custom_file_raise(&in->custom_file->highest_instance, assembly->instance);
	assembly->name = assembly->is_output ? "Outputs" : "Inputs";
	return custom_file_read_text(in, settings_member(group, "name"), CUSTOM_FILE_NAME_LIMIT,
	                             &assembly->name) &&
	       read_fields(in, group, assembly, layout);
}

bool custom_file_read_assemblies(struct describing *in)
{
	const config_setting_t *outputs = settings_member(in->root, "outputs");
	const config_setting_t *inputs = settings_member(in->root, "inputs");
	const unsigned output_count = settings_count(outputs);
	const unsigned count = output_count + settings_count(inputs);
	struct custom_profile *custom = &in->custom_file->custom;
	struct cip_device *device = &custom->profile.device;
	struct cip_assembly *assemblies;
	struct custom_layout *layouts;

	if (!custom_file_check_count(in, outputs, 1, CUSTOM_FILE_MAX_ASSEMBLIES) ||
	    !custom_file_check_count(in, inputs, 1, CUSTOM_FILE_MAX_ASSEMBLIES))
		return false;
	device->assemblies = assemblies =
		custom_file_allocate(in, inputs, count, sizeof(*assemblies));
	custom->layouts = layouts = custom_file_allocate(in, inputs, count, sizeof(*layouts));
	if (!assemblies || !layouts)
		return false;
	for (unsigned i = 0; i < count; i++) {
		assemblies[i].is_output = i < output_count;
		if (!read_assembly(in,
		                   i < output_count ? settings_at(outputs, i)
		                                    : settings_at(inputs, i - output_count),
		                   &assemblies[i], &layouts[i]))
			return false;
		device->assembly_count++;
	}
	/* STARTER_QUICK is how a start is blocked if the starter has no speed reference. */
	for (unsigned i = 0; i < output_count && custom->has_speed_reference; i++)
		if ((unsigned)assemblies[i].key & CUSTOM_MOTIONS)
			assemblies[i].key |= STARTER_QUICK;
	custom->profile.output_assembly = assemblies[0].instance;
	custom->profile.input_assembly = assemblies[output_count].instance;
	return true;
}
