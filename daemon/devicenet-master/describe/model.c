#include "devicenet-master/describe/model.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "cip/table.h"

struct model *model_new(void)
{
	struct model *model = calloc(1, sizeof(*model));

	for (size_t i = 0; model && i < MODEL_KEYS; i++)
		model->key[i] = MODEL_UNKNOWN;
	return model;
}

void model_free(struct model *model)
{
	if (!model)
		return;
	for (size_t i = 0; i < model->attributes.count; i++)
		free(model_attribute_at(model, i)->choices);
	path_table_free(&model->attributes);
	for (size_t i = 0; i < CIP_COUNT(model->standards); i++)
		layers_free(model->standards[i]);
	free(model);
}

__attribute__((format(printf, 3, 0))) static void add_note(struct model *model, bool is_loss,
                                                           const char *format, va_list arguments)
{
	const size_t index = model->note_count++;

	model->loss_count += is_loss;
	if (index >= MODEL_MOST_NOTES)
		return;
	model->notes[index].is_loss = is_loss;
	vsnprintf(model->notes[index].text, sizeof(model->notes[index].text), format, arguments);
}

void model_note(struct model *model, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add_note(model, false, format, arguments);
	va_end(arguments);
}

void model_lose(struct model *model, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add_note(model, true, format, arguments);
	va_end(arguments);
}

void model_say(char *text, size_t size, const char *format, ...)
{
	size_t length = strlen(text);
	va_list arguments;

	if (length > 0 && length + 1 < size)
		text[length++] = ' ';
	va_start(arguments, format);
	vsnprintf(text + length, size - length, format, arguments);
	va_end(arguments);
}

struct model_attribute *model_attribute(struct model *model, struct attribute_path path)
{
	return path_table_get(&model->attributes, path, sizeof(struct model_attribute));
}

struct model_assembly *model_add_assembly(struct model *model, uint16_t instance,
                                          enum direction direction, size_t size)
{
	struct model_assembly *assembly = &model->assemblies[model->assembly_count];

	if (model->assembly_count == MODEL_MOST_ASSEMBLIES) {
		model->attributes.overflowed = true;
		return NULL;
	}
	model->assembly_count++;
	*assembly = (struct model_assembly){ .instance = instance,
		                             .direction = direction,
		                             .size = size };
	return assembly;
}

struct model_assembly *model_find_assembly(struct model *model, uint16_t instance)
{
	for (size_t i = 0; instance && i < model->assembly_count; i++)
		if (model->assemblies[i].instance == instance)
			return &model->assemblies[i];
	return NULL;
}

struct model_attribute *model_add_parameter(struct model *model,
                                            const struct sheet_parameter *parameter)
{
	struct model_attribute *attribute = model_attribute(model, parameter->path);
	const uint8_t type = parameter->format.type;
	const struct value_range range = value_type_range(type);

	if (!attribute)
		return NULL;
	if (attribute->number_count < CIP_COUNT(attribute->numbers))
		attribute->numbers[attribute->number_count++] = parameter->number;
	else
		model_lose(model, "Parameter %u is left out, because %s has %zu numbers already.",
		           parameter->number, model_path_text(parameter->path).text,
		           attribute->number_count);
	if (attribute->is_described)
		return NULL;
	attribute->is_described = true;
	attribute->is_writable = sheet_is_writable(parameter);
	attribute->type = type;
	attribute->limits = parameter->limits;
	attribute->factor = parameter->format.factor;
	attribute->offset = parameter->format.offset;
	if (value_width(type))
		attribute->value =
			value_of_number(type, fmin(fmax(parameter->initial, range.min), range.max));
	else if (type == CIP_SHORT_STRING)
		attribute->value.size = 1;
	else
		attribute->value.size =
			parameter->size < VALUE_CAPACITY ? parameter->size : VALUE_CAPACITY;
	return attribute;
}

/* One more than a description takes is kept, so that settle.c sees the excess. */
void model_add_choice(struct model *model, struct model_attribute *attribute, int32_t value,
                      struct text text)
{
	struct model_choice *choices;
	size_t place = 0;

	while (place < attribute->choice_count && attribute->choices[place].value < value)
		place++;
	if (attribute->choice_count > CUSTOM_FILE_MAX_CHOICES || text.length == 0 ||
	    (place < attribute->choice_count && attribute->choices[place].value == value))
		return;
	choices = reallocarray(attribute->choices, attribute->choice_count + 1, sizeof(*choices));
	if (!choices) {
		model->attributes.overflowed = true;
		return;
	}
	memmove(&choices[place + 1], &choices[place],
	        (attribute->choice_count++ - place) * sizeof(*choices));
	choices[place] = (struct model_choice){ value, text };
	attribute->choices = choices;
}

bool model_is_built_in(struct attribute_path path)
{
	static const struct {
		uint16_t class_id, first_instance, last_instance;
		uint8_t first, last;
	} ranges[] = {
		{ CIP_CLASS_IDENTITY, 1, 1, 1, 10 },
		{ CIP_CLASS_MESSAGE_ROUTER, 1, 1, 1, 4 },
		{ CIP_CLASS_DEVICENET, 0, 0, 1, 1 },
		{ CIP_CLASS_DEVICENET, 1, 1, 1, 10 },
		{ CIP_CLASS_ASSEMBLY, 1, UINT16_MAX, 3, 4 },
		{ CIP_CLASS_CONNECTION, 1, 4, 1, 9 },
		{ CIP_CLASS_CONNECTION, 1, 4, 12, 17 },
		{ CIP_CLASS_PARAMETER, 1, UINT16_MAX, 2, 21 },
		{ CIP_CLASS_ACK_HANDLER, 1, 1, 1, 3 },
	};

	for (size_t i = 0; i < CIP_COUNT(ranges); i++)
		if (path.class_id == ranges[i].class_id &&
		    path.instance >= ranges[i].first_instance &&
		    path.instance <= ranges[i].last_instance && path.attribute >= ranges[i].first &&
		    path.attribute <= ranges[i].last)
			return true;
	return false;
}

struct phrase model_path_text(struct attribute_path path)
{
	return phrase_of("0x%02X/%u/%u", path.class_id, path.instance, path.attribute);
}
