#include "devicenetd/bus/reader.h"

#include <unistd.h>

#define LONGEST_BATCH 256
/*
 * Reading until the socket is empty detects a flood. That costs one more system call, so it is done
 * only now and then.
 */
#define WAKEUPS_PER_DRAIN 32

static int on_readable(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct bus_reader *reader = context;
	bool drain = reader->flooded || ++reader->wakeups % WAKEUPS_PER_DRAIN == 0;
	bool more = true;

	(void)fd;
	(void)events;
	for (unsigned count = 0; more && count < LONGEST_BATCH; count++) {
		enum bus_read result = reader->read_frame(reader->context);

		more = result == BUS_READ_EXPECT_MORE || (drain && result == BUS_READ_ONE);
	}
	if (reader->source == source && more != reader->flooded) {
		/* Sources of equal priority take turns. */
		reader->flooded = more;
		sd_event_source_set_priority(source,
		                             more ? SD_EVENT_PRIORITY_NORMAL : BUS_READER_PRIORITY);
	}
	return 0;
}

bool bus_reader_open(struct bus_reader *reader, sd_event *loop, int fd,
                     enum bus_read (*read_frame)(void *context), void *context)
{
	*reader = (struct bus_reader){ .fd = fd, .read_frame = read_frame, .context = context };
	if (sd_event_add_io(loop, &reader->source, fd, EPOLLIN, on_readable, reader) < 0) {
		close(fd);
		return false;
	}
	sd_event_source_set_priority(reader->source, BUS_READER_PRIORITY);
	return true;
}

void bus_reader_close(struct bus_reader *reader)
{
	if (!reader->source)
		return;
	reader->source = sd_event_source_disable_unref(reader->source);
	close(reader->fd);
}
