/*
 * A whole DeviceNet slave: a tank with a valve and a slow thermometer. See libdevicenet(3).
 *
 *   cc -o slave slave.c $(pkg-config --cflags --libs devicenet)
 *   ./slave --eds >tank.eds
 *   ./slave unix:bus &          (needs no CAN; for SocketCAN, give an interface such as can0)
 *   devicenet-master -i unix:bus -e tank.eds get 9 Temperature
 *
 * Part 1 describes the device and part 2 runs it. Part 3 stands in for your CAN driver.
 */
#include <devicenet/eds.h>
#include <devicenet/node.h>

#include <err.h>
#include <errno.h>
#include <linux/can.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <poll.h>
#include <stdalign.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Part 1: the device. */

#define MEASURING_US 200000

struct tank {
	uint16_t litres;
	uint16_t alarm_litres;
	bool valve_is_open;
	uint64_t measured_us; /* when the thermometer will have its result */
};

enum {
	LEVEL = 1,
	ALARM_LEVEL,
	TEMPERATURE
};

/* A row with a parameter number also appears in the Parameter object and in the EDS. */
static const struct cip_attribute attributes[] = {
	{ .id = LEVEL,
	  .parameter = 1,
	  .type = CIP_UINT,
	  .name = "Level",
	  .units = "l",
	  .flags = CIP_MONITOR },
	{ .id = ALARM_LEVEL,
	  .parameter = 2,
	  .type = CIP_UINT,
	  .name = "Alarm level",
	  .units = "l",
	  .flags = CIP_SETTABLE,
	  .min = 100,
	  .max = 1000,
	  .initial = 900 },
	{ .id = TEMPERATURE,
	  .parameter = 3,
	  .type = CIP_INT,
	  .name = "Temperature",
	  .units = "C",
	  .flags = CIP_MONITOR,
	  .decimals = 1 },
};

/* A callback must not wait. It answers CIP_PENDING, and the node asks again each time it runs. */
static enum cip_status get_temperature(const struct cip_call *call, struct cip_value *value)
{
	struct tank *tank = call->context;

	if (!call->resumed)
		tank->measured_us = call->now_us + MEASURING_US;
	if (call->now_us < tank->measured_us)
		return CIP_PENDING;
	value->number = 215; /* 21.5 C */
	return CIP_OK;
}

static enum cip_status get(const struct cip_call *call, const struct cip_attribute *attribute,
                           struct cip_value *value)
{
	const struct tank *tank = call->context;

	if (attribute->id == TEMPERATURE)
		return get_temperature(call, value);
	value->number = attribute->id == LEVEL ? tank->litres : tank->alarm_litres;
	return CIP_OK;
}

/* Only the alarm level can be set, and the library has already checked its limits. */
static enum cip_status set(const struct cip_call *call, const struct cip_attribute *attribute,
                           const struct cip_value *value)
{
	struct tank *tank = call->context;

	(void)attribute;
	tank->alarm_litres = (uint16_t)value->number;
	return CIP_OK;
}

static const struct cip_object objects[] = {
	{ .class_id = 0x64, /* the first class that is a vendor's own */
	  .instance = 1,
	  .name = "Tank",
	  .attributes = attributes,
	  .attribute_count = COUNT(attributes),
	  .get = get,
	  .set = set },
};

/*
 * Input:  byte 0 has bit 0 "valve is open" and bit 1 "alarm". Bytes 1 and 2 are the level.
 * Output: bit 0 opens the valve.
 */
static const struct cip_assembly assemblies[] = {
	{ .instance = 100, .size = 3, .name = "Tank status" },
	{ .instance = 150, .size = 1, .name = "Valve command", .is_output = true },
};

/* A master may also read an output assembly back. */
static void produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us)
{
	const struct tank *tank = context;

	(void)now_us;
	data[0] = tank->valve_is_open;
	if (assembly->is_output)
		return;
	if (tank->litres >= tank->alarm_litres)
		data[0] |= 0x02;
	data[1] = (uint8_t)tank->litres;
	data[2] = (uint8_t)(tank->litres >> 8);
}

static void consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                    uint64_t now_us)
{
	struct tank *tank = context;

	(void)assembly, (void)now_us;
	tank->valve_is_open = data[0] & 0x01;
}

/* The library does not make outputs safe. Close the valve when the PLC is stopped or gone. */
static void on_event(void *context, enum cip_event event, const struct cip_assembly *assembly,
                     uint64_t now_us)
{
	struct tank *tank = context;

	(void)assembly, (void)now_us;
	if (event == CIP_IO_IDLE || event == CIP_IO_LOST)
		tank->valve_is_open = false;
}

static const struct cip_device device = {
	.objects = objects,
	.object_count = COUNT(objects),
	.assemblies = assemblies,
	.assembly_count = COUNT(assemblies),
	.produce = produce,
	.consume = consume,
	.event = on_event,
};

/* A real product needs its maker's vendor ID here, and a serial number for each device. */
static const struct dn_config config = {
	.identity = { .product_code = 1,
	              .major_revision = 1,
	              .minor_revision = 1,
	              .serial_number = 1,
	              .product_name = "Tank" },
	.mac_id = 9,
	.io_types = DN_IO_POLL | DN_IO_COS | DN_IO_CYCLIC,
	.input_assembly = 100,
	.output_assembly = 150,
};

/* Part 2: the EDS and the main loop. */

static void open_bus(const char *interface);
static void send_frame(void *context, const struct dn_frame *frame, uint64_t expires_us);
static void wait_for_bus(struct dn_node *node, int wait_ms);

static void write_text(void *file, const char *text, size_t size)
{
	fwrite(text, 1, size, file);
}

static void print_eds(struct tank *tank)
{
	const struct dn_eds eds = {
		.identity = config.identity,
		.io_types = config.io_types,
		.input_assembly = config.input_assembly,
		.output_assembly = config.output_assembly,
		.vendor_name = "Example",
		.revision = { .major = 1, .minor = 0 },
		.date = { .year = 2026, .month = 12, .day = 20 },
	};
	const enum dn_config_error error = dn_eds_write(&eds, &device, tank, write_text, stdout);

	if (error != DN_CONFIG_OK)
		errx(1, "%s", dn_config_error_text(error));
	if (fflush(stdout) != 0 || ferror(stdout))
		err(1, "cannot write the EDS");
}

static uint64_t clock_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

static void run(struct tank *tank, const char *interface)
{
	static alignas(max_align_t) uint8_t memory[DN_NODE_SIZE];
	const struct dn_host host = { .send = send_frame };
	struct dn_node *node = dn_node_init(memory, &config, &device, tank, &host, clock_us());
	bool was_on_line = false;

	if (!node)
		errx(1, "%s", dn_config_error_text(dn_config_check(&config, &device)));
	open_bus(interface);
	dn_node_bus_changed(node, DN_BUS_UP, clock_us());
	for (;;) {
		const uint64_t now_us = clock_us();
		uint64_t due_us = dn_node_run(node, now_us);
		const enum dn_state state = dn_node_status(node).state;

		if (state == DN_DUPLICATE_MAC)
			errx(1, "another node has MAC ID %u", config.mac_id);
		if (state == DN_ON_LINE && !was_on_line)
			warnx("on line");
		was_on_line = state == DN_ON_LINE;

		/* The node cannot know when the thermometer will be ready, so wake up for that too.
		 */
		if (tank->measured_us > now_us && tank->measured_us < due_us)
			due_us = tank->measured_us;
		if (due_us > now_us)
			wait_for_bus(node, due_us == DN_NEVER
			                           ? -1
			                           : (int)((due_us - now_us + 999) / 1000));
	}
}

int main(int argc, char **argv)
{
	struct tank tank = { .litres = 420, .alarm_litres = 900 };

	if (argc == 2 && strcmp(argv[1], "--eds") == 0)
		print_eds(&tank);
	else if (argc == 2 && argv[1][0] != '-')
		run(&tank, argv[1]);
	else
		errx(2, "usage: slave can0 | unix:PATH | --eds");
	return 0;
}

/* Part 3: the bus on Linux. It is SocketCAN, or a Unix socket that carries the same frames. */

static int bus = -1;
static int listener = -1; /* for masters to connect to, one at a time */
/* SocketCAN returns each frame that it has sent. With a Unix socket, this pipe does so. */
static int sent[2] = { -1, -1 };

static void open_can(const char *interface)
{
	const struct sockaddr_can address = { .can_family = AF_CAN,
		                              .can_ifindex = (int)if_nametoindex(interface) };
	const int on = 1;

	if (address.can_ifindex == 0)
		err(1, "%s", interface);
	bus = socket(AF_CAN, SOCK_RAW, CAN_RAW);
	if (bus < 0 || setsockopt(bus, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, &on, sizeof(on)) < 0 ||
	    bind(bus, (const struct sockaddr *)&address, sizeof(address)) < 0)
		err(1, "%s", interface);
}

/* Joins the bus of a devicenetd at this path. If there is none, it makes the socket itself. */
static void open_unix(const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	struct stat file;

	if (*path == '\0' || strlen(path) >= sizeof(address.sun_path))
		errx(1, "unix:%s: the path is empty or too long", path);
	memcpy(address.sun_path, path, strlen(path));
	bus = socket(AF_UNIX, SOCK_SEQPACKET, 0);
	if (bus < 0 || pipe(sent) < 0)
		err(1, "%s", path);
	if (connect(bus, (const struct sockaddr *)&address, sizeof(address)) == 0)
		return;
	if (errno == ECONNREFUSED && lstat(path, &file) == 0 && S_ISSOCK(file.st_mode))
		unlink(path); /* left by an earlier run */
	listener = bus;
	bus = -1;
	if (bind(listener, (const struct sockaddr *)&address, sizeof(address)) < 0 ||
	    listen(listener, 1) < 0)
		err(1, "%s", path);
}

static void open_bus(const char *interface)
{
	if (strncmp(interface, "unix:", 5) == 0)
		open_unix(interface + 5);
	else
		open_can(interface);
}

static void send_frame(void *context, const struct dn_frame *frame, uint64_t expires_us)
{
	struct can_frame raw = { .can_id = frame->id, .can_dlc = frame->size };

	(void)context, (void)expires_us; /* a driver with a queue drops frames that have expired */
	memcpy(raw.data, frame->data, frame->size);
	if (bus >= 0 && send(bus, &raw, sizeof(raw), MSG_DONTWAIT | MSG_NOSIGNAL) < 0)
		warn("cannot send");
	else if (sent[1] >= 0 && write(sent[1], frame, sizeof(*frame)) < 0)
		err(1, "cannot write to the pipe");
}

static void receive_frame(struct dn_node *node)
{
	struct can_frame raw;
	struct iovec buffer = { &raw, sizeof(raw) };
	struct msghdr message = { .msg_iov = &buffer, .msg_iovlen = 1 };
	struct dn_frame frame;

	if (recvmsg(bus, &message, 0) != sizeof(raw)) {
		if (listener < 0)
			errx(1, "the bus has gone");
		close(bus); /* the master has left */
		bus = -1;
		return;
	}
	if (raw.can_id > CAN_SFF_MASK) /* extended or remote */
		return;
	frame = (struct dn_frame){ .id = (uint16_t)raw.can_id, .size = raw.can_dlc };
	memcpy(frame.data, raw.data, sizeof(frame.data));
	if (message.msg_flags & MSG_CONFIRM)
		dn_node_sent(node, &frame, clock_us());
	else
		dn_node_receive(node, &frame, clock_us());
}

static void wait_for_bus(struct dn_node *node, int wait_ms)
{
	struct pollfd fds[] = { { sent[0], POLLIN, 0 }, { bus >= 0 ? bus : listener, POLLIN, 0 } };
	struct dn_frame frame;

	if (poll(fds, COUNT(fds), wait_ms) <= 0)
		return;
	if (fds[0].revents && read(sent[0], &frame, sizeof(frame)) == sizeof(frame))
		dn_node_sent(node, &frame, clock_us());
	else if (bus >= 0)
		receive_frame(node);
	else
		bus = accept(listener, NULL, NULL);
}
