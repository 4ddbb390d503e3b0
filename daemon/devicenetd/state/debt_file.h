/*
 * Saves one of the gateway's two lists (books): its debts in the state directory, or its hints in
 * the runtime directory, if there is one. A thread replaces the file atomically. While the list is
 * empty, there is no file.
 */
#ifndef DEVICENETD_STATE_DEBT_FILE_H
#define DEVICENETD_STATE_DEBT_FILE_H

#include "common/time/timer.h"
#include "gateway/gateway.h"

#include <limits.h>

struct debt_file {
	/* The owner sets these, and zeroes the rest. */
	const struct gateway *gateway;
	enum gateway_book book;
	void (*saved)(void *context); /* or not saved: a write has ended */
	void *context;

	struct work *work; /* NULL unless it is being written */

	sd_event *loop;
	char path[PATH_MAX]; /* empty if the book has no place */
	bool may_exist;
	bool is_stale; /* the book has changed during the write */
	int failure;   /* of the last write, or 0 */
	struct timer retry;
	struct debt_list list; /* as last loaded or saved */
};

/* It must not move afterwards. False if memory is short; close it even then. */
bool debt_file_open(struct debt_file *file, sd_event *loop, const char *state_directory);
void debt_file_close(struct debt_file *file);

/* Blocks. Debts that cannot be read are logged, and the list then says that they are lost. */
const struct debt_list *debt_file_load(struct debt_file *file);

/* Begins to write what the book now holds. A failure is logged once, and tried again. */
void debt_file_save(struct debt_file *file);

/* After the last save. True if nothing is owed; otherwise it logs what has become of the debts. */
bool debt_file_conclude(struct debt_file *file);

/* True if there may be debts or hints to read. */
bool debt_file_any_exists(const char *state_directory);

#endif
