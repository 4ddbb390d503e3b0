#include "modbus/plan.h"

static void add_step(struct modbus_job *job, enum modbus_action action,
                     const struct modbus_entry *entry, const struct modbus_field *field,
                     uint32_t raw)
{
	job->steps[job->step_count++] = (struct modbus_step){ action, raw, 0, entry, field };
}

void modbus_plan_level(struct modbus_job *job, const struct modbus_entry *entry, bool active)
{
	add_step(job, MODBUS_STEP_ENSURE, entry, &entry->field,
	         active ? entry->command : !entry->command);
}

/* A bit acts on its edge, but a stop's is written without a look. So is a value. */
static void give(struct modbus_job *job, const struct modbus_map *map, enum starter_point command)
{
	const struct modbus_entry *entry = &map->entries[command];
	const struct modbus_sequence *sequence = &map->sequences[command];
	const bool is_edge = entry->field.width == 1 && !starter_point_stops(command);

	if (sequence->count == 0)
		add_step(job, is_edge ? MODBUS_STEP_ENSURE : MODBUS_STEP_WRITE, entry,
		         &entry->field, entry->command);
	for (const struct modbus_item *item = sequence->items;
	     item < sequence->items + sequence->count; item++)
		job->steps[job->step_count++] =
			(struct modbus_step){ item->mask ? MODBUS_STEP_AWAIT : MODBUS_STEP_WRITE,
			                      item->word, item->mask, entry,
			                      item->mask ? &item->field : &entry->field };
}

static void fail(struct modbus_job *job, enum starter_result result, enum modbus_failure_kind kind)
{
	job->result = result;
	job->failure = (struct modbus_failure){ .kind = kind, .span = job->own.field.span };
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

static void plan_motion(struct modbus_job *job, const struct modbus_image *image)
{
	const struct modbus_map *map = image->map;
	const struct modbus_entry *entry = &map->entries[job->request.point];

	/* The first words of a sequence would jolt a motor that is running already. */
	if (map->sequences[job->request.point].count && modbus_image_is_live(image) &&
	    image->status.running) {
		job->result = STARTER_DONE;
		return;
	}
	if (entry->field.width == 1)
		modbus_plan_level(job, entry, false);
	lower_motions(job, map, NULL);
	for (enum starter_point stop = POINT_STOP; starter_point_stops(stop); stop++)
		if (modbus_map_has_own_bit(map, stop))
			modbus_plan_level(job, &map->entries[stop], false);
	take_control(job, map);
	give(job, map, job->request.point);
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
	give(job, map, job->request.point);
	lower_motions(job, map, &entry->field.span);
	take_control(job, map);
}

/*
 * Whole words in the register of the stop take away the word that runs the motor. And a starter
 * that has tripped since its last status may restart on a reset, if its run bit is still high.
 */
static bool disturbs_the_motor(const struct modbus_image *image, enum starter_point command)
{
	const struct modbus_map *map = image->map;
	const bool is_beside_stop = modbus_span_overlaps(&map->entries[command].field.span,
	                                                 &map->entries[POINT_STOP].field.span);
	const bool is_run_a_level =
		modbus_map_is_bit(map, POINT_STOP) && !modbus_map_has_own_bit(map, POINT_STOP);

	if (command == POINT_TRIP || image->status.tripped ||
	    (!starter_status_is_energised(&image->status) && image->unseen != MODBUS_START_UNSEEN))
		return false;
	if (map->sequences[command].count && is_beside_stop)
		return true;
	return command == POINT_FAULT_RESET &&
	       (is_run_a_level || (is_beside_stop && modbus_map_is_bit(map, command)));
}

/* Some starters act on a run bit that they find high after a reset, or on going remote. */
static void plan_other_command(struct modbus_job *job, const struct modbus_image *image)
{
	const enum starter_point point = job->request.point;
	const struct modbus_map *map = image->map;

	if (disturbs_the_motor(image, point)) {
		/* A starter that is not tripped needs no reset. */
		fail(job, point == POINT_FAULT_RESET ? STARTER_DONE : STARTER_REFUSED,
		     MODBUS_FAILURE_WOULD_STOP);
		return;
	}
	if (point == POINT_FAULT_RESET && modbus_image_is_at_rest(image)) {
		lower_motions(job, map, NULL);
		take_control(job, map);
	}
	if (point == POINT_REMOTE && !modbus_image_is_live(image))
		lower_motions(job, map, NULL);
	if (modbus_map_is_pulse(map, point))
		modbus_plan_level(job, &map->entries[point], false);
	give(job, map, point);
}

static void plan_read(struct modbus_job *job)
{
	const struct modbus_entry *entry = &job->own;

	if (entry->has_enable)
		add_step(job, MODBUS_STEP_READ, entry, &entry->enable, 0);
	add_step(job, MODBUS_STEP_READ, entry, &entry->field, 0);
}

static void plan_write(struct modbus_job *job, const struct modbus_map *map)
{
	const struct modbus_entry *entry = &job->own;
	const enum starter_point_kind kind = starter_points[job->request.point].kind;
	const bool is_setting = kind == STARTER_KIND_PARAMETER || kind == STARTER_KIND_NUMBERED ||
	                        kind == STARTER_KIND_REGISTER;
	const bool is_off = entry->has_enable && job->request.value == 0;
	uint32_t raw = 0;

	if (!is_off && !modbus_entry_encode(entry, job->request.value, &raw)) {
		fail(job, STARTER_BAD_VALUE, MODBUS_FAILURE_OUT_OF_RANGE);
		return;
	}
	job->value = job->expected = modbus_entry_decode(entry, raw);
	if (!is_off)
		add_step(job, MODBUS_STEP_WRITE, entry, &entry->field, raw);
	if (entry->has_enable)
		add_step(job, MODBUS_STEP_WRITE, entry, &entry->enable, !is_off);
	if (is_setting && map->entries[POINT_APPLY_PARAMETERS].access)
		give(job, map, POINT_APPLY_PARAMETERS);
	/* A starter may acknowledge a value and keep another. */
	if (entry->no_read_back || (!is_setting && kind != STARTER_KIND_OUTPUT))
		return;
	job->read_back = job->step_count;
	plan_read(job);
}

/* Fills `job->own`. False if the job has ended, or must first learn its basis. */
static bool find_entry(struct modbus_job *job, const struct modbus_map *map, int32_t basis)
{
	const struct starter_request *request = &job->request;
	struct modbus_entry *own = &job->own;

	*own = map->entries[request->point];
	if (request->point == POINT_REGISTER && request->place)
		*own = *(const struct modbus_entry *)request->place;
	if (request->point == POINT_NUMBERED &&
	    !modbus_map_numbered(map, request->number, &own->field))
		own->field.span.count = 0;

	if (own->field.span.count == 0)
		job->result = STARTER_UNSUPPORTED;
	else if ((request->point == POINT_REGISTER || request->point == POINT_NUMBERED) &&
	         request->write &&
	         (!(own->access & STARTER_WRITABLE) ||
	          modbus_map_commands_motor(map, &own->field.span)))
		job->result = STARTER_READ_ONLY;
	else if (own->has_basis && !basis && map->entries[own->basis].access)
		add_step(job, MODBUS_STEP_LEARN, &map->entries[own->basis],
		         &map->entries[own->basis].field, 0);
	else if (own->has_basis && !modbus_entry_on_basis(own, basis))
		fail(job, STARTER_REFUSED, MODBUS_FAILURE_NO_BASIS);
	return job->result == STARTER_PENDING && job->step_count == 0;
}

void modbus_plan(struct modbus_job *job, const struct modbus_image *image, int32_t basis)
{
	const enum starter_point point = job->request.point;
	const struct modbus_entry *entry = &image->map->entries[point];

	job->step_count = 0;
	if (point == POINT_FAULT_CAUSE) {
		job->value = (int32_t)image->status.fault.cause;
		job->result = STARTER_DONE;
	} else if (!find_entry(job, image->map, basis)) {
		return;
	} else if (!job->request.write) {
		plan_read(job);
	} else if (starter_point_moves(point)) {
		plan_motion(job, image);
	} else if (starter_point_stops(point)) {
		plan_stop(job, image);
	} else if (entry->repeats) {
		add_step(job, MODBUS_STEP_REPEAT, entry, &entry->field, 0);
	} else if (starter_points[point].kind == STARTER_KIND_COMMAND) {
		plan_other_command(job, image);
	} else {
		plan_write(job, image->map);
	}
}
