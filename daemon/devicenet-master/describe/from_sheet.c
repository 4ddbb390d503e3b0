/* What an EDS adds to the model. */
#include "devicenet-master/data/epath.h"
#include "devicenet-master/describe/model.h"

static void take_parameter(struct model *model, const struct sheet_parameter *parameter)
{
	struct model_attribute *attribute = model_add_parameter(model, parameter);

	if (!attribute)
		return;
	attribute->name = text_of_utf8(parameter->name, CUSTOM_FILE_NAME_LIMIT);
	attribute->units = text_of_utf8(parameter->format.units, CUSTOM_FILE_UNITS_LIMIT);
	attribute->help = text_of_utf8(parameter->help, CUSTOM_FILE_HELP_LIMIT);
	if (attribute->type == CIP_SHORT_STRING) {
		const struct text initial = text_of_utf8(parameter->initial_text, TEXT_LONGEST);

		attribute->value = text_to_string(&initial);
	}
	for (const struct cip_choice *choice = parameter->format.choices; choice && choice->text;
	     choice++)
		model_add_choice(model, attribute, choice->value,
		                 text_of_utf8(choice->text, CUSTOM_FILE_NAME_LIMIT));
}

static bool is_default(const struct sheet *sheet, const struct sheet_assembly *entry,
                       bool of_strobe)
{
	for (enum io_type type = 0; type < IO_TYPES; type++)
		if ((type == IO_STROBE) == of_strobe && (sheet->connections[type].input == entry ||
		                                         sheet->connections[type].output == entry))
			return true;
	return false;
}

/* Some devices have no Assembly object, and their I/O data is a plain attribute. */
static void take_data_attribute(struct model *model, const struct sheet_assembly *entry)
{
	struct model_attribute *attribute = model_attribute(model, entry->path);

	if (!attribute || attribute->is_described)
		return;
	attribute->is_described = true;
	attribute->value.size = entry->size < VALUE_CAPACITY ? entry->size : VALUE_CAPACITY;
	attribute->name = text_of_utf8(entry->name, CUSTOM_FILE_NAME_LIMIT);
}

static struct model_assembly *take_assembly(struct model *model, const struct sheet_assembly *entry)
{
	const enum direction direction = entry->is_output ? OUTPUT : INPUT;
	const bool is_assembly = entry->has_path && epath_is_assembly(entry->path);
	uint16_t instance = is_assembly ? entry->path.instance : 0;
	struct model_assembly *assembly = model_find_assembly(model, instance);

	if (assembly && assembly->direction == direction && assembly->size == entry->size)
		return assembly;
	if (assembly) {
		model_lose(
			model,
			"The EDS gives assembly %u a second size or direction, so %s gets another "
			"instance.",
			instance, entry->keyword);
		instance = 0;
	}
	if (entry->has_path && !is_assembly)
		take_data_attribute(model, entry);
	assembly = model_add_assembly(model, instance, direction, entry->size);
	if (assembly) {
		assembly->entry = entry;
		assembly->name = text_of_utf8(entry->name, CUSTOM_FILE_NAME_LIMIT);
		assembly->help = text_of_utf8(entry->help, TEXT_LONGEST);
	}
	return assembly;
}

/* An entry without a path that only a strobe uses may be its bit, or a part of another input. */
static bool is_strobe_only(struct model *model, const struct sheet *sheet,
                           const struct sheet_assembly *entry)
{
	const struct sheet_assembly *polled = sheet->connections[IO_POLL].input;

	if (entry->has_path || !is_default(sheet, entry, true) || is_default(sheet, entry, false))
		return false;
	if (!entry->is_output && entry->size == 0)
		model->connections[IO_STROBE].answers_nothing = true;
	if (entry->is_output)
		model_note(model, "The strobe's bit is not bound; see the key strobe.");
	return entry->is_output || entry->size == 0 ||
	       (entry->size == DN_FRAME_DATA && polled && polled->size > DN_FRAME_DATA);
}

static void take_io(struct model *model, const struct sheet *sheet,
                    const struct sheet_assembly *entry)
{
	struct model_assembly *assembly =
		is_strobe_only(model, sheet, entry) ? NULL : take_assembly(model, entry);

	for (enum io_type type = 0; type < IO_TYPES; type++) {
		if (sheet->connections[type].input == entry)
			model->connections[type].assemblies[INPUT] = assembly;
		if (sheet->connections[type].output == entry && type != IO_STROBE)
			model->connections[type].assemblies[OUTPUT] = assembly;
	}
}

void model_take_sheet(struct model *model, const struct sheet *sheet)
{
	const struct sheet_identity *identity = &sheet->identity;

	model->sheet = sheet;
	model->key[KEY_VENDOR_ID] = (int32_t)identity->vendor_id;
	model->key[KEY_DEVICE_TYPE] = (int32_t)identity->device_type;
	model->key[KEY_PRODUCT_CODE] = (int32_t)identity->product_code;
	model->key[KEY_MAJOR_REVISION] = (int32_t)identity->major_revision;
	model->key[KEY_MINOR_REVISION] = (int32_t)identity->minor_revision;
	model->product_name = text_of_utf8(sheet->product_name, CIP_MAX_PRODUCT_NAME);
	model->vendor_name = text_of_utf8(sheet->vendor_name, CUSTOM_FILE_NAME_LIMIT);
	model->type_name = text_of_utf8(sheet->type_name, CUSTOM_FILE_NAME_LIMIT);
	for (size_t i = 0; i < sheet->parameter_count; i++)
		take_parameter(model, &sheet->parameters[i]);
	for (enum io_type type = 0; type < IO_TYPES; type++)
		model->connections[type].is_offered = sheet->connections[type].choice != 0;
	for (size_t i = 0; i < sheet->assembly_count; i++)
		take_io(model, sheet, &sheet->assemblies[i]);
}
