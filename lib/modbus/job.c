#include "modbus/job.h"

static bool is_command_bit(const struct modbus_map *map, enum starter_point point)
{
	return starter_points[point].kind == STARTER_KIND_COMMAND &&
	       map->entries[point].field.width == 1;
}

static bool is_pulse(const struct modbus_map *map, enum starter_point point)
{
	return is_command_bit(map, point) && point != POINT_START && point != POINT_STOP;
}

static bool share_a_word(const struct modbus_field *a, const struct modbus_field *b)
{
	return modbus_span_overlaps(&a->span, &b->span);
}

static void add_step(struct modbus_job *job, enum modbus_action action,
                     const struct modbus_entry *entry, const struct modbus_field *field,
                     uint32_t raw)
{
	job->steps[job->step_count++] = (struct modbus_step){ action, entry, field, raw };
}

static void add_level(struct modbus_job *job, const struct modbus_entry *entry, bool active)
{
	add_step(job, MODBUS_STEP_ENSURE, entry, &entry->field,
	         active ? entry->command : !entry->command);
}

static void plan_command(struct modbus_job *job, const struct modbus_map *map)
{
	const enum starter_point point = job->request.point;
	const struct modbus_entry *entry = &map->entries[point];
	const struct modbus_entry *start = &map->entries[POINT_START];
	const struct modbus_entry *stop = &map->entries[POINT_STOP];
	const bool on_edge = is_command_bit(map, point) && point != POINT_STOP;

	if (on_edge)
		add_level(job, entry, false);
	/* A stop that has a bit of its own stays in force until a start releases it. */
	if (point == POINT_START && is_command_bit(map, POINT_STOP) &&
	    !(share_a_word(&start->field, &stop->field) && start->field.shift == stop->field.shift))
		add_level(job, stop, false);
	add_step(job, on_edge ? MODBUS_STEP_ENSURE : MODBUS_STEP_WRITE, entry, &entry->field,
	         entry->command);
	if (point == POINT_STOP && is_command_bit(map, POINT_START) &&
	    !share_a_word(&start->field, &stop->field))
		add_level(job, start, false);
}

static void plan_read(struct modbus_job *job, const struct modbus_entry *entry)
{
	if (entry->has_enable)
		add_step(job, MODBUS_STEP_READ, entry, &entry->enable, 0);
	add_step(job, MODBUS_STEP_READ, entry, &entry->field, 0);
}

static void plan_write(struct modbus_job *job, const struct modbus_entry *entry)
{
	const bool is_off = entry->has_enable && job->request.value == 0;
	uint32_t raw = 0;

	if (!is_off && !modbus_entry_encode(entry, job->request.value, &raw)) {
		job->result = STARTER_BAD_VALUE;
		return;
	}
	job->value = modbus_entry_decode(entry, raw);
	if (!is_off)
		add_step(job, MODBUS_STEP_WRITE, entry, &entry->field, raw);
	if (entry->has_enable)
		add_step(job, MODBUS_STEP_WRITE, entry, &entry->enable, !is_off);
	/* A starter may acknowledge a setting and keep another. */
	if (starter_points[job->request.point].kind == STARTER_KIND_PARAMETER)
		plan_read(job, entry);
}

void modbus_job_begin(struct modbus_job *job, const struct modbus_image *image,
                      const struct starter_request *request)
{
	const struct modbus_entry *entry = &image->map->entries[request->point];

	*job = (struct modbus_job){ .request = *request, .result = STARTER_PENDING };
	if (request->point == POINT_FAULT_CAUSE) {
		job->value = (int32_t)image->status.fault.cause;
		job->result = STARTER_DONE;
	} else if (!request->write) {
		plan_read(job, entry);
	} else if (starter_points[request->point].kind == STARTER_KIND_COMMAND) {
		plan_command(job, image->map);
	} else {
		plan_write(job, entry);
	}
}

void modbus_job_begin_lowering(struct modbus_job *job, const struct modbus_image *image)
{
	*job = (struct modbus_job){ .request.point = image->left_high, .result = STARTER_PENDING };
	add_level(job, &image->map->entries[image->left_high], false);
}

static void lower(const struct modbus_map *map, enum starter_point point,
                  const struct modbus_field *beside, uint16_t *word)
{
	if (is_command_bit(map, point) && share_a_word(&map->entries[point].field, beside))
		modbus_field_put(&map->entries[point].field, word, 0);
}

/* The bits around the step's own stay as they are, but for those that must not stay high. */
static uint16_t prepare_word(const struct modbus_job *job, const struct modbus_image *image,
                             uint16_t word)
{
	const struct modbus_step *step = &job->steps[job->step];

	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (is_pulse(image->map, point))
			lower(image->map, point, step->field, &word);
	/* Some starters restart if the run bit is high when their fault is reset. */
	if (job->request.point == POINT_STOP ||
	    (job->request.point == POINT_FAULT_RESET && image->status.tripped))
		lower(image->map, POINT_START, step->field, &word);
	return (uint16_t)((word | step->entry->set_mask) & ~step->entry->clear_mask);
}

struct modbus_request modbus_job_next(const struct modbus_job *job,
                                      const struct modbus_image *image, uint64_t now_us)
{
	const struct modbus_step *step = &job->steps[job->step];
	const bool is_shared = modbus_field_is_partial(step->field);
	const bool is_fresh = now_us < job->word_expires_us;
	const bool stop_knows =
		job->request.point == POINT_STOP && job->step == 0 && image->knows_stop_word;
	struct modbus_request request = { .span = step->field->span };

	if (step->action == MODBUS_STEP_READ ||
	    ((is_shared || step->action == MODBUS_STEP_ENSURE) && !is_fresh && !stop_knows))
		return request;
	request.write = true;
	request.multiple = step->entry->write_multiple;
	if (is_shared)
		request.words[0] =
			prepare_word(job, image, is_fresh ? job->word : image->stop_word);
	modbus_field_put(step->field, request.words, step->raw);
	return request;
}

static void next_step(struct modbus_job *job)
{
	if (++job->step == job->step_count)
		job->result = STARTER_DONE;
}

static void take_value(struct modbus_job *job, const uint16_t *words)
{
	const struct modbus_step *step = &job->steps[job->step];
	const uint32_t raw = modbus_field_get(step->field, words);

	if (step->field == &step->entry->field) {
		job->value = modbus_entry_decode(step->entry, raw);
	} else if (raw == 0) {
		job->value = 0;
		job->result = STARTER_DONE;
	}
	next_step(job);
}

/* Skips the steps that the word shows to be needless, such as one whose reply was lost. */
static void take_word(struct modbus_job *job, const struct modbus_image *image, uint16_t word,
                      uint64_t expires_us)
{
	const struct modbus_field *field = job->steps[job->step].field;
	const struct starter_status *status = &image->status;

	/* To lower the run bit of a motor that it is running would jolt the motor. */
	if (job->request.point == POINT_START && job->step == 0 &&
	    field == &image->map->entries[POINT_START].field && modbus_field_get(field, &word) &&
	    status->running && !status->stopping)
		job->result = STARTER_DONE;

	while (job->result == STARTER_PENDING) {
		const struct modbus_step *step = &job->steps[job->step];

		if (!share_a_word(step->field, field))
			return;
		if (step->action != MODBUS_STEP_ENSURE ||
		    modbus_field_get(step->field, &word) != step->raw) {
			job->word = word;
			job->word_expires_us = expires_us;
			return;
		}
		next_step(job);
	}
}

void modbus_job_reply(struct modbus_job *job, struct modbus_image *image,
                      const struct modbus_request *request, const struct modbus_reply *reply,
                      uint64_t expires_us)
{
	const struct modbus_step *step = &job->steps[job->step];
	const struct modbus_entry *stop = &image->map->entries[POINT_STOP];

	job->word_expires_us = 0;
	/* Whatever the outcome: a write may be carried out and not answered. */
	if (request->write && step->raw && is_pulse(image->map, job->request.point))
		image->left_high = job->request.point;

	if (reply->outcome != MODBUS_ANSWERED) {
		if (modbus_reply_is_transient(reply))
			return;
		/* A word that cannot be read has no bits to keep, and the stop must go out. */
		if (step->entry == stop && step->action == MODBUS_STEP_WRITE && !request->write)
			take_word(job, image, 0, expires_us);
		else
			modbus_job_give_up(job, reply);
		return;
	}
	if (share_a_word(step->field, &stop->field)) {
		image->stop_word = request->write ? request->words[0] : reply->words[0];
		image->knows_stop_word = true;
	}
	if (request->write)
		next_step(job);
	else if (step->action == MODBUS_STEP_READ)
		take_value(job, reply->words);
	else
		take_word(job, image, reply->words[0], expires_us);
}

static enum starter_result result_of(const struct modbus_reply *reply, bool is_write)
{
	if (reply->outcome != MODBUS_REJECTED)
		return STARTER_NO_ANSWER;
	switch (reply->exception) {
	case MODBUS_ILLEGAL_FUNCTION:
		/* This is also how a starter under local control refuses a write. */
		return is_write ? STARTER_REFUSED : STARTER_UNSUPPORTED;
	case MODBUS_ILLEGAL_ADDRESS:
		return STARTER_UNSUPPORTED;
	case MODBUS_ILLEGAL_VALUE:
		return is_write ? STARTER_BAD_VALUE : STARTER_UNSUPPORTED;
	case MODBUS_GATEWAY_PATH:
	case MODBUS_GATEWAY_TARGET:
		return STARTER_NO_ANSWER;
	default:
		return STARTER_REFUSED;
	}
}

void modbus_job_give_up(struct modbus_job *job, const struct modbus_reply *reply)
{
	const bool was_taken =
		job->request.write && job->steps[job->step].action == MODBUS_STEP_READ;

	job->result = was_taken ? STARTER_DONE : result_of(reply, job->request.write);
}
