/*
 * When a socket's frames are read. They come before timers, so that a poll that is already
 * waiting is not taken for a timeout; but a flood cannot keep the timers from running.
 */
#ifndef DEVICENETD_BUS_READER_H
#define DEVICENETD_BUS_READER_H

#include <stdbool.h>
#include <systemd/sd-event.h>

#define BUS_READER_PRIORITY SD_EVENT_PRIORITY_IMPORTANT

enum bus_read {
	BUS_READ_NONE, /* the socket is empty, or the reader has been closed */
	BUS_READ_ONE,
	BUS_READ_EXPECT_MORE,
};

struct bus_reader {
	sd_event_source *source; /* NULL while closed */
	int fd;
	enum bus_read (*read_frame)(void *context);
	void *context;
	unsigned wakeups;
	bool flooded;
};

/* Takes over `fd`, even on failure. */
bool bus_reader_open(struct bus_reader *reader, sd_event *loop, int fd,
                     enum bus_read (*read_frame)(void *context), void *context);

/* Also takes a closed reader, or one that is all zeros. */
void bus_reader_close(struct bus_reader *reader);

#endif
