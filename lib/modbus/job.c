#include "modbus/job.h"

#include "modbus/plan.h"

#include <stdlib.h>

/* A starter may round a quantity by this share of it, and an output by this share of its range. */
#define ROUNDING_SHARE 100
#define OUTPUT_ROUNDING_SHARE 500

void modbus_job_begin(struct modbus_job *job, const struct modbus_image *image,
                      const struct starter_request *request, int32_t basis)
{
	*job = (struct modbus_job){ .request = *request, .result = STARTER_PENDING };
	modbus_plan(job, image, basis);
}

void modbus_job_begin_lowering(struct modbus_job *job, const struct modbus_image *image)
{
	*job = (struct modbus_job){ .request = { .point = image->left_high, .write = true },
		                    .result = STARTER_PENDING };
	modbus_plan_level(job, &image->map->entries[image->left_high], false);
}

static bool is_in(const struct modbus_span *span, const struct modbus_field *field)
{
	return modbus_span_contains(span, &field->span);
}

/* Such a command may take the run command away. */
static bool rules_the_motor(enum starter_point point)
{
	return starter_point_moves(point) || starter_point_stops(point) || point == POINT_TRIP;
}

/* Whether `word`, in the register of `span`, is one of the map's whole words that start. */
static bool is_a_motion_word(const struct modbus_map *map, const struct modbus_span *span,
                             uint16_t word)
{
	for (enum starter_point point = 0; starter_point_moves(point); point++)
		if (map->entries[point].field.width > 1 &&
		    is_in(span, &map->entries[point].field) && word == map->entries[point].command)
			return true;
	return false;
}

/* The bits around the step's own stay as they are, but for those that must not stay high. */
static uint16_t prepare_word(const struct modbus_job *job, const struct modbus_image *image,
                             uint16_t word)
{
	const struct modbus_step *step = &job->steps[job->step];
	const struct modbus_map *map = image->map;
	const bool ends_motions =
		rules_the_motor(job->request.point) || modbus_image_is_at_rest(image);

	if (ends_motions && is_a_motion_word(map, &step->field->span, word))
		return map->entries[POINT_STOP].command;
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (modbus_map_is_bit(map, point) &&
		    is_in(&step->field->span, &map->entries[point].field) &&
		    (starter_point_moves(point) ? ends_motions : modbus_map_is_pulse(map, point)))
			modbus_field_put(&map->entries[point].field, &word, 0);
	return (uint16_t)((word | step->entry->set_mask) & ~step->entry->clear_mask);
}

/* Most coils will be low already, so check as many as possible with one read. */
static struct modbus_span span_to_check(const struct modbus_job *job, const struct modbus_map *map)
{
	struct modbus_span span = job->steps[job->step].field->span;
	const struct modbus_span *block = modbus_map_block(map, &span);

	if (!block || span.table != MODBUS_TABLE_COIL)
		return span;
	for (unsigned i = job->step + 1U; i < job->step_count; i++)
		if (is_in(block, job->steps[i].field))
			modbus_span_widen(&span, &job->steps[i].field->span, MODBUS_BIT_READ_LIMIT);
	return span;
}

static bool is_the_stop(const struct modbus_job *job, const struct modbus_image *image)
{
	return starter_point_stops(job->request.point) &&
	       job->steps[job->step].entry == &image->map->entries[job->request.point];
}

static bool only_reads(const struct modbus_step *step)
{
	return step->action == MODBUS_STEP_READ || step->action == MODBUS_STEP_AWAIT ||
	       step->action == MODBUS_STEP_LEARN;
}

struct modbus_request modbus_job_next(const struct modbus_job *job,
                                      const struct modbus_image *image, uint64_t now_us)
{
	const struct modbus_step *step = &job->steps[job->step];
	const bool repeats = step->action == MODBUS_STEP_REPEAT;
	const bool is_shared = repeats || modbus_field_is_partial(step->field);
	const bool is_fresh = now_us < job->word_expires_us;
	const bool needs_no_read =
		is_the_stop(job, image) && (image->knows_stop_word || image->is_unreadable);
	const uint16_t stop_word =
		image->knows_stop_word ? image->stop_word : image->map->entries[POINT_STOP].blind;
	struct modbus_request request = { .span = step->field->span };

	if (step->action == MODBUS_STEP_ENSURE && !is_fresh)
		return (struct modbus_request){ .span = span_to_check(job, image->map) };
	if (only_reads(step) || (is_shared && !is_fresh && !needs_no_read))
		return request;
	request = modbus_rtu_write_of(step->entry, step->field);
	if (is_shared)
		request.words[0] = prepare_word(job, image, is_fresh ? job->word : stop_word);
	if (!repeats)
		modbus_field_put(step->field, request.words, step->raw);
	return request;
}

static void next_step(struct modbus_job *job)
{
	job->is_checking = false;
	if (++job->step == job->step_count)
		job->result = STARTER_DONE;
}

static bool is_as_expected(const struct modbus_job *job)
{
	const struct starter_point_info *info = &starter_points[job->request.point];
	const int64_t error = llabs((int64_t)job->value - job->expected);

	if (info->unit[0] == '\0')
		return error == 0;
	return error <= llabs(job->expected) / ROUNDING_SHARE ||
	       (info->kind == STARTER_KIND_OUTPUT && error <= info->max / OUTPUT_ROUNDING_SHARE);
}

static void note_other_value(struct modbus_job *job)
{
	const struct modbus_request write = modbus_rtu_write_of(&job->own, &job->own.field);

	job->failure = (struct modbus_failure){ .kind = MODBUS_FAILURE_ALTERED,
		                                .span = write.span,
		                                .function = modbus_rtu_function(&write) };
}

static enum modbus_progress take_value(struct modbus_job *job, const uint16_t *words)
{
	const struct modbus_step *step = &job->steps[job->step];
	const uint32_t raw = modbus_field_get(step->field, words);
	const bool is_enable = step->field == &step->entry->enable;

	if (is_enable && raw != 0) {
		job->step++;
		return MODBUS_JOB_GOES_ON;
	}
	if (!modbus_entry_is_number(step->entry, raw) && !is_enable) {
		job->failure = (struct modbus_failure){ .kind = MODBUS_FAILURE_NO_NUMBER,
			                                .span = step->field->span };
		job->result = STARTER_REFUSED;
		return MODBUS_JOB_GOES_ON;
	}
	job->value = is_enable ? 0 : modbus_entry_decode(step->entry, raw);
	if (!job->request.write || is_as_expected(job)) {
		job->result = STARTER_DONE;
		return MODBUS_JOB_GOES_ON;
	}
	if (job->is_refused) {
		modbus_job_give_up(job);
		return MODBUS_JOB_GOES_ON;
	}
	note_other_value(job);
	job->step = job->read_back;
	return MODBUS_JOB_UNSETTLED;
}

static enum modbus_progress take_reading(struct modbus_job *job, const struct modbus_image *image,
                                         const uint16_t *words)
{
	const struct modbus_step *step = &job->steps[job->step];

	if (step->action == MODBUS_STEP_READ)
		return take_value(job, words);
	if (step->action == MODBUS_STEP_LEARN) {
		const int32_t basis =
			modbus_entry_decode(step->entry, modbus_field_get(step->field, words));

		/* A basis of 0 is impossible, and must not pass for one that is unknown. */
		modbus_plan(job, image, basis ? basis : -1);
	} else if ((words[0] & step->mask) == step->raw) {
		job->failure.kind = MODBUS_NO_FAILURE;
		next_step(job);
	} else {
		job->failure = (struct modbus_failure){ .kind = MODBUS_FAILURE_NO_STATE,
			                                .span = step->field->span,
			                                .wanted = (int32_t)step->raw,
			                                .held = words[0] };
		return MODBUS_JOB_WAITS;
	}
	return MODBUS_JOB_GOES_ON;
}

/*
 * A motor that was started by key, or through another register, leaves this word saying "stop".
 * Whether a starter obeys that when it is written again, no manual says. So it is not written.
 */
static bool would_stop(const struct modbus_job *job, const struct modbus_image *image)
{
	const struct modbus_span *span = &job->steps[job->step].field->span;

	if (rules_the_motor(job->request.point) || !modbus_image_is_live(image))
		return false;
	for (enum starter_point stop = POINT_STOP; starter_point_stops(stop); stop++)
		if (is_in(span, &image->map->entries[stop].field) &&
		    modbus_map_commands(image->map, stop, job->word, job->word))
			return true;
	return false;
}

static void leave_unwritten(struct modbus_job *job)
{
	const struct modbus_step *step = &job->steps[job->step];

	/* A live motor has no trip to reset, and the model repeats an output that is unanswered. */
	if (job->request.point == POINT_FAULT_RESET || job->request.point == POINT_KEEP_ALIVE)
		job->result = STARTER_DONE;
	else if (starter_points[job->request.point].kind != STARTER_KIND_OUTPUT)
		job->result = STARTER_REFUSED;
	else
		job->result = modbus_field_get(step->field, &job->word) == step->raw
		                      ? STARTER_DONE
		                      : STARTER_NO_ANSWER;
	job->failure = (struct modbus_failure){ .kind = MODBUS_FAILURE_WOULD_STOP,
		                                .span = step->field->span };
}

/* To lower the bit of a motion that is under way would jolt the motor. */
static bool is_under_way(const struct modbus_job *job, const struct modbus_image *image)
{
	const enum starter_point point = job->request.point;

	return starter_point_moves(point) && job->step == 0 &&
	       job->steps[0].entry == &image->map->entries[point] && modbus_image_is_live(image);
}

/* Skips the steps that the words show to be needless, such as one whose reply was lost. */
static enum modbus_progress take_words(struct modbus_job *job, const struct modbus_image *image,
                                       const struct modbus_span *span, const uint16_t *words,
                                       uint64_t expires_us)
{
	while (job->result == STARTER_PENDING && is_in(span, job->steps[job->step].field)) {
		const struct modbus_step *step = &job->steps[job->step];

		job->word = words[step->field->span.address - span->address];
		if (step->action == MODBUS_STEP_ENSURE &&
		    modbus_field_get(step->field, &job->word) == step->raw) {
			next_step(job);
		} else if (job->is_checking) {
			job->failure =
				(struct modbus_failure){ .kind = MODBUS_FAILURE_BIT_STAYS_HIGH,
				                         .span = step->field->span };
			return MODBUS_JOB_UNSETTLED;
		} else if (is_under_way(job, image)) {
			job->result = STARTER_DONE;
		} else if (would_stop(job, image)) {
			leave_unwritten(job);
		} else {
			job->word_expires_us = expires_us;
			break;
		}
	}
	return MODBUS_JOB_GOES_ON;
}

static bool gives_the_command(const struct modbus_job *job, const struct modbus_image *image)
{
	const struct modbus_step *step = &job->steps[job->step];

	/* Only the starter knows for sure which word of a sequence acts. */
	return step->entry == &image->map->entries[job->request.point] &&
	       (step->raw == step->entry->command || step->field->width > 1);
}

/* Called for every outcome, since a write may be carried out and not answered. */
static void note_write(struct modbus_job *job, struct modbus_image *image)
{
	const enum starter_point point = job->request.point;

	job->has_written = true;
	if (!gives_the_command(job, image))
		return;
	if (starter_point_moves(point)) {
		image->unseen = MODBUS_START_UNSEEN;
		image->last_motion = point;
	} else if (starter_point_stops(point)) {
		image->unseen = MODBUS_STOP_UNSEEN;
	} else if (modbus_map_is_pulse(image->map, point)) {
		image->left_high = point;
	}
}

/* The echo is checked only for values. Whether a command worked is judged by the status. */
static void take_acknowledgement(struct modbus_job *job, const struct modbus_reply *reply)
{
	const struct modbus_step *step = &job->steps[job->step];

	job->is_slow |= reply->exception == MODBUS_ACKNOWLEDGE;
	if (reply->is_altered && step->field == &job->own.field) {
		job->value = modbus_entry_decode(step->entry,
		                                 modbus_field_get(step->field, reply->words));
		job->is_altered = !is_as_expected(job);
	}
	if (job->is_altered && !job->read_back) {
		note_other_value(job);
		modbus_job_give_up(job);
	} else {
		next_step(job);
	}
}

/* If that bit stayed high, the motor could later run in a way that nobody wants. */
static bool lowers_another_motion(const struct modbus_job *job, const struct modbus_image *image)
{
	const struct modbus_step *step = &job->steps[job->step];

	for (enum starter_point point = 0; starter_point_moves(point); point++)
		if (step->entry == &image->map->entries[point])
			return point != job->request.point && step->action == MODBUS_STEP_ENSURE;
	return false;
}

static void take_refusal(struct modbus_job *job, const struct modbus_request *request)
{
	job->is_refused = request->write && job->read_back &&
	                  starter_points[job->request.point].kind == STARTER_KIND_OUTPUT;
	if (job->is_refused)
		job->step = job->read_back;
	else
		modbus_job_give_up(job);
}

static enum modbus_progress take_failure(struct modbus_job *job, struct modbus_image *image,
                                         const struct modbus_request *request,
                                         const struct modbus_reply *reply)
{
	const bool is_lost = modbus_reply_is_lost(reply);

	if (job->is_refused) {
		modbus_job_give_up(job);
		return MODBUS_JOB_GOES_ON;
	}
	job->failure = modbus_failure_of(request, reply);
	/* The start may have been carried out, and the motor stopped again by hand since. */
	if (is_lost && request->write && starter_point_moves(job->request.point) &&
	    gives_the_command(job, image))
		job->result = STARTER_NO_ANSWER;
	/* A stop does not wait for a word that the starter will not give. */
	else if (is_the_stop(job, image) && !request->write)
		image->is_unreadable = true;
	else if (modbus_reply_is_busy(reply))
		return MODBUS_JOB_BUSY;
	else if (is_lost)
		return MODBUS_JOB_MISSED;
	else
		take_refusal(job, request);
	return MODBUS_JOB_GOES_ON;
}

enum modbus_progress modbus_job_reply(struct modbus_job *job, struct modbus_image *image,
                                      const struct modbus_request *request,
                                      const struct modbus_reply *reply, uint64_t expires_us)
{
	const struct modbus_field *stop = &image->map->entries[POINT_STOP].field;

	job->word_expires_us = 0;
	if (request->write)
		note_write(job, image);
	if (reply->outcome != MODBUS_ANSWERED)
		return take_failure(job, image, request, reply);
	if (modbus_field_is_partial(stop) && is_in(&request->span, stop)) {
		image->stop_word =
			(request->write ? request->words
		                        : reply->words)[stop->span.address - request->span.address];
		image->knows_stop_word = true;
	}
	if (request->write) {
		job->failure.kind = MODBUS_NO_FAILURE;
		if (lowers_another_motion(job, image))
			job->is_checking = true;
		else
			take_acknowledgement(job, reply);
	} else if (only_reads(&job->steps[job->step])) {
		return take_reading(job, image, reply->words);
	} else {
		return take_words(job, image, &request->span, reply->words, expires_us);
	}
	return MODBUS_JOB_GOES_ON;
}

void modbus_job_rewind(struct modbus_job *job)
{
	job->step = 0;
	job->is_checking = false;
	job->word_expires_us = 0;
}

static enum starter_result result_of_exception(uint8_t exception, bool is_write)
{
	switch (exception) {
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

/* Exceptions 1 to 4 are final answers. "Busy" and a lost reply are not. */
static bool is_refused_for_good(const struct modbus_failure *failure)
{
	return failure->kind == MODBUS_FAILURE_EXCEPTION &&
	       failure->exception <= MODBUS_DEVICE_FAILURE;
}

void modbus_job_give_up(struct modbus_job *job)
{
	const struct modbus_failure *failure = &job->failure;
	const bool is_reading_back =
		job->read_back && job->step >= job->read_back && !job->is_refused;

	if (is_reading_back && (job->is_altered || !is_as_expected(job)))
		note_other_value(job);
	if (failure->kind == MODBUS_FAILURE_ALTERED)
		job->result = STARTER_BAD_VALUE;
	else if (failure->kind == MODBUS_FAILURE_BIT_STAYS_HIGH ||
	         failure->kind == MODBUS_FAILURE_NO_STATE)
		job->result = STARTER_REFUSED;
	else if (is_reading_back && !job->is_slow && is_refused_for_good(failure))
		job->result = STARTER_DONE; /* it cannot be read, so trust the acknowledgement */
	else if (failure->kind == MODBUS_FAILURE_EXCEPTION)
		job->result = result_of_exception(failure->exception, job->request.write);
	else
		job->result = STARTER_NO_ANSWER;
	/* take_failure() has dealt with starts that may have arrived. This one has not. */
	if (job->result == STARTER_NO_ANSWER && starter_point_moves(job->request.point))
		job->result = STARTER_REFUSED;
}
