#include "devicenetctl/serve/http.h"

#include "common/message/problem.h"
#include "common/time/clock.h"
#include "devicenetctl/serve/routes.h"
#include "time/compare.h"

#include <errno.h>
#include <microhttpd.h>
#include <string.h>
#include <unistd.h>

#define CONNECTION_MEMORY 16384 /* which a request's line and headers must fit into */

static const char *const headers[][2] = {
	{ "Allow", "GET, HEAD" },
	{ "Cache-Control", "no-store" },
	{ "Content-Security-Policy",
	  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
	  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
	  "require-trusted-types-for 'script'" },
	{ "Cross-Origin-Resource-Policy", "same-origin" },
	{ "Referrer-Policy", "no-referrer" },
	{ "X-Content-Type-Options", "nosniff" },
	{ "X-Frame-Options", "DENY" },
};

static struct visitor *visitor_of(struct MHD_Connection *connection)
{
	return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)
	        ->socket_context;
}

/* libmicrohttpd then finds the connection dead, and closes it. */
static void hang_up(struct MHD_Connection *connection)
{
	shutdown(MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
	         SHUT_RDWR);
}

static enum MHD_Result send_reply(struct MHD_Connection *connection, struct http_reply reply)
{
	struct MHD_Response *response = MHD_create_response_from_buffer(
		strlen(reply.text), (void *)reply.text, MHD_RESPMEM_MUST_COPY);
	bool is_good = response && MHD_add_response_header(response, "Content-Type", reply.type);

	for (size_t i = 0; i < sizeof(headers) / sizeof(headers[0]); i++)
		is_good =
			is_good && MHD_add_response_header(response, headers[i][0], headers[i][1]);
	is_good = is_good && MHD_queue_response(connection, reply.status, response);
	if (response)
		MHD_destroy_response(response);
	return is_good ? MHD_YES : MHD_NO;
}

static const char *header(struct MHD_Connection *connection, const char *name)
{
	return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

/* A reply at this point ends the connection, so a body is never read. */
static enum MHD_Result check_headers(const struct http *http, struct MHD_Connection *connection,
                                     const char *method)
{
	const char *length = header(connection, "Content-Length");
	const struct http_request request = {
		.method = method,
		.host = header(connection, "Host"),
		.has_body = (length && strcmp(length, "0") != 0) ||
		            header(connection, "Transfer-Encoding"),
	};
	const struct http_reply refusal = routes_refuse(&request, http->names);

	return refusal.status ? send_reply(connection, refusal) : MHD_YES;
}

/* Called when the headers are in, when the request is whole, and after each http_wake(). */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *body, size_t *body_size, void **seen)
{
	struct visitor *visitor = visitor_of(connection);
	struct http *http = context;
	struct http_reply reply;

	(void)version;
	(void)body;
	if (!visitor || visitor->is_dismissed || *body_size > 0)
		return MHD_NO;
	if (!*seen) {
		*seen = visitor;
		return check_headers(http, connection, method);
	}
	reply = routes_answer(path, http->cache, clock_now_us());
	if (reply.status)
		return send_reply(connection, reply);
	visitor->is_waiting = true;
	MHD_suspend_connection(connection);
	return MHD_YES;
}

static void on_answered(void *context, struct MHD_Connection *connection, void **seen,
                        enum MHD_RequestTerminationCode ending)
{
	struct visitor *visitor = *seen;

	(void)context;
	(void)connection;
	if (visitor && ending == MHD_REQUEST_TERMINATED_COMPLETED_OK)
		visitor->since_us = clock_now_us();
}

static void on_connection(void *context, struct MHD_Connection *connection, void **visitor,
                          enum MHD_ConnectionNotificationCode event)
{
	struct http *http = context;

	if (event == MHD_CONNECTION_NOTIFY_STARTED) {
		const struct sockaddr *from =
			MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
				->client_addr;
		union address address = { 0 };

		memcpy(&address, from,
		       from->sa_family == AF_INET ? sizeof(address.ipv4) : sizeof(address.ipv6));
		*visitor = visitors_add(&http->visitors, connection, &address, clock_now_us());
		if (!*visitor)
			hang_up(connection);
	} else if (*visitor) {
		memset(*visitor, 0, sizeof(struct visitor));
	}
}

/* Done here, since libmicrohttpd would not say why it failed. */
static int listen_at(union address *address, struct problem *problem)
{
	const int fd =
		socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	socklen_t size = sizeof(*address);
	char text[TCP_NAME_SIZE];

	address_text(address, text);
	if (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int)) == 0 &&
	    bind(fd, &address->any, size) == 0 && listen(fd, VISITORS_ROOM) == 0 &&
	    getsockname(fd, &address->any, &size) == 0)
		return fd;
	problem_set(problem, "cannot listen at %s: %s", text, strerror(errno));
	if (fd >= 0)
		close(fd);
	return -1;
}

bool http_open(struct http *http, union address *address, struct problem *problem)
{
	const int fd = listen_at(address, problem);

	if (fd < 0)
		return false;
	/* clang-format off */
	http->server = MHD_start_daemon(
		MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, http,
		MHD_OPTION_LISTEN_SOCKET, fd,
		MHD_OPTION_CONNECTION_LIMIT, (unsigned)VISITORS_ROOM,
		MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_MEMORY,
		MHD_OPTION_NOTIFY_CONNECTION, on_connection, http,
		MHD_OPTION_NOTIFY_COMPLETED, on_answered, http,
		MHD_OPTION_END);
	/* clang-format on */
	if (!http->server)
		return problem_set(problem, "cannot start the web server: %s", strerror(errno));
	http->fd = MHD_get_daemon_info(http->server, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
	return true;
}

uint64_t http_run(struct http *http)
{
	MHD_UNSIGNED_LONG_LONG wait_ms;
	uint64_t deadline_us;

	MHD_run(http->server);
	for (struct visitor *visitor;
	     (visitor = visitors_dismiss(&http->visitors, clock_now_us()));)
		hang_up(visitor->connection);
	deadline_us = visitors_deadline(&http->visitors);
	if (MHD_get_timeout(http->server, &wait_ms) == MHD_YES)
		deadline_us = time_earlier(deadline_us, clock_now_us() + wait_ms * 1000);
	return deadline_us;
}

void http_wake(struct http *http)
{
	for (unsigned i = 0; i < VISITORS_ROOM; i++) {
		struct visitor *visitor = &http->visitors.all[i];

		if (visitor->is_waiting)
			MHD_resume_connection(visitor->connection);
		visitor->is_waiting = false;
	}
}

void http_close(struct http *http)
{
	http_wake(http); /* libmicrohttpd cannot stop while a connection is suspended */
	MHD_stop_daemon(http->server);
}
