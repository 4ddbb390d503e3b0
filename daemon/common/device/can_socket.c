#include "common/device/can_socket.h"

#include "common/message/problem.h"

#include <errno.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#define UNIX_PREFIX "unix:"
#define SOCKET_FLAGS (SOCK_NONBLOCK | SOCK_CLOEXEC)

const char *can_socket_unix_path(const char *interface)
{
	size_t length = strlen(UNIX_PREFIX);

	return strncmp(interface, UNIX_PREFIX, length) == 0 ? interface + length : NULL;
}

bool can_socket_unix_address(const char *path, struct sockaddr_un *address, struct problem *problem)
{
	size_t length = strlen(path);

	*address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	if (length == 0 || length >= sizeof(address->sun_path))
		return problem_set(problem, "unix:%s: a socket's path must be 1 to %zu bytes long",
		                   path, sizeof(address->sun_path) - 1);
	memcpy(address->sun_path, path, length);
	return true;
}

static int open_unix(const char *path, struct problem *problem)
{
	struct sockaddr_un address;

	if (!can_socket_unix_address(path, &address, problem))
		return -1;

	int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCKET_FLAGS, 0);

	if (fd >= 0 && connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0)
		return fd;
	if (errno == ENOENT || errno == ECONNREFUSED)
		problem_set(problem, "unix:%s: nobody is listening; start devicenetd on it first",
		            path);
	else
		problem_set(problem, "unix:%s: cannot connect: %s", path, strerror(errno));
	if (fd >= 0)
		close(fd);
	return -1;
}

static int new_raw_socket(const char *interface, struct problem *problem)
{
	if (!*interface || strlen(interface) >= IFNAMSIZ || strpbrk(interface, "/: \t\n")) {
		problem_set(problem,
		            "\"%s\" is not an interface; expected a name such as can0, of "
		            "up to %d characters, or unix:PATH",
		            interface, IFNAMSIZ - 1);
		return -1;
	}

	int fd = socket(AF_CAN, SOCK_RAW | SOCKET_FLAGS, CAN_RAW);

	if (fd < 0 && (errno == EAFNOSUPPORT || errno == EPROTONOSUPPORT))
		problem_set(problem,
		            "%s: this kernel has no SocketCAN; load it with "
		            "`modprobe can_raw`, or use the interface unix:PATH, which needs none",
		            interface);
	else if (fd < 0)
		problem_set(problem, "%s: cannot open a CAN socket: %s", interface,
		            strerror(errno));
	return fd;
}

bool can_socket_is_possible(const char *interface, struct problem *problem)
{
	int fd = new_raw_socket(interface, problem);

	if (fd >= 0)
		close(fd);
	return fd >= 0;
}

static bool set_option(int fd, int level, int name, unsigned value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) == 0;
}

static bool set_options(int fd, const struct can_socket_options *options)
{
	socklen_t filters_size = (socklen_t)(options->filter_count * sizeof(struct can_filter));

	if (options->filters &&
	    setsockopt(fd, SOL_CAN_RAW, CAN_RAW_FILTER, options->filters, filters_size) < 0)
		return false;
	return set_option(fd, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, options->confirm) &&
	       set_option(fd, SOL_CAN_RAW, CAN_RAW_ERR_FILTER, options->errors) &&
	       set_option(fd, SOL_SOCKET, SO_RXQ_OVFL, true);
}

static bool bind_raw(int fd, const char *interface, const struct can_socket_options *options,
                     struct problem *problem)
{
	struct sockaddr_can address = { .can_family = AF_CAN,
		                        .can_ifindex = (int)if_nametoindex(interface) };
	int pending = 0;
	socklen_t size = sizeof(pending);

	/* Index 0 would bind to every interface. */
	if (address.can_ifindex == 0)
		return problem_set(problem, "%s: no such interface; `ip link` lists them",
		                   interface);
	if ((options && !set_options(fd, options)) ||
	    bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0)
		return problem_set(problem, "%s: %s", interface,
		                   errno == ENODEV ? "not a CAN interface" : strerror(errno));
	if (getsockopt(fd, SOL_SOCKET, SO_ERROR, &pending, &size) == 0 && pending == ENETDOWN)
		return problem_set(problem, "%s: the link is down; `ip link set %s up` starts it",
		                   interface, interface);
	return true;
}

int can_socket_open(const char *interface, const struct can_socket_options *options,
                    struct problem *problem)
{
	const char *path = can_socket_unix_path(interface);

	if (path)
		return open_unix(path, problem);

	int fd = new_raw_socket(interface, problem);

	if (fd >= 0 && !bind_raw(fd, interface, options, problem)) {
		close(fd);
		return -1;
	}
	return fd;
}

enum can_received can_socket_receive_raw(int fd, struct can_frame *raw, uint32_t *overflows)
{
	struct iovec vector = { raw, sizeof(*raw) };
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(*overflows))];
	struct msghdr message = { .msg_iov = &vector, .msg_iovlen = 1 };

	if (overflows) {
		message.msg_control = control;
		message.msg_controllen = sizeof(control);
	}

	ssize_t size = recvmsg(fd, &message, 0);

	/* If the peer closed with frames unread, ECONNRESET comes before its last frames. */
	if (size < 0 && errno == ECONNRESET)
		size = recvmsg(fd, &message, 0);
	if (size < 0)
		return errno == EAGAIN || errno == EINTR ? CAN_RECEIVED_NOTHING
		                                         : CAN_RECEIVED_LINK_LOST;
	if (size == 0) {
		errno = ECONNRESET;
		return CAN_RECEIVED_LINK_LOST;
	}

	const struct cmsghdr *header = overflows ? CMSG_FIRSTHDR(&message) : NULL;

	if (header && header->cmsg_level == SOL_SOCKET && header->cmsg_type == SO_RXQ_OVFL)
		memcpy(overflows, CMSG_DATA(header), sizeof(*overflows));
	if (size != sizeof(*raw) || message.msg_flags & MSG_TRUNC || raw->can_dlc > DN_FRAME_DATA)
		return CAN_RECEIVED_IGNORED;
	if (raw->can_id & CAN_ERR_FLAG)
		return CAN_RECEIVED_ERROR;
	return message.msg_flags & MSG_CONFIRM ? CAN_RECEIVED_CONFIRMATION : CAN_RECEIVED_DATA;
}

bool can_socket_decode(const struct can_frame *raw, struct dn_frame *frame)
{
	*frame = (struct dn_frame){ .id = raw->can_id & CAN_SFF_MASK, .size = raw->can_dlc };
	memcpy(frame->data, raw->data, frame->size);
	return raw->can_id <= CAN_SFF_MASK;
}

enum can_received can_socket_receive(int fd, struct dn_frame *frame, uint32_t *overflows)
{
	struct can_frame raw;
	enum can_received kind = can_socket_receive_raw(fd, &raw, overflows);

	if (kind != CAN_RECEIVED_DATA && kind != CAN_RECEIVED_CONFIRMATION &&
	    kind != CAN_RECEIVED_ERROR)
		return kind;
	return can_socket_decode(&raw, frame) || kind == CAN_RECEIVED_ERROR ? kind
	                                                                    : CAN_RECEIVED_IGNORED;
}

struct can_frame can_socket_encode(const struct dn_frame *frame)
{
	struct can_frame raw = { .can_id = frame->id, .can_dlc = frame->size };

	memcpy(raw.data, frame->data, frame->size);
	return raw;
}

static int send_several(int fd, struct can_frame *raw, size_t count)
{
	struct iovec vectors[CAN_SOCKET_MOST_AT_ONCE];
	struct mmsghdr messages[CAN_SOCKET_MOST_AT_ONCE];

	count = MIN(count, CAN_SOCKET_MOST_AT_ONCE);
	for (size_t i = 0; i < count; i++) {
		vectors[i] = (struct iovec){ &raw[i], sizeof(raw[i]) };
		messages[i] =
			(struct mmsghdr){ .msg_hdr = { .msg_iov = &vectors[i], .msg_iovlen = 1 } };
	}
	return sendmmsg(fd, messages, (unsigned)count, MSG_NOSIGNAL);
}

enum can_sent can_socket_send_all(int fd, struct can_frame *raw, size_t *count)
{
	/* For one frame, send() is the quicker. */
	const int sent = *count == 1 ? send(fd, raw, sizeof(*raw), MSG_NOSIGNAL) == sizeof(*raw)
	                             : send_several(fd, raw, *count);

	if (sent > 0) {
		*count = (size_t)sent;
		return CAN_SENT;
	}
	if (errno == ENOBUFS || errno == EAGAIN || errno == ENOMEM || errno == EINTR)
		return CAN_SENT_BUSY;
	return CAN_SENT_LINK_LOST;
}

enum can_sent can_socket_send(int fd, const struct dn_frame *frame)
{
	struct can_frame raw = can_socket_encode(frame);

	return can_socket_send_all(fd, &raw, &(size_t){ 1 });
}
