/*
 * A DeviceNet slave with one attribute of its own, on SocketCAN. See libdevicenet(3).
 *
 *   cc -o slave slave.c $(pkg-config --cflags --libs devicenet)
 *   ./slave vcan0 &
 *   devicenet-master -i vcan0 get 9 0x64/1/1 uint
 */
#include <devicenet/node.h>

#include <err.h>
#include <linux/can.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <poll.h>
#include <stdalign.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

static enum cip_status get_level(const struct cip_call *call, const struct cip_attribute *attribute,
                                 struct cip_value *value)
{
	(void)attribute;
	value->number = *(const int *)call->context;
	return CIP_OK;
}

static const struct cip_attribute level = { .id = 1, .type = CIP_UINT, .name = "Level" };

static const struct cip_object tank = {
	.class_id = 0x64, /* the first that is a vendor's own */
	.instance = 1,
	.attributes = &level,
	.attribute_count = 1,
	.get = get_level,
};

static const struct cip_device device = { .objects = &tank, .object_count = 1 };

static const struct dn_config config = {
	.identity = { .major_revision = 1, .serial_number = 1, .product_name = "Tank" },
	.mac_id = 9,
};

static uint64_t now_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

static int open_can(const char *interface)
{
	const struct sockaddr_can address = {
		.can_family = AF_CAN,
		.can_ifindex = (int)if_nametoindex(interface),
	};
	const int can = socket(AF_CAN, SOCK_RAW | SOCK_NONBLOCK, CAN_RAW);
	const int on = 1;

	/* Our own frames come back once they have been on the wire. */
	if (can < 0 || address.can_ifindex == 0 ||
	    setsockopt(can, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, &on, sizeof(on)) < 0 ||
	    bind(can, (const struct sockaddr *)&address, sizeof(address)) < 0)
		err(1, "%s", interface);
	return can;
}

static void send_frame(void *context, const struct dn_frame *frame, uint64_t expires_us)
{
	struct can_frame raw = { .can_id = frame->id, .can_dlc = frame->size };

	(void)expires_us; /* matters to a host that queues frames */
	memcpy(raw.data, frame->data, frame->size);
	if (write(*(const int *)context, &raw, sizeof(raw)) < 0)
		warn("cannot send");
}

static void receive_frame(int can, struct dn_node *node)
{
	struct can_frame raw;
	struct iovec buffer = { &raw, sizeof(raw) };
	struct msghdr message = { .msg_iov = &buffer, .msg_iovlen = 1 };
	struct dn_frame frame;

	if (recvmsg(can, &message, 0) < 0)
		err(1, "cannot receive");
	if (raw.can_id > CAN_SFF_MASK) /* extended or remote */
		return;
	frame = (struct dn_frame){ .id = (uint16_t)raw.can_id, .size = raw.can_dlc };
	memcpy(frame.data, raw.data, sizeof(frame.data));
	if (message.msg_flags & MSG_CONFIRM)
		dn_node_sent(node, &frame, now_us());
	else
		dn_node_receive(node, &frame, now_us());
}

int main(int argc, char **argv)
{
	static alignas(max_align_t) uint8_t memory[DN_NODE_SIZE];
	struct pollfd can = { .events = POLLIN };
	const struct dn_host host = { .send = send_frame, .context = &can.fd };
	int litres = 420;
	struct dn_node *node = dn_node_init(memory, &config, &device, &litres, &host, now_us());

	if (argc != 2)
		errx(2, "usage: slave INTERFACE");
	if (!node)
		errx(1, "the configuration does not suit the device");
	can.fd = open_can(argv[1]);
	dn_node_bus_changed(node, DN_BUS_UP, now_us());
	for (;;) {
		const uint64_t start_us = now_us();
		const uint64_t due_us = dn_node_run(node, start_us);
		const int wait_ms =
			due_us == DN_NEVER ? -1 : (int)((due_us - start_us + 999) / 1000);

		if (poll(&can, 1, wait_ms) > 0)
			receive_frame(can.fd, node);
	}
}
