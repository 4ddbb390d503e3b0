/*
 * The fieldbus tasks of an ABB PSTX (manual 1SFC132090M0201, chapter 2), which are the only way to
 * its parameters and its clock. To jobs and polls they are MODBUS_TABLE_TASKS; here a request of
 * that table becomes a series of real transactions.
 *
 * Every series begins by learning the toggle bits and waiting for them to agree. So it may be
 * abandoned at any point, and the starter may reboot.
 */
#ifndef MODBUS_FIELDBUS_TASK_H
#define MODBUS_FIELDBUS_TASK_H

#include "modbus/rtu.h"

/* The control word has the task above its argument, which is a parameter's number. */
#define MODBUS_TASK_SHIFT 12

enum modbus_task {
	MODBUS_TASK_NONE,
	MODBUS_TASK_READ_LOW,
	MODBUS_TASK_WRITE,
	MODBUS_TASK_SET_CLOCK,
	MODBUS_TASK_READ_HIGH,
};

/* The starter's three bits, in address order. */
enum modbus_task_bit {
	MODBUS_TASK_DONE,
	MODBUS_TASK_FAILED,
	MODBUS_TASK_TOGGLE,
};

enum modbus_task_error {
	MODBUS_TASK_BAD_NUMBER = 0,
	MODBUS_TASK_UNCHANGEABLE = 1,
	MODBUS_TASK_OUT_OF_RANGE = 3,
	MODBUS_TASK_BAD_ARGUMENT = 4,
	MODBUS_TASK_NO_ERROR = 5,
	MODBUS_TASK_BAD_TASK = 6,
};

/* Starts as { 0 }, and zeroing it abandons the request in hand. */
struct modbus_tasks {
	enum modbus_tasks_phase {
		MODBUS_TASKS_IDLE,
		MODBUS_TASKS_LEARN_TOGGLE,
		MODBUS_TASKS_AWAIT_FREE,
		MODBUS_TASKS_POST,
		MODBUS_TASKS_FLIP,
		MODBUS_TASKS_AWAIT_DONE,
		MODBUS_TASKS_COLLECT,
		MODBUS_TASKS_CONFIRM, /* a starter that has just rebooted gives a result of 0 */
	} phase;
	struct modbus_request request;
	bool toggle, failed;
	bool has_low;
	uint16_t low, result;
	uint64_t patience_ends_us;
};

/* The next transaction for `request`. Any other that is in hand is abandoned. */
struct modbus_request modbus_tasks_next(struct modbus_tasks *tasks, const struct modbus_map *map,
                                        const struct modbus_request *request);

/* How that transaction ended. If it returns true, `reply` has become the reply to the request. */
bool modbus_tasks_reply(struct modbus_tasks *tasks, struct modbus_reply *reply, uint64_t now_us);

#endif
