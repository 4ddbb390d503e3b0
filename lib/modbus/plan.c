#include "modbus/plan.h"

static void add_step(struct modbus_job *job, enum modbus_action action,
                     const struct modbus_entry *entry, const struct modbus_field *field,
                     uint32_t raw)
{
	job->steps[job->step_count++] = (struct modbus_step){ action, raw, entry, field };
}

void modbus_plan_level(struct modbus_job *job, const struct modbus_entry *entry, bool active)
{
	add_step(job, MODBUS_STEP_ENSURE, entry, &entry->field,
	         active ? entry->command : !entry->command);
}

/* A bit acts on its edge; a value acts whenever it is written. */
static void give(struct modbus_job *job, const struct modbus_entry *entry)
{
	add_step(job, entry->field.width == 1 ? MODBUS_STEP_ENSURE : MODBUS_STEP_WRITE, entry,
	         &entry->field, entry->command);
}

/* All but those in `done`, if it is not NULL. */
static void lower_motions(struct modbus_job *job, const struct modbus_map *map,
                          const struct modbus_span *done)
{
	for (enum starter_point point = 0; starter_point_moves(point); point++)
		if (modbus_map_is_bit(map, point) && point != job->request.point &&
		    !(done && modbus_span_overlaps(done, &map->entries[point].field.span)))
			modbus_plan_level(job, &map->entries[point], false);
}

/* Only once every motion is low: a starter that is handed over acts on the bits that it finds. */
static void take_control(struct modbus_job *job, const struct modbus_map *map)
{
	if (map->control_enable.access)
		modbus_plan_level(job, &map->control_enable, true);
}

static void plan_motion(struct modbus_job *job, const struct modbus_map *map)
{
	const struct modbus_entry *entry = &map->entries[job->request.point];

	if (entry->field.width == 1)
		modbus_plan_level(job, entry, false);
	lower_motions(job, map, NULL);
	for (enum starter_point stop = POINT_STOP; starter_point_stops(stop); stop++)
		if (modbus_map_has_own_bit(map, stop))
			modbus_plan_level(job, &map->entries[stop], false);
	take_control(job, map);
	give(job, entry);
}

/* A stop that is only the run bit's low level does not end a motion that has a coil elsewhere. */
static void plan_stop(struct modbus_job *job, const struct modbus_image *image)
{
	const struct modbus_map *map = image->map;
	const struct modbus_entry *entry = &map->entries[job->request.point];

	if (image->last_motion != POINT_COUNT && entry->field.width == 1 &&
	    !modbus_map_has_own_bit(map, job->request.point)) {
		const struct modbus_entry *motion = &map->entries[image->last_motion];

		if (motion->field.span.table == MODBUS_TABLE_COIL &&
		    !modbus_span_overlaps(&motion->field.span, &entry->field.span))
			add_step(job, MODBUS_STEP_WRITE, motion, &motion->field, 0);
	}
	add_step(job, MODBUS_STEP_WRITE, entry, &entry->field, entry->command);
	lower_motions(job, map, &entry->field.span);
	take_control(job, map);
}

/* Some starters act on a run bit that they find high after a reset, or on going remote. */
static void plan_other_command(struct modbus_job *job, const struct modbus_image *image)
{
	const enum starter_point point = job->request.point;
	const struct modbus_map *map = image->map;

	if (point == POINT_FAULT_RESET && modbus_image_is_at_rest(image)) {
		lower_motions(job, map, NULL);
		take_control(job, map);
	}
	if (point == POINT_REMOTE && !modbus_image_is_live(image))
		lower_motions(job, map, NULL);
	if (modbus_map_is_pulse(map, point))
		modbus_plan_level(job, &map->entries[point], false);
	give(job, &map->entries[point]);
}

static void plan_read(struct modbus_job *job, const struct modbus_entry *entry)
{
	if (entry->has_enable)
		add_step(job, MODBUS_STEP_READ, entry, &entry->enable, 0);
	add_step(job, MODBUS_STEP_READ, entry, &job->field, 0);
}

static void plan_write(struct modbus_job *job, const struct modbus_entry *entry)
{
	const enum starter_point_kind kind = starter_points[job->request.point].kind;
	const bool is_off = entry->has_enable && job->request.value == 0;
	uint32_t raw = 0;

	if (!is_off && !modbus_entry_encode(entry, job->request.value, &raw)) {
		job->result = STARTER_BAD_VALUE;
		job->failure = (struct modbus_failure){ .kind = MODBUS_FAILURE_OUT_OF_RANGE,
			                                .span = job->field.span };
		return;
	}
	job->value = job->expected = modbus_entry_decode(entry, raw);
	if (!is_off)
		add_step(job, MODBUS_STEP_WRITE, entry, &job->field, raw);
	if (entry->has_enable)
		add_step(job, MODBUS_STEP_WRITE, entry, &entry->enable, !is_off);
	/* A starter may acknowledge a value and keep another. */
	if (entry->no_read_back || (kind != STARTER_KIND_PARAMETER &&
	                            kind != STARTER_KIND_NUMBERED && kind != STARTER_KIND_OUTPUT))
		return;
	job->read_back = job->step_count;
	plan_read(job, entry);
}

void modbus_plan(struct modbus_job *job, const struct modbus_image *image)
{
	const enum starter_point point = job->request.point;
	const struct modbus_entry *entry = &image->map->entries[point];

	job->field = entry->field;
	if (point == POINT_FAULT_CAUSE) {
		job->value = (int32_t)image->status.fault.cause;
		job->result = STARTER_DONE;
	} else if (point == POINT_NUMBERED &&
	           !modbus_map_numbered(image->map, job->request.number, &job->field)) {
		job->result = STARTER_UNSUPPORTED;
	} else if (!job->request.write) {
		plan_read(job, entry);
	} else if (starter_point_moves(point)) {
		plan_motion(job, image->map);
	} else if (starter_point_stops(point)) {
		plan_stop(job, image);
	} else if (starter_points[point].kind == STARTER_KIND_COMMAND) {
		plan_other_command(job, image);
	} else {
		plan_write(job, entry);
	}
}
