#include "devicenetd/bus/ear.h"

#include "common/device/can_socket.h"
#include "common/message/problem.h"

#include <errno.h>

/* The kernel marks the frames of this computer's programs with MSG_DONTROUTE. */
static bool is_proof(const struct can_frame *frame, ssize_t size, int flags)
{
	return size == sizeof(*frame) && frame->can_id <= CAN_SFF_MASK && !(flags & MSG_DONTROUTE);
}

static enum bus_read read_frame(void *context)
{
	struct bus_ear *ear = context;
	struct can_frame frame;
	struct iovec vector = { &frame, sizeof(frame) };
	struct msghdr message = { .msg_iov = &vector, .msg_iovlen = 1 };
	const ssize_t size = recvmsg(ear->reader.fd, &message, 0);

	if (size < 0 && (errno == EAGAIN || errno == EINTR))
		return BUS_READ_NONE;
	if (size > 0 && !is_proof(&frame, size, message.msg_flags))
		return BUS_READ_ONE;
	bus_ear_close(ear);
	ear->ended(ear->context, size > 0);
	return BUS_READ_NONE;
}

bool bus_ear_open(struct bus_ear *ear, struct problem *problem)
{
	int fd;

	if (bus_ear_is_open(ear))
		return true;
	fd = can_socket_open(ear->interface, NULL, problem);
	return fd >= 0 && (bus_reader_open(&ear->reader, ear->loop, fd, read_frame, ear) ||
	                   problem_set(problem, "%s: out of memory", ear->interface));
}

void bus_ear_close(struct bus_ear *ear)
{
	bus_reader_close(&ear->reader);
}

bool bus_ear_is_open(const struct bus_ear *ear)
{
	return ear->reader.source != NULL;
}
