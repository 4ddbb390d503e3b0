/* What the log says of a TCP connection: each trouble once, until the other end answers again. */
#ifndef DEVICENETD_PORT_TCP_LOG_H
#define DEVICENETD_PORT_TCP_LOG_H

#include "common/message/problem.h"
#include "gateway/gateway.h"

enum tcp_end {
	TCP_END_BEFORE_REPLY,
	TCP_END_AFTER_EACH_REPLY,
	TCP_END_OTHER,
	TCP_END_COUNT,
};

struct tcp_log {
	/* The owner sets these, and zeroes the rest. */
	const char *name;
	const struct gateway *gateway;

	unsigned said; /* a bit for each trouble */
	bool has_ever_connected;
	bool awaits_reply;
	unsigned replies;                 /* on this connection, counted up to 2 */
	unsigned short_ones;              /* connections in a row that have ended after one reply */
	uint64_t quiet_us[TCP_END_COUNT]; /* an end of that kind before this time is not logged */
};

/* `failure` is empty if the lookup is still under way. */
void tcp_log_no_address(struct tcp_log *log, const struct problem *failure);
void tcp_log_old_address(struct tcp_log *log, const struct problem *failure);

/* Of two errno values from the addresses of one host, the one that tells the user more. */
int tcp_log_choose_error(int earlier, int later);
void tcp_log_no_connection(struct tcp_log *log, int error);

void tcp_log_connected(struct tcp_log *log);
void tcp_log_sent(struct tcp_log *log);
void tcp_log_heard(struct tcp_log *log);
/* `error` is 0 if the other end has closed it. */
void tcp_log_ended(struct tcp_log *log, int error, uint64_t now_us);

#endif
