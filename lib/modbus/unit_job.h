/*
 * The job that a unit has in hand: taking it from the model, how long it may try, and handing it
 * back with the reason for a failure. Private to unit.c.
 */
#ifndef MODBUS_UNIT_JOB_H
#define MODBUS_UNIT_JOB_H

#include "modbus/unit.h"
#include "time/compare.h"

/* True once a wait that began at `*since_us`, or begins now, has lasted for `limit_us`. */
static inline bool modbus_has_lasted(uint64_t *since_us, uint64_t limit_us, uint64_t now_us)
{
	*since_us = time_earlier(*since_us, now_us);
	return now_us - *since_us >= limit_us;
}

bool modbus_unit_job_has_tasks(const struct modbus_unit *unit);

/* Takes a job if the unit has none. False if there turns out to be nothing to send. */
bool modbus_unit_next_of_job(struct modbus_unit *unit, struct modbus_request *request,
                             uint64_t now_us);

/* How that transaction ended, or the probe that went in its place. */
void modbus_unit_job_reply(struct modbus_unit *unit, const struct modbus_client *client,
                           const struct modbus_request *request, const struct modbus_reply *reply,
                           uint64_t now_us);
void modbus_unit_release_ended_job(struct modbus_unit *unit, uint64_t now_us);

#endif
