#include "devicenet-sim/fieldbus_task.h"

#include "modbus/fieldbus_task.h"

#include <modbus.h>
#include <string.h>
#include <time.h>

#define START_OF_2000_S 946684800

/* What the fieldbus tasks hold at that index of `span`, or NULL. */
static uint16_t *word_at(struct sim_registers *registers, const struct modbus_span *span,
                         unsigned index)
{
	const struct modbus_tasks_layout *layout = &registers->map->tasks;
	const struct modbus_span word = { span->table, (uint16_t)(span->address + index), 1 };
	struct sim_tasks *tasks = &registers->tasks;

	if (modbus_span_contains(&layout->task, &word))
		return &tasks->task[word.address - layout->task.address];
	if (modbus_span_contains(&layout->response, &word))
		return &tasks->response[word.address - layout->response.address];
	if (modbus_span_contains(&layout->toggle, &word))
		return &tasks->toggle;
	return modbus_span_contains(&layout->result, &word) ? &tasks->result : NULL;
}

int sim_tasks_read(struct sim_registers *registers, const struct modbus_span *span, uint16_t *words)
{
	const int exception = sim_registers_read(registers, span, words);
	unsigned own = 0;

	for (unsigned i = 0; i < span->count; i++) {
		const uint16_t *word = word_at(registers, span, i);

		if (word)
			words[i] = *word;
		own += word != NULL;
	}
	return own == span->count ? 0 : exception;
}

static enum modbus_task_error set_clock(struct sim *sim, unsigned date, unsigned time)
{
	const struct tm wanted = {
		.tm_year = 100 + (int)(date >> 9 & 63),
		.tm_mon = (int)(date >> 5 & 15) - 1,
		.tm_mday = (int)(date & 31),
		.tm_hour = (int)(time >> 11),
		.tm_min = (int)(time >> 5 & 63),
		.tm_sec = (int)((time & 31) << 1 | date >> 15),
	};
	struct tm got = wanted;
	const time_t since_2000_s = timegm(&got) - START_OF_2000_S;

	/* timegm() carries a field that is too large into the next. */
	if (got.tm_mon != wanted.tm_mon || got.tm_hour != wanted.tm_hour ||
	    got.tm_min != wanted.tm_min)
		return MODBUS_TASK_BAD_ARGUMENT;
	sim_write(sim, POINT_CLOCK, (int32_t)since_2000_s);
	return MODBUS_TASK_NO_ERROR;
}

static enum modbus_task_error error_for(int exception)
{
	if (exception == MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE)
		return MODBUS_TASK_OUT_OF_RANGE;
	if (exception == MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE)
		return MODBUS_TASK_UNCHANGEABLE;
	return exception ? MODBUS_TASK_BAD_NUMBER : MODBUS_TASK_NO_ERROR;
}

static enum modbus_task task_of(const struct sim_tasks *tasks)
{
	return tasks->task[0] >> MODBUS_TASK_SHIFT & 7;
}

static struct modbus_span parameter_of(const struct sim_tasks *tasks)
{
	const unsigned number = task_of(tasks) == MODBUS_TASK_SET_CLOCK
	                                ? MODBUS_TASKS_CLOCK
	                                : tasks->task[0] & MODBUS_TASKS_LAST_NUMBER;

	return (struct modbus_span){ MODBUS_TABLE_TASKS, (uint16_t)(2 * number), 2 };
}

struct modbus_span sim_tasks_subject(const struct sim_registers *registers,
                                     const struct modbus_span *span)
{
	return modbus_span_contains(&registers->map->tasks.toggle, span)
	               ? parameter_of(&registers->tasks)
	               : *span;
}

static enum modbus_task_error carry_out(struct sim_registers *registers, enum modbus_task task,
                                        uint16_t *result)
{
	const uint16_t *words = registers->tasks.task;
	const struct modbus_span parameter = parameter_of(&registers->tasks);
	uint16_t value[2] = { 0 };
	int exception;

	switch (task) {
	case MODBUS_TASK_NONE:
		return MODBUS_TASK_NO_ERROR;
	case MODBUS_TASK_READ_LOW:
	case MODBUS_TASK_READ_HIGH:
		exception = sim_registers_read(registers, &parameter, value);
		*result = value[task == MODBUS_TASK_READ_HIGH];
		return error_for(exception);
	case MODBUS_TASK_WRITE:
		return error_for(sim_registers_write(registers, &parameter, &words[1], true));
	case MODBUS_TASK_SET_CLOCK:
		return set_clock(&registers->sim, words[1], words[2]);
	default:
		return MODBUS_TASK_BAD_TASK;
	}
}

static void answer(struct sim_registers *registers)
{
	struct sim_tasks *tasks = &registers->tasks;
	const enum modbus_task task = task_of(tasks);
	uint16_t result = 0;
	const enum modbus_task_error error = carry_out(registers, task, &result);
	const bool failed = error != MODBUS_TASK_NO_ERROR;

	tasks->result = failed ? (uint16_t)error : result;
	tasks->response[MODBUS_TASK_DONE] = !failed && task != MODBUS_TASK_NONE;
	tasks->response[MODBUS_TASK_FAILED] = failed;
	tasks->response[MODBUS_TASK_TOGGLE] = tasks->toggle;
}

int sim_tasks_write(struct sim_registers *registers, const struct modbus_span *span,
                    const uint16_t *words, bool multiple)
{
	const struct modbus_tasks_layout *layout = &registers->map->tasks;
	struct sim_tasks *tasks = &registers->tasks;

	if (!modbus_span_contains(&layout->task, span) &&
	    !modbus_span_contains(&layout->toggle, span))
		return sim_registers_write(registers, span, words, multiple);
	if (!multiple)
		return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
	memcpy(word_at(registers, span, 0), words, span->count * sizeof(*words));
	if (tasks->toggle != tasks->response[MODBUS_TASK_TOGGLE])
		answer(registers);
	return 0;
}
