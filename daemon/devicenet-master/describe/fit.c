/* Makes the model keep the rules and limits of a description, and notes what that costs. */
#include "cip/store.h"
#include "devicenet-master/describe/model.h"
#include "profiles/common/simulator.h"

#define HIGHEST_MAJOR_REVISION 127

static const char *const direction_names[DIRECTIONS] = { "input", "output" };

static void fit_identity(struct model *model)
{
	int32_t *major = &model->key[KEY_MAJOR_REVISION];

	if (*major == 0 || *major > HIGHEST_MAJOR_REVISION) {
		model_lose(model, "The major revision is %d, but it must be 1 to %d.", *major,
		           HIGHEST_MAJOR_REVISION);
		*major = model->key[KEY_MINOR_REVISION] = MODEL_UNKNOWN;
	}
	if (model->product_name.is_altered)
		model_lose(model,
		           "The product name is changed, because it must be up to %d printable "
		           "Latin-1 characters.",
		           CIP_MAX_PRODUCT_NAME);
}

static bool is_in_use(const struct model *model, const struct model_assembly *assembly)
{
	for (enum io_type type = 0; type < IO_TYPES; type++)
		if (model->connections[type].assemblies[assembly->direction] == assembly)
			return true;
	return false;
}

static void leave_out(struct model *model, struct model_assembly *assembly)
{
	assembly->is_left_out = true;
	for (enum io_type type = 0; type < IO_TYPES; type++)
		if (model->connections[type].assemblies[assembly->direction] == assembly)
			model->connections[type].assemblies[assembly->direction] = NULL;
}

/* The assemblies that a connection uses come first. */
static void fit_sizes(struct model *model, enum direction direction)
{
	size_t room = CUSTOM_FILE_MAX_ASSEMBLIES, excess = 0;

	for (size_t i = 0; i < 2 * model->assembly_count; i++) {
		struct model_assembly *assembly = &model->assemblies[i % model->assembly_count];

		/* If no connection has one, choose_default() needs a place. */
		if (i == model->assembly_count && room == CUSTOM_FILE_MAX_ASSEMBLIES)
			room--;
		if (assembly->direction != direction || assembly->is_left_out ||
		    is_in_use(model, assembly) != (i < model->assembly_count))
			continue;
		if (assembly->size > CIP_MAX_DATA || (assembly->size == 0 && direction == INPUT)) {
			model_lose(model,
			           "An %s of %zu bytes is left out. An assembly has 1 to %d bytes.",
			           direction_names[direction], assembly->size, CIP_MAX_DATA);
			leave_out(model, assembly);
		} else if (room > 0) {
			room--;
		} else {
			excess++;
			leave_out(model, assembly);
		}
	}
	if (excess)
		model_lose(model, "%zu %ss are left out. A description holds %d.", excess,
		           direction_names[direction], CUSTOM_FILE_MAX_ASSEMBLIES);
}

static void choose_default(struct model *model, enum direction direction)
{
	static const enum io_type order[] = { IO_POLL, IO_COS, IO_CYCLIC, IO_STROBE };
	struct model_assembly **chosen = &model->defaults[direction];

	for (size_t i = 0; !*chosen && i < IO_TYPES; i++)
		*chosen = model->connections[order[i]].assemblies[direction];
	if (*chosen)
		return;
	/* Any other assembly would be a guess, and might have a run bit. */
	*chosen = model_add_assembly(model, 0, direction, direction == INPUT ? 1 : 0);
	if (*chosen)
		(*chosen)->is_unsized = direction == INPUT || !model->sheet;
}

static void number_assemblies(struct model *model)
{
	for (size_t i = 0; i < model->assembly_count; i++) {
		struct model_assembly *assembly = &model->assemblies[i];
		uint16_t instance =
			assembly->direction == OUTPUT ? 100 : 150; /* in the vendors' range */

		if (assembly->instance || assembly->is_left_out)
			continue;
		while (model_find_assembly(model, instance))
			instance++;
		assembly->instance = instance;
		MODEL_SAY(assembly->remark, "Its instance is made up.");
	}
}

static void fit_assemblies(struct model *model)
{
	for (enum direction direction = 0; direction < DIRECTIONS; direction++) {
		fit_sizes(model, direction);
		choose_default(model, direction);
	}
	number_assemblies(model);
	for (size_t i = 0; i < model->assembly_count; i++) {
		struct model_assembly *assembly = &model->assemblies[i];

		if (!assembly->is_unsized || assembly->is_left_out)
			continue;
		MODEL_SAY(assembly->remark, "Its size is made up.");
		model_lose(model,
		           "No source gives the size of %s %u. Copy it from the scanner's list.",
		           direction_names[assembly->direction], assembly->instance);
	}
}

/* NULL if a description can have the attribute. */
static const char *obstacle(const struct model_attribute *attribute)
{
	const uint16_t class_id = attribute->path.class_id;

	if (class_id == PROFILE_SIMULATOR_CLASS)
		return "the gateway itself uses this class";
	if (class_id == 0 || class_id > CUSTOM_FILE_MAX_CLASS)
		return "a class must be 0x01 to 0x4FF";
	return attribute->value.size > CIP_MAX_DATA ? "a value has at most 255 bytes" : NULL;
}

/* Returns how many numbers it has lost. */
static size_t fit_numbers(struct model_attribute *attribute)
{
	const size_t count = attribute->number_count;

	attribute->number_count = 0;
	for (size_t i = 0; i < count; i++) {
		if (attribute->numbers[i] <= CUSTOM_FILE_MAX_PARAMETER &&
		    attribute->type != CIP_BYTES)
			attribute->numbers[attribute->number_count++] = attribute->numbers[i];
		else
			MODEL_SAY(attribute->remark, "It was parameter %u.", attribute->numbers[i]);
	}
	return count - attribute->number_count;
}

static void fit_attributes(struct model *model)
{
	const struct attribute_path *last = NULL;
	size_t objects = 0, excess = 0, unnumbered = 0;

	for (size_t i = 0; i < model->attributes.count; i++) {
		struct model_attribute *attribute = model_attribute_at(model, i);
		const struct attribute_path *path = &attribute->path;

		if (attribute->is_left_out)
			continue;
		if (obstacle(attribute)) {
			model_lose(model, "%s is left out, because %s.",
			           model_path_text(*path).text, obstacle(attribute));
			attribute->is_left_out = true;
			continue;
		}
		objects += !last || last->class_id != path->class_id ||
		           last->instance != path->instance;
		last = path;
		attribute->is_left_out = objects > CUSTOM_FILE_MAX_OBJECTS;
		excess += attribute->is_left_out;
		unnumbered += fit_numbers(attribute);
	}
	if (excess)
		model_lose(model,
		           "The last %zu attributes are left out. A description holds %d objects.",
		           excess, CUSTOM_FILE_MAX_OBJECTS);
	if (unnumbered)
		model_lose(model,
		           "%zu parameters have lost their numbers. A parameter needs a number up "
		           "to %d, "
		           "and a type other than bytes.",
		           unnumbered, CUSTOM_FILE_MAX_PARAMETER);
}

static size_t record_size(const struct model_attribute *attribute)
{
	if (attribute->type == CIP_SHORT_STRING)
		return CIP_RECORD_HEAD_SIZE + 1 + (size_t)attribute->limits.max;
	return CIP_RECORD_HEAD_SIZE + attribute->value.size + (attribute->type == CIP_BYTES);
}

/* What the PLC was seen to write comes first. */
static void fit_records(struct model *model)
{
	const size_t count = model->attributes.count;
	size_t needed = 0, used = 0, excess = 0;

	for (size_t i = 0; i < 2 * count; i++) {
		struct model_attribute *attribute = model_attribute_at(model, i % count);
		const struct attribute_path path = attribute->path;

		if (model_is_built_in(path) || attribute->value.size == 0 ||
		    (path.class_id == CIP_CLASS_DEVICENET &&
		     path.attribute < CUSTOM_FILE_FIRST_VENDOR_ID))
			attribute->is_writable = false;
		if (attribute->is_left_out || attribute->standard || !attribute->is_writable ||
		    attribute->seen.is_written != (i < count))
			continue;
		needed += record_size(attribute);
		if (used + record_size(attribute) <= CIP_STORE_DEVICE_ROOM) {
			used += record_size(attribute);
			continue;
		}
		excess++;
		attribute->is_writable = false;
		MODEL_SAY(attribute->remark, "It should be a record, but there is no room.");
	}
	if (excess)
		model_lose(model,
		           "%zu writable attributes are read-only. The records need %zu bytes, and "
		           "there "
		           "is room for %d. Make constants of those that the PLC does not write.",
		           excess, needed, CIP_STORE_DEVICE_ROOM);
}

static void fit_format(struct model *model)
{
	bool wide_class = model->format == DN_BODY_16_8 || model->format == DN_BODY_16_16;
	bool wide_instance = model->format == DN_BODY_8_16 || model->format == DN_BODY_16_16;

	for (size_t i = 0; i < model->assembly_count; i++)
		wide_instance |= !model->assemblies[i].is_left_out &&
		                 model->assemblies[i].instance > UINT8_MAX;
	for (size_t i = 0; i < model->attributes.count; i++) {
		const struct model_attribute *attribute = model_attribute_at(model, i);

		if (attribute->is_left_out)
			continue;
		wide_class |= attribute->path.class_id > UINT8_MAX;
		wide_instance |= attribute->path.instance > UINT8_MAX;
		for (size_t j = 0; j < attribute->number_count; j++)
			wide_instance |= attribute->numbers[j] > UINT8_MAX;
	}
	if (wide_class)
		model->format = wide_instance ? DN_BODY_16_16 : DN_BODY_16_8;
	else
		model->format = wide_instance ? DN_BODY_8_16 : DN_BODY_8_8;
}

void model_fit(struct model *model)
{
	fit_identity(model);
	fit_assemblies(model);
	fit_attributes(model);
	fit_records(model);
	fit_format(model);
}
