/* The steps that carry out a request of the starter model. job.c takes them. */
#ifndef MODBUS_PLAN_H
#define MODBUS_PLAN_H

#include "modbus/job.h"

/* Fills in the steps of `job->request`, or ends the job. `basis` is 0 if it is not known. */
void modbus_plan(struct modbus_job *job, const struct modbus_image *image, int32_t basis);

/* Adds the step that puts a command's bit to the level that gives it, or to the other. */
void modbus_plan_level(struct modbus_job *job, const struct modbus_entry *entry, bool active);

#endif
