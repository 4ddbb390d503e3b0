/*
 * Binds ODVA's assemblies and attributes as the shipped profiles odva-starter and odva-drive do.
 * The numbers mean the same only within a device type, so nothing is bound for other types.
 */
#include <string.h>
#include <strings.h>

#include "cip/table.h"
#include "common/file/catalogue.h"
#include "devicenet-master/describe/model.h"
#include "starter/starter.h"

#define FIRST_VENDOR_INSTANCE 100

static const struct {
	int32_t device_type;
	const char *profiles[2];
} families[] = {
	{ TYPE_DRIVE,
	  { "odva-drive", "odva-starter" } }, /* a drive may have a starter's assemblies */
	{ 0x03, { "odva-starter" } },         /* an overload relay */
	{ 0x15, { "odva-starter" } },         /* a contactor */
	{ 0x16, { "odva-starter" } },
	{ 0x17, { "odva-starter" } }, /* a soft starter */
};

/* In the AC/DC Drive object. If one is not 0, the quantities count other units than the usual. */
static const uint8_t scales[] = { SPEED_SCALE, 23, 26, 27, 28 };

static int64_t integer_of(const config_setting_t *group, const char *key, int64_t otherwise)
{
	const config_setting_t *setting = settings_member(group, key);

	return setting ? config_setting_get_int64(setting) : otherwise;
}

static const char *string_of(const config_setting_t *group, const char *key)
{
	const config_setting_t *setting = settings_member(group, key);
	const char *text = setting ? config_setting_get_string(setting) : NULL;

	return text ? text : "";
}

static const config_setting_t *find_in(const config_setting_t *list, const char *key,
                                       int64_t wanted)
{
	for (unsigned i = 0; i < settings_count(list); i++)
		if (integer_of(settings_at(list, i), key, -1) == wanted)
			return settings_at(list, i);
	return NULL;
}

static const config_setting_t *list_of(const struct layers *layers, const char *key)
{
	return layers ? settings_member(layers_root(layers), key) : NULL;
}

static bool is_rescaled(const struct model *model, uint8_t id)
{
	const struct model_attribute *scale =
		path_table_find(&model->attributes, (struct attribute_path){ CLASS_DRIVE, 1, id });

	return model->key[KEY_DEVICE_TYPE] == TYPE_DRIVE && scale &&
	       (scale->value.bytes[0] != 0 || (scale->seen.has_held && scale->seen.held.max != 0));
}

/* A record would take any scale and not apply it, so the motor would run at another speed. */
static void fix_scale(struct model *model, uint8_t id)
{
	struct model_attribute *scale =
		path_table_find(&model->attributes, (struct attribute_path){ CLASS_DRIVE, 1, id });

	if (model->key[KEY_DEVICE_TYPE] != TYPE_DRIVE || !scale || !scale->is_writable ||
	    is_rescaled(model, id))
		return;
	scale->limits = (struct value_range){ 0, 0 };
	scale->choice_count = 0;
	scale->decimals = 0;
	MODEL_SAY(scale->remark, "It takes only 0, because the bound values have that scale.");
}

static void bind_assembly(struct model *model, struct model_assembly *assembly,
                          const struct layers *layers, enum direction direction)
{
	const config_setting_t *list = list_of(layers, direction == OUTPUT ? "outputs" : "inputs");
	const config_setting_t *standard = find_in(list, "instance", assembly->instance);
	const int64_t size = integer_of(standard, "size", 0);

	if (!standard || assembly->standard || assembly->is_unsized ||
	    (assembly->direction != direction && !assembly->is_undirected))
		return;
	if (size != (int64_t)assembly->size) {
		MODEL_SAY(assembly->remark, "ODVA's assembly %u has another size, %d.",
		          assembly->instance, (int)size);
	} else if (size > 1 && is_rescaled(model, SPEED_SCALE)) {
		MODEL_SAY(assembly->remark, "It is ODVA's, but the drive's speed scale is not 0.");
	} else {
		assembly->standard = standard;
		assembly->direction = direction;
		assembly->is_undirected = false;
		model->uses_standard = true;
	}
}

/* A PLC's scanner asks only for sizes, and a size alone must not make a bit a run command. */
static void suggest_assemblies(const struct model *model, struct model_assembly *assembly)
{
	const config_setting_t *list =
		list_of(model->standards[0], assembly->direction == OUTPUT ? "outputs" : "inputs");
	struct phrase instances = { 0 };

	for (unsigned i = 0; i < settings_count(list); i++)
		if (integer_of(settings_at(list, i), "size", 0) == (int64_t)assembly->size)
			phrase_add(&instances, "%s%d", instances.length ? ", " : "",
			           (int)integer_of(settings_at(list, i), "instance", 0));
	if (instances.length)
		MODEL_SAY(assembly->remark, "ODVA's assemblies of this size are %s.",
		          instances.text);
}

static const config_setting_t *find_attribute(const struct model *model, struct attribute_path path)
{
	const config_setting_t *objects = list_of(model->standards[0], "objects");

	for (unsigned i = 0; i < settings_count(objects); i++) {
		const config_setting_t *object = settings_at(objects, i);

		if (integer_of(object, "class", 0) == path.class_id &&
		    integer_of(object, "instance", 1) == path.instance)
			return find_in(settings_member(object, "attributes"), "id", path.attribute);
	}
	return NULL;
}

static uint8_t type_of(const config_setting_t *standard)
{
	uint8_t type = CIP_BYTES;
	const char *name;

	for (size_t i = 0; (name = value_type_at(i, &type)); i++)
		if (strcasecmp(name, string_of(standard, "type")) == 0)
			return type;
	return CIP_BYTES;
}

/* NULL for a command, or for a point such as "state". */
static const struct starter_point_info *point_of(const config_setting_t *standard)
{
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (strcasecmp(starter_points[point].name, string_of(standard, "point")) == 0)
			return &starter_points[point];
	return NULL;
}

static bool is_settable(const config_setting_t *standard)
{
	const struct starter_point_info *point = point_of(standard);

	if (strcasecmp(string_of(standard, "access"), "read-only") == 0)
		return false;
	return settings_member(standard, "command") ||
	       (point && point->kind == STARTER_KIND_PARAMETER);
}

/*
 * The decimals to bind it with, or -1 if the source's scale cannot be matched with the standard's.
 * A source that names the point's own unit knows best: some drives count 0.01 A.
 */
static int decimals_for(const struct model_attribute *attribute, const config_setting_t *standard)
{
	const struct starter_point_info *point = point_of(standard);
	const char *unit = string_of(standard, "unit");
	const int usual = (int)integer_of(standard, "decimals", 0);
	const bool is_scaled =
		attribute->factor > 0 && (attribute->factor != 1 || attribute->offset != 0);

	if (!*unit && point)
		unit = point->unit;
	if (is_scaled && !attribute->decimals)
		return -1;
	if (*unit && !settings_member(standard, "scale") &&
	    (strcasecmp(attribute->units.utf8, unit) == 0 ||
	     (strcmp(unit, "A") == 0 && strncasecmp(attribute->units.utf8, "Amp", 3) == 0)))
		return is_scaled || usual == 0 || attribute->factor > 0 ? attribute->decimals : -1;
	return !is_scaled || attribute->decimals == usual ? usual : -1;
}

/* NULL if the attribute can be bound as the standard's. */
static const char *objection(const struct model *model, const struct model_attribute *attribute,
                             const config_setting_t *standard)
{
	const size_t width = value_width(type_of(standard));

	if (width == 0 || !value_is_integer(attribute->type) ||
	    value_width(attribute->type) != width ||
	    (attribute->type == CIP_BOOL && type_of(standard) != CIP_BOOL))
		return "size";
	if (attribute->is_writable && !is_settable(standard))
		return "access";
	/* A drive whose reference is not bound must not run either. */
	if (settings_member(standard, "command"))
		return is_rescaled(model, SPEED_SCALE) || decimals_for(attribute, standard) < 0
		               ? "scale"
		               : NULL;
	for (size_t i = 0; i < sizeof(scales); i++)
		if (attribute->path.class_id == CLASS_DRIVE && width > 1 &&
		    is_rescaled(model, scales[i]))
			return "scale";
	return decimals_for(attribute, standard) < 0 ? "scale" : NULL;
}

static void bind_attribute(struct model *model, struct model_attribute *attribute)
{
	const config_setting_t *standard = find_attribute(model, attribute->path);
	const uint8_t set_error = attribute->seen.set_error.general;
	const char *difference;

	if (attribute->is_left_out || attribute->get_error.general ||
	    !(settings_member(standard, "point") || settings_member(standard, "command")))
		return;
	difference = objection(model, attribute, standard);
	if (difference) {
		MODEL_SAY(attribute->remark,
		          "It is not bound, because the device has another %s than ODVA's.",
		          difference);
		return;
	}
	attribute->standard = standard;
	attribute->decimals = decimals_for(attribute, standard);
	/* A device may show a quantity with or without a sign. Codes and commands need their type.
	 */
	if (!attribute->is_described || !point_of(standard) || settings_member(standard, "signed"))
		attribute->type = type_of(standard);
	if (!attribute->is_described)
		attribute->is_writable = is_settable(standard) &&
		                         set_error != CIP_ATTRIBUTE_NOT_SETTABLE &&
		                         set_error != CIP_SERVICE_NOT_SUPPORTED;
	if (attribute->is_writable || settings_member(standard, "command"))
		attribute->set_error.general = 0;
	if (settings_member(standard, "command") && attribute->number_count) {
		MODEL_SAY(attribute->remark,
		          "It was parameter %u. A command has no number, so that a download cannot "
		          "start the motor.",
		          attribute->numbers[0]);
		attribute->number_count = 0;
	}
	model->uses_standard = true;
}

static void load_standards(struct model *model, const char *const names[2])
{
	struct problem problem;
	char path[PATH_MAX];

	for (size_t i = 0; i < CIP_COUNT(model->standards) && names[i]; i++) {
		if (catalogue_find(LAYERS_KIND, names[i], NULL, path, &problem))
			model->standards[i] = layers_load(path, names[i], &problem);
		if (!model->standards[i]) {
			model_lose(model,
			           "The profile %s cannot be read, so nothing is bound from it: %s",
			           names[i], problem.text);
			return;
		}
	}
}

void model_bind(struct model *model)
{
	bool is_motor_device = false;

	for (size_t i = 0; i < CIP_COUNT(families); i++) {
		if (families[i].device_type == model->key[KEY_DEVICE_TYPE]) {
			load_standards(model, families[i].profiles);
			is_motor_device = true;
		}
	}
	for (size_t i = 0; i < model->assembly_count; i++) {
		struct model_assembly *assembly = &model->assemblies[i];

		for (size_t j = 0; j < CIP_COUNT(model->standards); j++) {
			bind_assembly(model, assembly, model->standards[j], INPUT);
			bind_assembly(model, assembly, model->standards[j], OUTPUT);
		}
		if (!assembly->instance)
			suggest_assemblies(model, assembly);
		else if (assembly->instance < FIRST_VENDOR_INSTANCE && !is_motor_device &&
		         assembly == model->connections[IO_POLL].assemblies[OUTPUT])
			MODEL_SAY(assembly->remark,
			          "No source gives the device type of a starter or a drive.");
	}
	for (size_t i = 0; i < model->attributes.count; i++)
		bind_attribute(model, model_attribute_at(model, i));
	for (size_t i = 0; model->uses_standard && i < sizeof(scales); i++)
		fix_scale(model, scales[i]);
}
