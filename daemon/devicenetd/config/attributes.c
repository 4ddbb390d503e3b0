#include "devicenetd/config/attributes.h"

#include "cip/attribute.h"
#include "common/message/problem.h"
#include "devicenetd/config/register.h"
#include "profiles/common/row.h"
#include "profiles/common/simulator.h"

#define MAX_REGISTERS 255
#define PATH "0x%02X/%u/%u"
#define PATH_OF(path) (path).class_id, (path).instance, (path).attribute

static const struct setting_key keys[] = {
	{ "class", SETTING_INTEGER(struct cip_key, class_id, 1, UINT16_MAX), .required = true },
	{ "instance", SETTING_INTEGER(struct cip_key, instance, 0, UINT16_MAX) },
	{ "attribute", SETTING_INTEGER(struct cip_key, attribute, 0, UINT8_MAX), .required = true },
	{ "values", SETTING_LIST },
	{ 0 },
};

/* One element of `attributes`. */
struct reading {
	const config_setting_t *group;
	struct node_config *node;
	struct overlay_register *bound;
	const struct cip_attribute *row;
	enum row_role role;
	struct problem *problem;
};

static const struct cip_object *find_object(const struct profile *profile, struct cip_key path)
{
	for (size_t i = 0; i < profile->device.object_count; i++) {
		const struct cip_object *object = &profile->device.objects[i];

		if (object->class_id == path.class_id && object->instance == path.instance &&
		    object->class_id != PROFILE_SIMULATOR_CLASS)
			return object;
	}
	return NULL;
}

static bool refuse_object(const struct reading *in)
{
	const struct profile *profile = in->node->profile;
	const struct cip_key path = in->bound->path;
	const char *before = "; allowed: ";

	settings_fail(settings_member(in->group, "class"), in->problem,
	              "0x%02X/%u is not one of the starter's objects in the profile %s",
	              path.class_id, path.instance, profile->name);
	for (size_t i = 0; i < profile->device.object_count; i++) {
		const struct cip_object *object = &profile->device.objects[i];

		if (object->class_id == PROFILE_SIMULATOR_CLASS)
			continue;
		problem_append(in->problem, "%s0x%02X/%u", before, object->class_id,
		               object->instance);
		before = ", ";
	}
	return false;
}

static bool find_row(struct reading *in)
{
	const config_setting_t *setting = settings_member(in->group, "attribute");
	const struct node_config *node = in->node;
	const struct cip_key path = in->bound->path;
	const struct cip_object *object = find_object(node->profile, path);

	if (!object)
		return refuse_object(in);
	in->row = cip_find_attribute(object, path.attribute);
	if (!in->row)
		return settings_fail(setting, in->problem, "the profile %s has no attribute " PATH,
		                     node->profile->name, PATH_OF(path));
	in->role = row_meaning(node->profile, node->node.output_assembly, object, in->row).role;
	if (in->role == ROW_GUARDED)
		return settings_fail(setting, in->problem,
		                     PATH " is a command, a status, or a value that the gateway "
		                          "itself uses; allowed: a setting or a measurement",
		                     PATH_OF(path));
	if (in->row->type == CIP_REAL)
		return settings_fail(
			setting, in->problem,
			PATH " is a \"real\"; give it the key register in the custom profile",
			PATH_OF(path));
	return cip_type_width(in->row->type) > 0 ||
	       settings_fail(setting, in->problem, PATH " is a text; allowed: a number",
	                     PATH_OF(path));
}

static bool check_against(const struct reading *in, struct cip_key earlier)
{
	const config_setting_t *setting = settings_member(in->group, "attribute");
	const struct cip_attribute *row =
		cip_find_attribute(find_object(in->node->profile, earlier), earlier.attribute);

	if (row == in->row)
		return settings_fail(setting, in->problem, "an earlier entry binds " PATH " too",
		                     PATH_OF(earlier));
	if (in->role == ROW_PARAMETER && in->row->flags & row->flags & CIP_SETTABLE &&
	    row_is_twin(in->row, row))
		return settings_fail(setting, in->problem,
		                     "this is the same setting as " PATH
		                     ", whose entry binds both; remove one entry",
		                     PATH_OF(earlier));
	return true;
}

static bool read_meanings(const struct reading *in, const struct modbus_entry *entry)
{
	const config_setting_t *list = settings_member(in->group, "values");
	unsigned count = 0;
	int32_t *meanings;

	if (!list)
		return true;
	if (!in->row->choices)
		return settings_fail(list, in->problem,
		                     "this attribute is a number, not a choice; use scale");
	while (in->row->choices[count].text)
		count++;
	if (settings_count(list) != count)
		return settings_fail(list, in->problem,
		                     "has %u numbers; allowed: %u, one for each of the attribute's "
		                     "choices",
		                     settings_count(list), count);
	in->bound->meanings = meanings =
		arena_allocate(&in->node->arena, count * sizeof(*meanings), list, in->problem);
	for (unsigned i = 0; meanings && i < count; i++) {
		int64_t number = 0;
		uint32_t raw;

		if (!settings_get_integer(settings_at(list, i), INT32_MIN, INT32_MAX, &number,
		                          in->problem))
			return false;
		meanings[i] = (int32_t)number;
		for (unsigned earlier = 0; earlier < i; earlier++)
			if (meanings[earlier] == number)
				return settings_fail(
					list, in->problem,
					"has %d twice; each choice needs its own number",
					(int)number);
		if (!modbus_entry_encode(entry, meanings[i], &raw))
			return settings_fail(list, in->problem, "the register cannot hold %d",
			                     (int)number);
	}
	return meanings != NULL;
}

static bool read_place(const struct reading *in)
{
	const struct cip_attribute *row = in->row;
	const struct register_use use = { keys, row->flags & CIP_SETTABLE, row->decimals };
	const struct modbus_entry *entry =
		config_read_register(in->group, use, in->node, in->problem);

	if (!entry)
		return false;
	if (entry->field.width == 1 && row->units && row->units[0] != '\0')
		return settings_fail(settings_member(in->group, "register"), in->problem,
		                     "is a single bit, but " PATH " is a quantity",
		                     PATH_OF(in->bound->path));
	in->bound->place = entry;
	in->bound->is_writable = entry->access & STARTER_WRITABLE;
	return read_meanings(in, entry);
}

static bool read_binding(struct reading *in)
{
	in->bound->path.instance = 1;
	for (const struct setting_key *key = keys; key->name; key++)
		if (!settings_read_key(in->group, key, &in->bound->path, in->problem))
			return false;
	if (!find_row(in))
		return false;
	for (const struct overlay_register *earlier = in->node->overlay.registers;
	     earlier < in->bound; earlier++)
		if (!check_against(in, earlier->path))
			return false;
	return read_place(in);
}

static bool read_bindings(const config_setting_t *list, struct node_config *node,
                          struct problem *problem)
{
	const unsigned count = settings_count(list);
	struct overlay_register *registers;

	if (count == 0)
		return true;
	if (count > MAX_REGISTERS)
		return settings_fail(list, problem, "has %u entries; allowed: up to %d", count,
		                     MAX_REGISTERS);
	registers = arena_allocate(&node->arena, count * sizeof(*registers), list, problem);
	node->overlay.registers = registers;
	node->overlay.register_count = count;
	for (unsigned i = 0; registers && i < count; i++)
		if (!read_binding(&(struct reading){ settings_at(list, i), node, &registers[i],
		                                     .problem = problem }))
			return false;
	return registers != NULL;
}

/* Every setting counts, served or not, because its record outlasts a change of the map. */
static bool check_room(const config_setting_t *setting, const struct node_config *node,
                       struct problem *problem)
{
	const struct profile *profile = node->profile;
	size_t size = 0;

	for (size_t i = 0; i < profile->device.object_count; i++) {
		const struct cip_object *object = &profile->device.objects[i];

		for (size_t j = 0; j < object->attribute_count; j++) {
			const struct cip_attribute *row = &object->attributes[j];
			const enum row_role role =
				row_meaning(profile, node->node.output_assembly, object, row).role;

			if (row->flags & CIP_STORED ||
			    (row->flags & CIP_SETTABLE && role == ROW_PARAMETER))
				size += cip_attribute_record_size(row);
		}
	}
	return size <= CIP_STORE_DEVICE_ROOM ||
	       settings_fail(setting, problem,
	                     "the profile's settings need %zu bytes, but there is room for %d; "
	                     "each takes %d bytes plus its size",
	                     size, CIP_STORE_DEVICE_ROOM, CIP_RECORD_HEAD_SIZE);
}

bool config_read_attributes(const config_setting_t *group, struct node_config *node,
                            struct problem *problem)
{
	return read_bindings(settings_member(group, "attributes"), node, problem) &&
	       (!node->overlay.records ||
	        check_room(settings_member(group, "unserved"), node, problem));
}
