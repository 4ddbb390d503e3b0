/*
 * The daemon's end of the DeviceNet bus: a SocketCAN interface, or a `unix:` socket on which the
 * daemon itself is the bus. Nothing blocks the loop, and no failure after bus_open() is fatal: a
 * link that is missing, down or unplugged is awaited.
 *
 * Handlers are called only from the event loop, never from inside a bus_*() call, and may call
 * any function here but bus_close().
 */
#ifndef DEVICENETD_BUS_BUS_H
#define DEVICENETD_BUS_BUS_H

#include <devicenet/frame.h>

#include <stdbool.h>
#include <stddef.h>
#include <systemd/sd-event.h>

struct bus;
struct problem;

enum bus_state {
	BUS_DOWN, /* the state after bus_open() */
	BUS_UP,
	BUS_OFF,       /* the controller has left the bus after too many errors */
	BUS_SEARCHING, /* the controller only listens, for the bit rate */
	BUS_UNFIT,     /* like BUS_DOWN, but the interface cannot be used as it is configured */
};

struct bus_rate {
	uint32_t baud; /* in bit/s */
	bool is_auto;  /* `baud` is then only the rate to listen at first */
};

/* Totals since bus_open(). */
struct bus_counters {
	uint64_t received, sent;
	/* Frames of ours that were not sent, by cause. */
	uint64_t expired, queue_full, cancelled, link_down;
	uint64_t unconfirmed; /* handed to the kernel, and never heard of again */
	/*
	 * Frames that were lost on their way to us. The last counts those lost on the way to a
	 * client of the `unix:` bus.
	 */
	uint64_t controller_overruns, socket_overflows, client_overflows;
	uint64_t bus_offs;
	uint8_t transmit_errors, receive_errors; /* the controller's, when last heard of */
	bool has_error_counters;                 /* or those two are unknown */
};

struct bus_handlers {
	/* Someone else's frame. */
	void (*received)(void *context, const struct dn_frame *frame, uint64_t now_us);
	/*
	 * A frame given to bus_send() has really been on the wire. That is late if nobody was there
	 * to acknowledge it, and may be never if the kernel loses the confirmation.
	 */
	void (*sent)(void *context, const struct dn_frame *frame, void *sender, uint64_t now_us);
	/* On leaving BUS_UP, all waiting frames are dropped. */
	void (*changed)(void *context, enum bus_state state, uint64_t now_us);
	/* Optional: bus_describe() has new words, with or without a new state. */
	void (*described)(void *context);
};

struct bus_survey {
	const char *interface;
	enum bus_state state;
	bool is_stalled; /* nobody acknowledges */
	bool is_healthy; /* it is up, and nothing suggests that we are alone on it */
	/* A total of everyone's frames, each as 47 bits and its data: stuff bits are left out. */
	uint64_t bits;
	bool is_kernels; /* that count, and not our own */
};

/* NULL only for what waiting cannot cure, such as a kernel without CAN. */
struct bus *bus_open(sd_event *loop, const char *interface, struct bus_rate rate,
                     const struct bus_handlers *handlers, void *context, struct problem *problem);

/* During a search for the bit rate it blocks, to take the controller out of listen-only mode. */
void bus_close(struct bus *bus);

/* Does that for a process that has died in mid-search. */
void bus_end_search(const char *interface);

/* The rate that has been heard, if the bus is up at it. Otherwise 0, as on a virtual bus. */
uint32_t bus_found_baud(const struct bus *bus);

/*
 * Sends at once if it can, and otherwise queues: lowest identifier first, and in order within an
 * identifier. A frame that is still waiting at `expires_us` is dropped. Frames that are given
 * together share a system call, and are otherwise treated as if given one by one.
 */
void bus_send(struct bus *bus, const struct dn_frame *frames, size_t count, void *sender,
              uint64_t expires_us);

/* Drops the sender's waiting frames, and reports none of its earlier frames as sent. */
void bus_cancel(struct bus *bus, const void *sender);

/*
 * Lets through only the frames that concern these MAC IDs, one bit each: for a slave, what it
 * receives and what it sends; for a master, its bit-strobe command. At first nothing passes.
 * With any slave, so do groups 3 and 4, whose identifiers do not say whom they concern.
 */
void bus_set_filter(struct bus *bus, uint64_t slaves, uint64_t strobing_masters);

/* Changes the bit rate. True if the bus will go through BUS_DOWN, as on a real controller. */
bool bus_set_baud(struct bus *bus, uint32_t baud);

/*
 * Asks a controller in BUS_OFF to rejoin, after a pause. BUS_UP follows, on a real controller
 * by way of BUS_DOWN or BUS_SEARCHING.
 */
void bus_recover(struct bus *bus);

/* True if no frame is waiting or unconfirmed. */
bool bus_is_drained(const struct bus *bus);

/* A few words for a status line, such as "can0 is up" or "waiting for can0 to appear". */
const char *bus_describe(const struct bus *bus);

/* Asks the kernel, and brings the controller's error counters up to date. Not for every frame. */
struct bus_survey bus_survey(struct bus *bus);

const struct bus_counters *bus_counters(const struct bus *bus);

#endif
