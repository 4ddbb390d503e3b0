/* The bit rate that auto-baud found last. It only says where to listen first, and may be lost. */
#ifndef DEVICENETD_STATE_RATE_FILE_H
#define DEVICENETD_STATE_RATE_FILE_H

#include <devicenet/node.h>

#include <systemd/sd-event.h>

/* It starts as all zeros. */
struct rate_file {
	sd_event *loop;
	const char *directory;
	enum dn_baud kept, wanted;
	struct work *work;
};

/* Without a sound file, the rate is 125 kbit/s. `directory` must outlive `file`. */
enum dn_baud rate_file_open(struct rate_file *file, sd_event *loop, const char *directory);

/* Writes on a thread, and only a rate that is new. */
void rate_file_save(struct rate_file *file, enum dn_baud baud);

void rate_file_close(struct rate_file *file);

#endif
