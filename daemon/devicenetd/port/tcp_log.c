#include "devicenetd/port/tcp_log.h"

#include "common/message/log.h"
#include "devicenetd/port/sandbox.h"

#include <errno.h>
#include <string.h>

/* Some devices close the connection after every reply. */
#define QUIET_US UINT64_C(600000000)
/* So many connections in a row with one reply each are no accident. */
#define HABIT 5

/* The first ones are in the order of how far a connection got. */
enum trouble {
	TROUBLE_OTHER,
	TROUBLE_NO_ROUTE,
	TROUBLE_FORBIDDEN,
	TROUBLE_NO_ANSWER,
	TROUBLE_REFUSED,
	TROUBLE_NO_ADDRESS,
	TROUBLE_OLD_ADDRESS,
};

static enum trouble trouble_of(int error)
{
	switch (error) {
	case ENETDOWN:
	case ENETUNREACH:
	case EADDRNOTAVAIL:
		return TROUBLE_NO_ROUTE;
	case EACCES:
	case EPERM:
		return TROUBLE_FORBIDDEN;
	case ETIMEDOUT:
	case EHOSTDOWN:
	case EHOSTUNREACH:
		return TROUBLE_NO_ANSWER;
	case ECONNREFUSED:
	case ECONNRESET:
	case EPIPE:
		return TROUBLE_REFUSED;
	default:
		return TROUBLE_OTHER;
	}
}

int tcp_log_choose_error(int earlier, int later)
{
	return trouble_of(earlier) > trouble_of(later) ? earlier : later;
}

static bool is_news(struct tcp_log *log, enum trouble trouble)
{
	const bool was_said = log->said >> trouble & 1;

	log->said |= 1U << trouble;
	return !was_said;
}

static void log_loss(const struct tcp_log *log, const char *cause, const char *advice,
                     bool may_be_dropped)
{
	if (sandbox_forbids_ip()) {
		log_event(LOG_LEVEL_ERROR, "port_lost",
		          "%s: cannot connect: the service's sandbox forbids IP", log->name);
		sandbox_log_drop_in(log->gateway);
		return;
	}
	may_be_dropped = may_be_dropped && !log->has_ever_connected && sandbox_may_drop_packets();
	log_event(LOG_LEVEL_ERROR, "port_lost", "%s; %s%s; trying again until it works", cause,
	          advice,
	          may_be_dropped ? ", and that the service's sandbox allows the address" : "");
	if (may_be_dropped)
		sandbox_log_drop_in(log->gateway);
}

void tcp_log_no_address(struct tcp_log *log, const struct problem *failure)
{
	struct problem cause = *failure;

	if (!cause.text[0])
		problem_set(&cause, "%s: cannot find the host's address: the name server is silent",
		            log->name);
	if (is_news(log, TROUBLE_NO_ADDRESS))
		log_loss(log, cause.text, "check host and the name server", true);
}

void tcp_log_old_address(struct tcp_log *log, const struct problem *failure)
{
	if (is_news(log, TROUBLE_OLD_ADDRESS))
		log_event(LOG_LEVEL_WARNING, "old_address",
		          "%s; using the last known address. Check the name server", failure->text);
}

void tcp_log_no_connection(struct tcp_log *log, int error)
{
	static const char *const advice[] = {
		[TROUBLE_OTHER] = "check host",
		[TROUBLE_NO_ROUTE] = "check host, and this computer's network cable and IP address",
		[TROUBLE_FORBIDDEN] = "check this computer's firewall",
		[TROUBLE_NO_ANSWER] = "check host, and the device's power and network cable",
		[TROUBLE_REFUSED] = "check port, and that Modbus TCP is switched on in the device",
	};
	const enum trouble trouble = trouble_of(error);
	struct problem cause;

	problem_set(&cause, "%s: cannot connect: %s", log->name, strerror(error));
	if (is_news(log, trouble))
		log_loss(log, cause.text, advice[trouble],
		         trouble == TROUBLE_FORBIDDEN || error == ETIMEDOUT);
}

void tcp_log_connected(struct tcp_log *log)
{
	log->has_ever_connected = true;
	log->replies = 0;
}

void tcp_log_sent(struct tcp_log *log)
{
	log->awaits_reply = true;
}

void tcp_log_heard(struct tcp_log *log)
{
	const unsigned old_address = 1U << TROUBLE_OLD_ADDRESS;

	if (log->said & ~old_address) {
		log_event(LOG_LEVEL_INFO, "port_open", "%s: connected", log->name);
		log->said = 0;
	}
	log->replies += log->awaits_reply && log->replies < 2;
	log->awaits_reply = false;
}

static enum tcp_end count_end(struct tcp_log *log)
{
	if (log->replies == 0)
		return TCP_END_BEFORE_REPLY;
	log->short_ones = log->replies == 1 ? log->short_ones + 1 : 0;
	return log->short_ones >= HABIT ? TCP_END_AFTER_EACH_REPLY : TCP_END_OTHER;
}

void tcp_log_ended(struct tcp_log *log, int error, uint64_t now_us)
{
	const enum tcp_end end = count_end(log);
	const bool is_repeat = now_us < log->quiet_us[end];
	const char *cause = error ? strerror(error) : "closed by the device";

	log->quiet_us[end] = now_us + QUIET_US;
	if (is_repeat)
		return;
	if (end == TCP_END_AFTER_EACH_REPLY)
		log_event(LOG_LEVEL_ERROR, "connection_ended",
		          "%s: the device closes the connection after each reply, so it gets no "
		          "start and no reset; set it to keep the connection open",
		          log->name);
	else if (end == TCP_END_OTHER)
		log_event(
			LOG_LEVEL_WARNING, "connection_ended",
			"%s: the connection has ended: %s; connecting again. If the device has not "
			"restarted, check its idle timeout and its limit of connections",
			log->name, cause);
	else
		log_event(LOG_LEVEL_WARNING, "connection_ended",
		          "%s: the connection has ended before any reply: %s; connecting again. "
		          "Check framing, and that the device allows this computer and has a free "
		          "connection",
		          log->name, cause);
}
