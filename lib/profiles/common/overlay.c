/* Copies a profile's tables, and decides how each row is served. */
#include "profiles/common/overlay.h"

#include "cip/attribute.h"
#include "profiles/common/overlay_access.h"
#include "profiles/common/row.h"

static size_t count_rows(const struct cip_device *device)
{
	size_t count = 0;

	for (size_t i = 0; i < device->object_count; i++)
		count += device->objects[i].attribute_count;
	return count;
}

/* The rows of the tables come first in the memory, since they have the strictest alignment. */
size_t overlay_size(const struct profile *profile, const struct overlay_spec *spec)
{
	const struct cip_device *device = &profile->device;

	if (!spec->records && spec->register_count == 0)
		return 0;
	return count_rows(device) * (sizeof(struct cip_attribute) + sizeof(struct overlay_row)) +
	       device->object_count * sizeof(struct cip_object) + sizeof(struct overlay);
}

static struct overlay *copy_tables(void *memory, const struct cip_device *device)
{
	const size_t count = count_rows(device);
	struct cip_attribute *attributes = memory;
	struct overlay_row *rows = (void *)(attributes + count);
	struct cip_object *objects = (void *)(rows + count);
	struct overlay *overlay = (void *)(objects + device->object_count);

	*overlay = (struct overlay){ *device, attributes, rows, count };
	overlay->device.objects = objects;
	for (size_t i = 0; i < device->object_count; i++) {
		objects[i] = device->objects[i];
		objects[i].attributes = attributes;
		objects[i].get = overlay_get;
		objects[i].set = overlay_set;
		objects[i].access = overlay_access;
		for (size_t j = 0; j < objects[i].attribute_count; j++) {
			*attributes = device->objects[i].attributes[j];
			*rows++ = (struct overlay_row){ .object = &objects[i],
				                        .attribute = attributes++ };
		}
	}
	return overlay;
}

static bool is_at(const struct overlay_row *row, struct cip_key path)
{
	return row->object->class_id == path.class_id && row->object->instance == path.instance &&
	       row->attribute->id == path.attribute;
}

static const struct overlay_register *register_at(const struct overlay_spec *spec,
                                                  const struct overlay_row *row)
{
	for (size_t i = 0; i < spec->register_count; i++)
		if (is_at(row, spec->registers[i].path))
			return &spec->registers[i];
	return NULL;
}

static bool is_settable_twin(const struct overlay_row *row, const struct overlay_row *other)
{
	return other->attribute->flags & CIP_SETTABLE &&
	       row_is_twin(row->attribute, other->attribute);
}

/* A setting that two attributes show has one value, so binding one of them binds both. */
static const struct overlay_register *register_for(const struct overlay *overlay,
                                                   const struct overlay_spec *spec,
                                                   const struct overlay_row *row,
                                                   enum row_role role)
{
	const struct overlay_register *bound = register_at(spec, row);

	for (size_t i = 0; !bound && role == ROW_PARAMETER && i < overlay->row_count; i++)
		if (is_settable_twin(row, &overlay->rows[i]))
			bound = register_at(spec, &overlay->rows[i]);
	return bound;
}

static const struct overlay_row *recorded_twin(const struct overlay *overlay,
                                               const struct overlay_row *row)
{
	for (const struct overlay_row *earlier = overlay->rows; earlier < row; earlier++)
		if (earlier->treatment == OVERLAY_RECORDED && is_settable_twin(row, earlier))
			return earlier;
	return NULL;
}

/* Without max_frequency, speeds are shown by its default, which a record would contradict. */
static bool is_assumed(const struct starter *starter, enum starter_point point)
{
	return point == POINT_MAX_FREQUENCY && starter_offers(starter, POINT_OUTPUT_FREQUENCY);
}

/* `call` and `original` are those of the profile's own table. */
static void record(struct overlay *overlay, size_t index, const struct cip_call *call,
                   const struct cip_attribute *original)
{
	const struct cip_range range = cip_attribute_range(call, original);
	struct cip_attribute *attribute = &overlay->attributes[index];
	struct overlay_row *row = &overlay->rows[index];

	attribute->min = range.min;
	attribute->max = range.max;
	attribute->initial = cip_attribute_default(call, original);
	row->twin = recorded_twin(overlay, row);
	row->treatment = row->twin ? OVERLAY_TWIN : OVERLAY_RECORDED;
	if (!row->twin)
		attribute->flags |= CIP_STORED;
}

static void decide(struct overlay *overlay, size_t index, const struct overlay_spec *spec,
                   struct profile_binding *binding)
{
	struct overlay_row *row = &overlay->rows[index];
	const struct cip_object *object =
		&binding->profile->device.objects[row->object - overlay->device.objects];
	const struct cip_attribute *original =
		&object->attributes[row->attribute - row->object->attributes];
	const struct cip_call call = { .context = binding, .object = object };
	const struct row_meaning meaning =
		row_meaning(binding->profile, binding->output_assembly, object, original);
	const bool must_take_a_set = spec->records && original->flags & CIP_SETTABLE;

	if (meaning.role == ROW_GUARDED)
		return;
	row->is_counter = meaning.role == ROW_COUNTER;
	row->protects = row_point_protects(meaning.point);
	row->bound = register_for(overlay, spec, row, meaning.role);
	if (row->bound) {
		row->treatment = OVERLAY_BOUND;
		row->is_locked = must_take_a_set && !row->is_counter && !row->bound->is_writable;
		overlay->attributes[index].flags &= (uint8_t)~CIP_STORED;
	} else if (must_take_a_set && meaning.role == ROW_PARAMETER) {
		const enum cip_access access = cip_attribute_access(&call, original);

		row->is_locked = access == CIP_READ_ONLY;
		if (access == CIP_ABSENT && !is_assumed(binding->starter, meaning.point))
			record(overlay, index, &call, original);
	}
}

const struct overlay *overlay_init(void *memory, const struct overlay_spec *spec,
                                   struct profile_binding *binding)
{
	struct overlay *overlay = copy_tables(memory, &binding->profile->device);

	for (size_t i = 0; i < overlay->row_count; i++)
		decide(overlay, i, spec, binding);
	if (spec->records)
		overlay->device.restore_defaults = overlay_restore_defaults;
	return overlay;
}

bool overlay_binds(const struct profile_binding *binding, struct cip_key path)
{
	const struct overlay *overlay = binding->overlay;

	for (size_t i = 0; overlay && i < overlay->row_count; i++)
		if (is_at(&overlay->rows[i], path))
			return overlay->rows[i].treatment == OVERLAY_BOUND;
	return false;
}
