/*
 * Where a node's stored settings live: one file in the state directory. It is replaced atomically
 * by a short-lived child process, so that the event loop never waits for a disk. SIGCHLD must be
 * blocked.
 */
#ifndef DEVICENETD_STATE_FILE_H
#define DEVICENETD_STATE_FILE_H

#include <limits.h>
#include <systemd/sd-event.h>

#include "cip/store.h"

struct problem;

struct state_directory {
	char path[PATH_MAX];
	int lock; /* -1 if the directory could not be opened */
};

struct state_file {
	const struct state_directory *directory;
	const char *node_name;
	const char *name; /* of the file, without ".state" */
	bool was_damaged;
	bool is_in_the_way;            /* it is damaged, and has yet to be moved aside */
	uint32_t kept_crc, saving_crc; /* of the image last loaded or saved, and of the writer's */
	int failure;                   /* of the last save, or 0 */
	sd_event_source *writer;
	void (*saved)(void *context, bool success);
	void *context;
};

/* False if another daemon has it. One that is merely unusable gets a warning. */
bool state_directory_open(struct state_directory *directory, const char *path,
                          struct problem *problem);
void state_directory_close(struct state_directory *directory);

/*
 * `file` has its directory and name. A missing file is an empty image. A damaged one is too, once
 * it has been reported and moved aside. False for one that is unreadable or too new.
 */
bool state_file_load(struct state_file *file, struct cip_image *image, struct problem *problem);

/* The same without the lock, the log or any change, so on any thread. Damaged counts as empty. */
bool state_file_peek(const char *directory, const char *name, struct cip_image *image,
                     struct problem *problem);

/* Calls file->saved() from the loop, later. False, and no call, if it could not even begin. */
bool state_file_save(struct state_file *file, sd_event *loop, const uint8_t *image, size_t size);

void state_file_close(struct state_file *file);

#endif
