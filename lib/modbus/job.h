/*
 * One request of the starter model, as a series of transactions.
 *
 * A motion's bit must never rise but for a start that is wanted at that moment, and a starter may
 * lower it by itself: by rebooting, for one. So a shared word is written only straight after it
 * has been read, and is read again after any failure or interruption. A stop alone uses the
 * word as it was last seen, or else the map's blind word, since it writes every motion low.
 *
 * A start is written once, and so is each word of its sequence. An output or a parameter is done
 * only when it has been read back.
 */
#ifndef MODBUS_JOB_H
#define MODBUS_JOB_H

#include "modbus/failure.h"
#include "modbus/image.h"

/* A start may touch the bit of every motion and both stops, and then take control and start. */
#define MODBUS_JOB_MAX_STEPS (POINT_QUICK_STOP + 2 + MODBUS_SEQUENCE_MAX_ITEMS)

struct modbus_step {
	enum modbus_action {
		MODBUS_STEP_READ,
		MODBUS_STEP_WRITE,
		MODBUS_STEP_ENSURE, /* read a command's bit, and write it if it differs */
		MODBUS_STEP_REPEAT, /* read a word, and write it back */
		MODBUS_STEP_AWAIT,  /* read until the bits of `mask` are `raw` */
		MODBUS_STEP_LEARN,  /* read the basis, and then plan the job anew */
	} action;
	uint32_t raw;
	uint16_t mask;
	const struct modbus_entry *entry;
	const struct modbus_field *field;
};

struct modbus_job {
	struct starter_request request;
	enum starter_result result; /* STARTER_PENDING until it has ended */
	int32_t value;
	struct modbus_failure failure; /* why it has not got on, since it last did */

	/* For a value: its entry, with a numbered parameter's place and the scale of its basis. */
	struct modbus_entry own;
	struct modbus_step steps[MODBUS_JOB_MAX_STEPS];
	uint8_t step_count, step;
	uint16_t word;            /* the step's register, as just read */
	uint64_t word_expires_us; /* 0 if it must be read first */

	bool has_written;
	bool is_checking; /* the step's write has been acknowledged, and must now be seen to hold */
	bool is_slow;     /* a write has been answered with exception 5 */
	bool is_altered;  /* or with another value */
	bool is_refused;  /* an output's write was refused; the level may be right anyway */
	uint8_t read_back; /* the first step that does so, or 0 */
	int32_t expected;
};

/* If the job has not ended. The unit decides how long it may try. */
enum modbus_progress {
	MODBUS_JOB_GOES_ON,
	MODBUS_JOB_MISSED,
	MODBUS_JOB_BUSY,
	MODBUS_JOB_UNSETTLED, /* the starter does not hold the value, or not yet */
	MODBUS_JOB_WAITS,     /* for a state, within a sequence */
};

/* The job may have ended already, and must not be moved. `basis` is 0 if it is not known. */
void modbus_job_begin(struct modbus_job *job, const struct modbus_image *image,
                      const struct starter_request *request, int32_t basis);

/* The job that lowers `image->left_high`. The model knows nothing of it. */
void modbus_job_begin_lowering(struct modbus_job *job, const struct modbus_image *image);

/* The next transaction of a job that has not ended. */
struct modbus_request modbus_job_next(const struct modbus_job *job,
                                      const struct modbus_image *image, uint64_t now_us);

/* How that transaction ended. A word that it read may be written back until `expires_us`. */
enum modbus_progress modbus_job_reply(struct modbus_job *job, struct modbus_image *image,
                                      const struct modbus_request *request,
                                      const struct modbus_reply *reply, uint64_t expires_us);

/* Goes back to the first step. Only for a stop, whose steps may all be repeated. */
void modbus_job_rewind(struct modbus_job *job);

/* Ends the job, with the result that its last failure stands for. */
void modbus_job_give_up(struct modbus_job *job);

#endif
