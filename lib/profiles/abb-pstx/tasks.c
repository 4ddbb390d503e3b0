/* Fieldbus tasks: parameters and the clock, behind a toggle bit (section 2 of the manual). */
#include "profiles/abb-pstx/parts.h"

#define SECONDS_A_DAY 86400

enum task {
	NO_TASK,
	READ_LOWER,
	WRITE,
	SET_CLOCK,
	READ_UPPER,
};

enum response {
	NO_RESPONSE,
	EXECUTED,
	NOT_EXECUTED,
};

enum error {
	ILLEGAL_NUMBER = 0,
	CANNOT_BE_CHANGED = 1,
	LIMIT_VIOLATED = 3,
	INVALID_ARGUMENT = 4,
	NO_ERROR = 5,
	INVALID_TASK = 6,
};

#define RAW(number_, min_, max_)                                                           \
	{                                                                                  \
		.number = (number_), .point = POINT_NUMBERED, .min = (min_), .max = (max_) \
	}
#define EVENT_GROUPS(number) RAW(number, 0, 127)
/* A parameter whose range or choices are not known. */
#define UNCHECKED(number) RAW(number, INT32_MIN, INT32_MAX)

/* From section 2.9, and one page of the list in ABB's manual 1SFC132081M0201. */
static const struct profile_parameter known[] = {
	{ .number = 24, .point = POINT_KICK_TIME, .decimals = 2, .max = INT32_MAX },
	RAW(52, 100, 3000), /* locked rotor: delay, trip time, level */
	RAW(53, 20, 1000),
	RAW(54, 5, 80),
	UNCHECKED(55), /* overload: mode, class, dual class */
	UNCHECKED(56),
	UNCHECKED(57),
	UNCHECKED(60), /* imbalance: operation, level, delay, trip time, groups */
	RAW(61, 10, 80),
	RAW(62, 1, 30),
	RAW(63, 1, 30),
	EVENT_GROUPS(64),
	RAW(65, 1, 1000), /* overvoltage: trip time, operation, level, groups */
	UNCHECKED(66),
	RAW(67, 170, 850),
	EVENT_GROUPS(68),
	EVENT_GROUPS(84), /* of overload, locked rotor, and the two underloads */
	EVENT_GROUPS(85),
	EVENT_GROUPS(86),
	EVENT_GROUPS(87),
	UNCHECKED(249), /* PT100 reset temperature */
};

static const struct profile_parameter real_time_clock = { .point = POINT_CLOCK, .max = INT32_MAX };

static enum task id_of(const struct pstx_task *task)
{
	return (enum task)(task->control >> 12 & 7);
}

static void respond(struct pstx_tasks *tasks, enum response response, unsigned value)
{
	tasks->toggle = tasks->served.toggle;
	tasks->response = (uint8_t)response;
	tasks->return_value = (uint16_t)value;
}

/* From 2000 to 2063, every fourth year is a leap year. */
static int32_t days_in_month(int32_t year, int32_t month)
{
	static const uint8_t days[] = { 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 };

	return days[month - 1] + (month == 2 && year % 4 == 0);
}

/* Section 2.7.1. Returns NO_ERROR if the arguments are a valid date and time. */
static enum error decode_time(const struct pstx_task *task, int32_t *seconds)
{
	const int32_t date = task->arguments[0];
	const int32_t time = task->arguments[1];
	const int32_t year = date >> 9 & 0x3F;
	const int32_t month = date >> 5 & 0x0F;
	const int32_t day = date & 0x1F;
	const int32_t hour = time >> 11;
	const int32_t minute = time >> 5 & 0x3F;
	const int32_t second = (time & 0x1F) << 1 | date >> 15;
	int32_t days = year * 365 + (year + 3) / 4 + day - 1;

	if (month < 1 || month > 12 || day < 1 || hour > 23 || minute > 59 || second > 59)
		return LIMIT_VIOLATED;
	if (day > days_in_month(year, month))
		return INVALID_ARGUMENT;
	for (int32_t earlier = 1; earlier < month; earlier++)
		days += days_in_month(year, earlier);
	*seconds = days * SECONDS_A_DAY + (hour * 60 + minute) * 60 + second;
	return NO_ERROR;
}

struct numbered_list pstx_numbers(const struct profile_binding *binding)
{
	const bool raw = binding->options[PSTX_RAW_PARAMETERS];

	return (struct numbered_list){ PSTX_FAMILY, known, CIP_COUNT(known),
		                       raw ? PSTX_HIGHEST_NUMBER : 0, raw };
}

/* NO_ERROR if the task has gone to the starter. A clock that can be read is first compared. */
static enum error begin(struct profile_binding *binding, struct pstx_tasks *tasks, uint64_t now_us)
{
	const struct pstx_task *task = &tasks->served;
	const enum task id = id_of(task);
	const struct numbered_list list = pstx_numbers(binding);
	struct profile_parameter parameter = real_time_clock;
	int32_t value = (int32_t)((uint32_t)task->arguments[1] << 16 | task->arguments[0]);
	const bool writes =
		id == WRITE ||
		(id == SET_CLOCK && !(binding->starter->access[POINT_CLOCK] & STARTER_READABLE));
	enum error error = NO_ERROR;

	if (id > READ_UPPER)
		return INVALID_TASK;
	if (id != SET_CLOCK &&
	    !numbered_find(binding, &list, task->control & PSTX_HIGHEST_NUMBER, &parameter))
		return ILLEGAL_NUMBER;
	if (id == WRITE || id == SET_CLOCK) {
		if (binding->options[PSTX_AO_1] || binding->options[PSTX_AO_2])
			return INVALID_ARGUMENT;
		if (task->is_stale)
			return CANNOT_BE_CHANGED;
	}
	if (id == SET_CLOCK)
		error = decode_time(task, &value);
	if (error == NO_ERROR)
		numbered_begin(&tasks->request, binding->starter, &parameter,
		               writes ? &value : NULL, now_us);
	return error;
}

/* The clock has been read. A time that has waited for a silent starter is no longer right. */
static void set_clock(struct starter *starter, struct pstx_tasks *tasks, uint64_t now_us)
{
	int32_t seconds = 0;

	decode_time(&tasks->served, &seconds);
	if (tasks->request.is_late)
		respond(tasks, NOT_EXECUTED, CANNOT_BE_CHANGED);
	else if (tasks->request.value == seconds)
		respond(tasks, NOT_EXECUTED, NO_ERROR);
	else
		numbered_begin(&tasks->request, starter, &real_time_clock, &seconds, now_us);
}

static void conclude(struct starter *starter, struct pstx_tasks *tasks, uint64_t now_us)
{
	const struct numbered_request *request = &tasks->request;
	const enum task id = id_of(&tasks->served);

	if (request->result == STARTER_UNSUPPORTED && id != SET_CLOCK)
		respond(tasks, NOT_EXECUTED, ILLEGAL_NUMBER);
	else if (request->result == STARTER_BAD_VALUE)
		respond(tasks, NOT_EXECUTED, LIMIT_VIOLATED);
	else if (request->result != STARTER_DONE)
		respond(tasks, NOT_EXECUTED, CANNOT_BE_CHANGED);
	else if (request->write)
		respond(tasks, EXECUTED, 0);
	else if (id == SET_CLOCK)
		set_clock(starter, tasks, now_us);
	else
		respond(tasks, EXECUTED, (uint32_t)request->value >> (id == READ_UPPER ? 16 : 0));
}

static void collect(struct starter *starter, struct pstx_tasks *tasks, uint64_t now_us)
{
	while (numbered_collect(&tasks->request, starter, now_us))
		conclude(starter, tasks, now_us);
}

uint64_t pstx_run_tasks(struct profile_binding *binding, uint64_t now_us)
{
	struct pstx_tasks *tasks = &((struct pstx_state *)binding->state)->tasks;
	enum error error;

	collect(binding->starter, tasks, now_us);
	if (tasks->request.stage == NUMBERED_SENT || tasks->wanted.toggle == tasks->served.toggle)
		return STARTER_NEVER;
	tasks->served = tasks->wanted;
	tasks->request.stage = NUMBERED_NONE;
	if (id_of(&tasks->served) == NO_TASK) {
		respond(tasks, NO_RESPONSE, 0);
		return STARTER_NEVER;
	}
	error = begin(binding, tasks, now_us);
	if (error != NO_ERROR)
		respond(tasks, NOT_EXECUTED, error);
	collect(binding->starter, tasks, now_us);
	return STARTER_NEVER;
}

void pstx_post_task(struct profile_binding *binding, const struct pstx_task *task, uint64_t now_us)
{
	struct pstx_tasks *tasks = &((struct pstx_state *)binding->state)->tasks;

	if (task->toggle == tasks->wanted.toggle)
		return;
	tasks->wanted = *task;
	/* A PLC that gives up on a task must not take an older answer for that of its next. */
	if (task->toggle == tasks->toggle) {
		tasks->response = NO_RESPONSE;
		tasks->return_value = 0;
	}
	pstx_run_tasks(binding, now_us);
}
