/* The identity and the attributes that a log or a live node adds to the model. */
#include <string.h>

#include "cip/codes.h"
#include "devicenet-master/describe/model.h"
#include "devicenet-master/describe/parameter_object.h"

static struct attribute_path of_identity(uint8_t attribute)
{
	return (struct attribute_path){ CIP_CLASS_IDENTITY, 1, attribute };
}

static void read_key(const struct answers *answers, int32_t key[MODEL_KEYS])
{
	const struct value *revision = answers_value(answers, of_identity(ATTRIBUTE_REVISION));

	for (int id = ATTRIBUTE_VENDOR_ID; id <= ATTRIBUTE_PRODUCT_CODE; id++) {
		double number;
		const bool is_known = answers_number(answers, of_identity((uint8_t)id), &number);

		key[id - ATTRIBUTE_VENDOR_ID] =
			is_known && number <= UINT16_MAX ? (int32_t)number : MODEL_UNKNOWN;
	}
	key[KEY_MAJOR_REVISION] =
		revision && revision->size == 2 ? revision->bytes[0] : MODEL_UNKNOWN;
	key[KEY_MINOR_REVISION] =
		revision && revision->size == 2 ? revision->bytes[1] : MODEL_UNKNOWN;
}

bool model_take_identity(struct model *model, const struct answers *answers, const char *source,
                         bool force, struct problem *problem)
{
	static const char *const names[] = { "vendor", "device type", "product code",
		                             "major revision" };
	const struct value *name = answers_value(answers, of_identity(ATTRIBUTE_PRODUCT_NAME));
	int32_t key[MODEL_KEYS];
	double serial_number;

	read_key(answers, key);
	for (enum model_key i = 0; i < MODEL_KEYS; i++) {
		if (key[i] == MODEL_UNKNOWN)
			continue;
		if (i != KEY_MINOR_REVISION && !force && model->key[i] != MODEL_UNKNOWN &&
		    model->key[i] != key[i])
			return problem_set(problem,
			                   "%s has %s %d, but %s has %d; --force overrides", source,
			                   names[i], key[i], model->sources, model->key[i]);
		model->key[i] = key[i];
	}
	if (name)
		model->product_name = text_of_string(name, CIP_MAX_PRODUCT_NAME);
	if (answers_number(answers, of_identity(ATTRIBUTE_SERIAL_NUMBER), &serial_number)) {
		model->has_serial_number = true;
		model->serial_number = (uint32_t)serial_number;
	}
	if (answers->has_format && answers->format <= DN_BODY_16_8)
		model->format = answers->format;
	if (answers->allocated_through_ucmm)
		model_note(model, "The PLC reached the old device through UCMM. Give the node the "
		                  "key ucmm = true.");
	return true;
}

static struct model_attribute *find_parameter(const struct model *model, uint16_t number)
{
	for (size_t i = 0; i < model->attributes.count; i++) {
		struct model_attribute *attribute = model_attribute_at(model, i);

		for (size_t j = 0; j < attribute->number_count; j++)
			if (attribute->numbers[j] == number)
				return attribute;
	}
	return NULL;
}

static struct text text_at(const struct answers *answers, uint16_t number, uint8_t id, size_t limit)
{
	const struct attribute_path path = { CIP_CLASS_PARAMETER, number, id };

	return text_of_string(answers_value(answers, path), limit);
}

static bool is_filler(const struct value *text)
{
	const size_t length = strlen(CIP_RESERVED_TEXT);

	return text->size == 1 + length && memcmp(text->bytes + 1, CIP_RESERVED_TEXT, length) == 0;
}

static void take_choices(struct model *model, const struct answers *answers, uint16_t number,
                         struct model_attribute *attribute)
{
	for (const struct answered_choice *choice = answers->choices; choice;
	     choice = choice->next) {
		const uint8_t type = choice->value.size == 1 ? CIP_BYTES : attribute->type;
		double value;

		if (choice->parameter != number || !value_number(type, &choice->value, &value))
			continue;
		/* It only fills a gap between the values that the device takes. */
		if (is_filler(&choice->text))
			continue;
		if (attribute->type == CIP_SINT && value > INT8_MAX)
			value -= UINT8_MAX + 1;
		if (value >= INT32_MIN && value <= INT32_MAX)
			model_add_choice(model, attribute, (int32_t)value,
			                 text_of_string(&choice->text, CUSTOM_FILE_NAME_LIMIT));
	}
}

static void take_parameter(struct model *model, const struct answers *answers, uint16_t number)
{
	struct sheet_parameter parameter = { 0 };
	const bool has_type = parameter_object_read(answers, number, &parameter);
	struct model_attribute *attribute = model_add_parameter(model, &parameter);

	if (!attribute)
		return;
	attribute->is_described = has_type;
	attribute->name = text_at(answers, number, PARAMETER_NAME, CUSTOM_FILE_NAME_LIMIT);
	attribute->units = text_at(answers, number, PARAMETER_UNITS, CUSTOM_FILE_UNITS_LIMIT);
	attribute->help = text_at(answers, number, PARAMETER_HELP, CUSTOM_FILE_HELP_LIMIT);
	/* A PLC may have asked for only a few of the texts, so they do not limit the value. */
	if (!answers->is_recorded)
		take_choices(model, answers, number, attribute);
}

static void merge(struct answer *seen, const struct answer *answer)
{
	if (answer->has_value) {
		seen->has_value = true;
		seen->value = answer->value;
	}
	if (answer->is_written || (answer->set_error.general && !seen->is_written))
		seen->written = answer->written;
	if (answer->has_held) {
		const bool first = !seen->has_held;

		seen->held.min = first || answer->held.min < seen->held.min ? answer->held.min
		                                                            : seen->held.min;
		seen->held.max = first || answer->held.max > seen->held.max ? answer->held.max
		                                                            : seen->held.max;
		seen->has_held = true;
	}
	for (size_t i = 0; i < answer->refused_count && seen->refused_count < ANSWERS_MOST_REFUSED;
	     i++)
		seen->refused[seen->refused_count++] = answer->refused[i];
	seen->varies |= answer->varies;
	seen->is_written |= answer->is_written;
	seen->get_error = answer->has_value ? (struct refusal){ 0 } : answer->get_error;
	seen->set_error = answer->set_error;
}

static bool is_of_parameter(struct attribute_path path)
{
	return path.class_id == CIP_CLASS_PARAMETER && path.instance > 0 &&
	       path.attribute >= PARAMETER_VALUE && path.attribute <= PARAMETER_DECIMALS;
}

/* The attribute that the answer is about, or NULL if the gateway answers that by itself. */
static struct model_attribute *subject_of(struct model *model, const struct answers *answers,
                                          const struct answer *answer)
{
	const struct attribute_path path = answer->path;
	struct model_attribute *linked = NULL;

	if (is_of_parameter(path) && path.attribute == PARAMETER_VALUE)
		linked = find_parameter(model, path.instance);
	if (linked)
		return linked;
	/* The survey reads these only to find its way. */
	if (!answers->is_recorded && path.class_id == CIP_CLASS_PARAMETER && path.instance == 0)
		return NULL;
	return model_is_built_in(path) ? path_table_find(&model->attributes, path)
	                               : model_attribute(model, path);
}

/* A description cannot refuse a service, nor an attribute that every node has. */
static void note_refusals(struct model *model, const struct answers *answers)
{
	struct phrase request = answers->refused_service;

	for (size_t i = 0; !request.length && i < answers->attributes.count; i++) {
		const struct answer *answer = answers->attributes.rows[i];

		if (model_is_built_in(answer->path) && !answer->has_value &&
		    answer->get_error.general == CIP_ATTRIBUTE_NOT_SUPPORTED)
			request = names_request_text(CIP_GET_ATTRIBUTE_SINGLE, answer->path);
	}
	if (request.length)
		model_note(model,
		           "The device refused the request \"%s\". The gateway has its own answer "
		           "to such requests, "
		           "so replay may report differences.",
		           request.text);
}

void model_take_attributes(struct model *model, const struct answers *answers)
{
	const struct path_table *table = &answers->attributes;
	uint16_t taken = 0;

	model->attributes.overflowed |= table->overflowed;
	for (size_t i = 0; i < table->count; i++) {
		const struct answer *answer = table->rows[i];

		if (!is_of_parameter(answer->path) || answer->path.instance == taken ||
		    !(answer->has_value || answer->is_written))
			continue;
		taken = answer->path.instance;
		if (!find_parameter(model, taken))
			take_parameter(model, answers, taken);
	}
	for (size_t i = 0; i < table->count; i++) {
		struct model_attribute *attribute = subject_of(model, answers, table->rows[i]);

		if (attribute) {
			merge(&attribute->seen, table->rows[i]);
			attribute->is_recorded |= answers->is_recorded;
		}
	}
	note_refusals(model, answers);
	for (size_t i = 0; i < answers->service_count; i++)
		model_lose(model,
		           "The PLC sends service 0x%02X to 0x%02X/%u. A custom profile cannot "
		           "have that service.",
		           answers->services[i].code, answers->services[i].path.class_id,
		           answers->services[i].path.instance);
}
