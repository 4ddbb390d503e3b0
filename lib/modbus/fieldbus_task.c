#include "modbus/fieldbus_task.h"

/* The starter renews its answers every 20 ms. */
#define PATIENCE_US 500000
#define SECONDS_PER_DAY 86400

static unsigned days_of(unsigned year, unsigned month)
{
	static const uint8_t days[] = { 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 };

	return month == 2 && year % 4 == 0 ? 29 : days[month - 1];
}

/* Section 2.7.1. The seconds' lowest bit travels with the date. */
static void pack_time(uint32_t since_2000_s, uint16_t arguments[2])
{
	const unsigned of_day_s = since_2000_s % SECONDS_PER_DAY;
	unsigned day = since_2000_s / SECONDS_PER_DAY + 1;
	unsigned month = 1;
	unsigned year = 0;

	while (day > days_of(year, month)) {
		day -= days_of(year, month);
		year += month == 12;
		month = month % 12 + 1;
	}
	arguments[0] = (uint16_t)(of_day_s % 2 << 15 | year << 9 | month << 5 | day);
	arguments[1] =
		(uint16_t)(of_day_s / 3600 << 11 | of_day_s / 60 % 60 << 5 | of_day_s % 60 / 2);
}

static void fill_task(const struct modbus_tasks *tasks, uint16_t words[MODBUS_WRITE_LIMIT])
{
	const struct modbus_request *request = &tasks->request;
	const unsigned number = request->span.address / 2U;
	enum modbus_task task = tasks->has_low ? MODBUS_TASK_READ_HIGH : MODBUS_TASK_READ_LOW;

	if (number == MODBUS_TASKS_CLOCK) {
		words[0] = MODBUS_TASK_SET_CLOCK << MODBUS_TASK_SHIFT;
		pack_time((uint32_t)request->words[1] << 16 | request->words[0], &words[1]);
		return;
	}
	if (request->write) {
		task = MODBUS_TASK_WRITE;
		words[1] = request->words[0];
		words[2] = request->words[1];
	}
	words[0] = (uint16_t)(task << MODBUS_TASK_SHIFT | number);
}

struct modbus_request modbus_tasks_next(struct modbus_tasks *tasks, const struct modbus_map *map,
                                        const struct modbus_request *request)
{
	const struct modbus_tasks_layout *layout = &map->tasks;
	struct modbus_request write = { .span = layout->toggle, .write = true, .multiple = true };

	if (tasks->phase == MODBUS_TASKS_IDLE || request->write != tasks->request.write ||
	    request->span.address != tasks->request.span.address)
		*tasks = (struct modbus_tasks){ .phase = MODBUS_TASKS_LEARN_TOGGLE,
			                        .request = *request };
	switch (tasks->phase) {
	case MODBUS_TASKS_LEARN_TOGGLE:
		return (struct modbus_request){ .span = layout->toggle };
	case MODBUS_TASKS_POST:
		write.span = layout->task;
		fill_task(tasks, write.words);
		return write;
	case MODBUS_TASKS_FLIP:
		write.words[0] = !tasks->toggle;
		return write;
	case MODBUS_TASKS_COLLECT:
		return (struct modbus_request){ .span = layout->result };
	default:
		return (struct modbus_request){ .span = layout->response };
	}
}

static bool reject(struct modbus_reply *reply, enum modbus_exception exception)
{
	*reply = (struct modbus_reply){ .outcome = MODBUS_REJECTED,
		                        .exception = (uint8_t)exception };
	return true;
}

static bool take_error(const struct modbus_tasks *tasks, struct modbus_reply *reply)
{
	switch (tasks->result) {
	case MODBUS_TASK_BAD_NUMBER:
	case MODBUS_TASK_BAD_TASK:
		return reject(reply, MODBUS_ILLEGAL_ADDRESS);
	case MODBUS_TASK_OUT_OF_RANGE:
	case MODBUS_TASK_BAD_ARGUMENT:
		return reject(reply, MODBUS_ILLEGAL_VALUE);
	case MODBUS_TASK_NO_ERROR: /* nothing had to change */
		return tasks->request.write || reject(reply, MODBUS_DEVICE_FAILURE);
	default:
		return reject(reply, MODBUS_DEVICE_FAILURE);
	}
}

static bool take_result(struct modbus_tasks *tasks, struct modbus_reply *reply)
{
	if (tasks->failed)
		return take_error(tasks, reply);
	if (tasks->has_low) {
		reply->words[0] = tasks->low;
		reply->words[1] = tasks->result;
		return true;
	}
	tasks->low = tasks->result;
	tasks->has_low = true;
	tasks->phase = MODBUS_TASKS_POST;
	return false;
}

static bool await(struct modbus_tasks *tasks, struct modbus_reply *reply, uint64_t now_us)
{
	const uint16_t *bits = reply->words;

	if (bits[MODBUS_TASK_TOGGLE] != tasks->toggle)
		return now_us >= tasks->patience_ends_us && reject(reply, MODBUS_GATEWAY_TARGET);
	if (tasks->phase == MODBUS_TASKS_AWAIT_FREE) {
		tasks->phase = MODBUS_TASKS_POST;
		return false;
	}
	/* With neither, it has rebooted and lost the task. */
	if (bits[MODBUS_TASK_DONE] == bits[MODBUS_TASK_FAILED])
		return reject(reply, MODBUS_GATEWAY_TARGET);
	if (tasks->phase == MODBUS_TASKS_CONFIRM)
		return take_result(tasks, reply);
	tasks->failed = bits[MODBUS_TASK_FAILED];
	tasks->phase = MODBUS_TASKS_COLLECT;
	return tasks->request.write && !tasks->failed;
}

static bool advance(struct modbus_tasks *tasks, struct modbus_reply *reply, uint64_t now_us)
{
	switch (tasks->phase) {
	case MODBUS_TASKS_LEARN_TOGGLE:
		tasks->toggle = reply->words[0];
		tasks->phase = MODBUS_TASKS_AWAIT_FREE;
		break;
	case MODBUS_TASKS_POST:
		tasks->phase = MODBUS_TASKS_FLIP;
		break;
	case MODBUS_TASKS_FLIP:
		tasks->toggle = !tasks->toggle;
		tasks->phase = MODBUS_TASKS_AWAIT_DONE;
		break;
	case MODBUS_TASKS_COLLECT:
		tasks->result = reply->words[0];
		tasks->phase = MODBUS_TASKS_CONFIRM;
		break;
	default:
		return await(tasks, reply, now_us);
	}
	tasks->patience_ends_us = now_us + PATIENCE_US;
	return false;
}

bool modbus_tasks_reply(struct modbus_tasks *tasks, struct modbus_reply *reply, uint64_t now_us)
{
	if (reply->outcome == MODBUS_ANSWERED && !advance(tasks, reply, now_us))
		return false;
	tasks->phase = MODBUS_TASKS_IDLE;
	return true;
}
