/*
 * The probe's way to a starter, over any medium. It waits for each reply. It is given spans and not
 * requests, so nobody can make it write.
 */
#ifndef DEVICENETD_PROBE_LINK_H
#define DEVICENETD_PROBE_LINK_H

#include "common/device/tcp_link.h"
#include "common/message/problem.h"
#include "devicenetd/config/config.h"

/* What a search varies. */
struct probe_settings {
	struct serial_settings serial;
	enum modbus_tcp_framing framing;
	uint8_t unit;
};

enum probe_outcome {
	PROBE_ANSWERED,
	PROBE_REJECTED,  /* with an exception */
	PROBE_UNREACHED, /* with a converter's exception for a unit that does not reply */
	PROBE_GARBLED,
	PROBE_HUNG_UP, /* the other end has closed the connection */
	PROBE_SILENT,
};

struct probe_answer {
	enum probe_outcome outcome;
	struct modbus_reply reply;
	struct modbus_bytes heard;
};

struct probe_link {
	/* As it is now, with `echo` as the adapter has turned out to be. */
	struct modbus_backend_config backend;
	uint64_t slowest_reply_us; /* without the time on the wire */
	unsigned repeats;          /* of requests whose reply was lost, and came the next time */
	unsigned most_replies;     /* on one connection */
	unsigned hang_ups;         /* by the other end, of connections that had brought a reply */
	unsigned refused_tunings;  /* settings that the serial port did not take */

	/* Once it has ended, every read is silent and takes no time. */
	bool has_ended;
	int signal; /* that has ended it, or 0 if `why` has */
	struct problem why;

	const struct config *config;
	struct tcp_link_addresses addresses;
	struct modbus_client client;
	int fd;
	bool has_connected;
	unsigned replies; /* on this connection */
	uint64_t rival_check_us;
};

static inline bool probe_is_reply(const struct probe_answer *answer)
{
	return answer->outcome == PROBE_ANSWERED || answer->outcome == PROBE_REJECTED;
}

/* From now on a signal ends the link, and not the program. Close it even after a failure. */
bool probe_link_open(struct probe_link *link, const struct config *config,
                     const struct modbus_backend_config *backend);
void probe_link_close(struct probe_link *link);

/* False if the port does not take these settings. */
bool probe_link_tune(struct probe_link *link, const struct probe_settings *settings);

/* One try. */
struct probe_answer probe_link_read(struct probe_link *link, const struct modbus_span *span,
                                    uint32_t timeout_us);

/* With the configured retries, and care that a late reply is not taken for the next one. */
struct probe_answer probe_link_read_surely(struct probe_link *link, const struct modbus_span *span);

/* Sends nothing for that long, and gives the first of the bytes that come. */
struct modbus_bytes probe_link_listen(struct probe_link *link, uint64_t duration_us);

#endif
