/*
 * A client's socket on a bus. The interface is a SocketCAN one, such as "can0", or "unix:PATH": a
 * SOCK_SEQPACKET socket on which a packet is one struct can_frame. Nothing here blocks.
 */
#ifndef COMMON_DEVICE_CAN_SOCKET_H
#define COMMON_DEVICE_CAN_SOCKET_H

#include <devicenet/frame.h>

#include <linux/can.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/socket.h>
#include <sys/un.h>

#define CAN_SOCKET_MOST_AT_ONCE 64

struct problem;

/* For SocketCAN. The `unix:` bus has no confirmations, error frames or filters. */
struct can_socket_options {
	bool confirm;          /* our own frames come back once sent, if they pass the filters */
	can_err_mask_t errors; /* the classes of error frame to receive */
	const struct can_filter *filters; /* NULL lets everything through */
	size_t filter_count;
};

enum can_received {
	CAN_RECEIVED_DATA,
	CAN_RECEIVED_CONFIRMATION, /* a frame of our own has been sent */
	CAN_RECEIVED_ERROR,   /* `id` is the classes of <linux/can/error.h>, `data` the details */
	CAN_RECEIVED_IGNORED, /* extended, remote or of the wrong size */
	CAN_RECEIVED_NOTHING,
	CAN_RECEIVED_LINK_LOST, /* errno says why */
};

enum can_sent {
	CAN_SENT,
	CAN_SENT_BUSY, /* not sent. Retry on a timer: SocketCAN polls as writable regardless. */
	CAN_SENT_LINK_LOST, /* errno says why */
};

/* A descriptor to close(), or -1. `options` may be NULL. A link that is down is refused. */
int can_socket_open(const char *interface, const struct can_socket_options *options,
                    struct problem *problem);

/* `overflows`, unless NULL, follows the count of frames that the socket had no room for. */
enum can_received can_socket_receive(int fd, struct dn_frame *frame, uint32_t *overflows);

enum can_sent can_socket_send(int fd, const struct dn_frame *frame);

/* In one system call. With CAN_SENT, `count` is lowered to how many have gone: at least one. */
enum can_sent can_socket_send_all(int fd, struct can_frame *raw, size_t *count);

/*
 * For the hub, which passes on every frame. Extended and remote frames count as data here, but
 * decoding refuses them.
 */
enum can_received can_socket_receive_raw(int fd, struct can_frame *raw, uint32_t *overflows);
bool can_socket_decode(const struct can_frame *raw, struct dn_frame *frame);
struct can_frame can_socket_encode(const struct dn_frame *frame);

/* The PATH of "unix:PATH", or NULL for any other interface. */
const char *can_socket_unix_path(const char *interface);

/* False if the path is empty or too long for a socket. */
bool can_socket_unix_address(const char *path, struct sockaddr_un *address,
                             struct problem *problem);

/* False if no SocketCAN interface of this name could ever be opened on this kernel. */
bool can_socket_is_possible(const char *interface, struct problem *problem);

#endif
