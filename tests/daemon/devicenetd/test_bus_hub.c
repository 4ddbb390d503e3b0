/* The `unix:` bus and its clients, on a real event loop. */
#include "common/device/can_socket.h"
#include "common/message/problem.h"
#include "common/time/timer.h"
#include "devicenetd/bus/bus.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

/* For MAC ID 5. */
#define POLL_COMMAND 0x42D
#define POLL_RESPONSE 0x3C5

static struct rig {
	char folder[32], interface[64];
	const char *path;
	sd_event *loop;
	struct bus *bus;
	struct problem problem;
	enum bus_state state;
	unsigned received, sent;
	int echo_fd; /* a client that answers each response with the next poll */
	bool timer_expired;
	unsigned received_before_timer;
} rig;

static void put(int fd, uint16_t id)
{
	assert_int_equal(can_socket_send(fd, &(struct dn_frame){ id, 1, { 0x5A } }), CAN_SENT);
}

static void on_received(void *context, const struct dn_frame *frame, uint64_t now_us)
{
	(void)context;
	(void)now_us;
	rig.received++;
	if (rig.echo_fd)
		put(rig.echo_fd, POLL_COMMAND);
	else if (frame->id == POLL_COMMAND)
		bus_send(rig.bus, &(struct dn_frame){ POLL_RESPONSE, 1, { 0x5A } }, 1, &rig,
		         TIMER_NEVER);
}

static void on_sent(void *context, const struct dn_frame *frame, void *sender, uint64_t now_us)
{
	(void)now_us;
	assert_int_equal(frame->id, POLL_RESPONSE);
	assert_ptr_equal(sender, context);
	rig.sent++;
}

static void on_changed(void *context, enum bus_state state, uint64_t now_us)
{
	(void)context;
	(void)now_us;
	rig.state = state;
}

static void on_timer(void *context, uint64_t now_us)
{
	(void)context;
	(void)now_us;
	rig.timer_expired = true;
	rig.received_before_timer = rig.received;
}

static struct bus *open_bus(void)
{
	static const struct bus_handlers handlers = { on_received, on_sent, on_changed, NULL };

	return bus_open(rig.loop, rig.interface, (struct bus_rate){ .baud = 125000 }, &handlers,
	                &rig, &rig.problem);
}

static void step(void)
{
	assert_true(sd_event_run(rig.loop, 10000000) > 0);
}

static void settle(void)
{
	while (sd_event_run(rig.loop, 0) > 0)
		;
}

static int set_up(void **state)
{
	(void)state;
	rig = (struct rig){ .folder = "/tmp/test_bus_hub.XXXXXX" };
	assert_non_null(mkdtemp(rig.folder));
	sprintf(rig.interface, "unix:%s/bus", rig.folder);
	rig.path = can_socket_unix_path(rig.interface);
	assert_int_equal(sd_event_new(&rig.loop), 0);
	rig.bus = open_bus();
	assert_non_null(rig.bus);
	assert_int_equal(rig.state, BUS_DOWN);
	bus_set_filter(rig.bus, 1 << 5, 1 << 2);
	step();
	assert_int_equal(rig.state, BUS_UP);
	return 0;
}

static int tear_down(void **state)
{
	(void)state;
	bus_close(rig.bus);
	sd_event_unref(rig.loop);
	/* Fails if the socket has been left behind. */
	return rmdir(rig.folder);
}

static int join(void)
{
	int fd = can_socket_open(rig.interface, NULL, &rig.problem);

	assert_true(fd >= 0);
	settle();
	return fd;
}

static void assert_gets(int fd, uint16_t id)
{
	struct dn_frame frame;

	assert_int_equal(can_socket_receive(fd, &frame, NULL), CAN_RECEIVED_DATA);
	assert_int_equal(frame.id, id);
	assert_int_equal(frame.size, 1);
	assert_int_equal(frame.data[0], 0x5A);
}

static enum can_received next_kind(int fd)
{
	return can_socket_receive(fd, &(struct dn_frame){ 0 }, NULL);
}

static void a_poll_is_relayed_answered_and_confirmed_in_one_iteration(void **state)
{
	int master = join(), monitor = join();

	(void)state;
	put(master, POLL_COMMAND);
	step();
	assert_int_equal(rig.sent, 1);
	assert_int_equal(sd_event_run(rig.loop, 0), 0);
	assert_gets(master, POLL_RESPONSE);
	assert_int_equal(next_kind(master), CAN_RECEIVED_NOTHING);
	assert_gets(monitor, POLL_COMMAND);
	assert_gets(monitor, POLL_RESPONSE);
	close(master);
	close(monitor);
}

static void only_the_frames_of_our_mac_ids_are_received(void **state)
{
	int client = join();

	(void)state;
	for (uint16_t id = 0; id < 0x800; id++) {
		unsigned before = rig.received;
		bool wanted = (id < 0x400 && id % 64 == 5) || (id >= 0x428 && id <= 0x42F) ||
		              id == 0x410 || id >= 0x600;

		put(client, id);
		settle();
		assert_int_equal(rig.received - before, wanted);
	}
	close(client);
}

static void foreign_frames_are_relayed_and_malformed_ones_dropped(void **state)
{
	const canid_t flags[] = { CAN_EFF_FLAG, CAN_RTR_FLAG, CAN_ERR_FLAG };
	const struct canfd_frame wide = { .can_id = POLL_COMMAND };
	const struct can_frame overlong = { .can_id = POLL_COMMAND, .can_dlc = 9 };
	int client = join(), monitor = join();

	(void)state;
	for (size_t i = 0; i < 3; i++)
		send(client, &(struct can_frame){ .can_id = POLL_COMMAND | flags[i] }, CAN_MTU, 0);
	send(client, &wide, CANFD_MTU, 0);
	send(client, &wide, CAN_MTU - 1, 0);
	send(client, &overlong, CAN_MTU, 0);
	settle();
	assert_int_equal(rig.received, 0);
	assert_int_equal(next_kind(monitor), CAN_RECEIVED_IGNORED);
	assert_int_equal(next_kind(monitor), CAN_RECEIVED_IGNORED);
	assert_int_equal(next_kind(monitor), CAN_RECEIVED_ERROR);
	assert_int_equal(next_kind(monitor), CAN_RECEIVED_NOTHING);
	close(client);
	close(monitor);
}

static void a_stuck_client_loses_frames_and_delays_nobody(void **state)
{
	int stuck = join(), master = join();

	(void)state;
	for (int i = 0; i < 100000 && bus_counters(rig.bus)->client_overflows < 10; i++) {
		put(master, POLL_COMMAND);
		settle();
		assert_gets(master, POLL_RESPONSE);
	}
	assert_true(bus_counters(rig.bus)->client_overflows >= 10);
	assert_gets(stuck, POLL_COMMAND);
	close(stuck);
	close(master);
}

static void a_burst_is_confirmed_from_the_loop(void **state)
{
	(void)state;
	for (int i = 0; i < 1000; i++)
		bus_send(rig.bus, &(struct dn_frame){ .id = POLL_RESPONSE }, 1, &rig, TIMER_NEVER);
	assert_int_equal(rig.sent, 0);
	while (!bus_is_drained(rig.bus))
		step();
	assert_int_equal(rig.sent, 1000);
}

static void the_last_frame_of_a_departed_client_arrives(void **state)
{
	int client = join();

	(void)state;
	put(client, POLL_COMMAND);
	settle();
	put(client, POLL_COMMAND);
	close(client);
	settle();
	assert_int_equal(rig.received, 2);
}

static void run_to_overdue_timer(void)
{
	struct timer timer;

	assert_true(timer_init(&timer, rig.loop, on_timer, NULL));
	timer_set(&timer, 0);
	while (!rig.timer_expired && rig.received < 10000)
		step();
	timer_close(&timer);
	assert_true(rig.timer_expired);
}

static void waiting_frames_come_before_timers(void **state)
{
	int client = join();

	(void)state;
	for (int i = 0; i < 100; i++)
		put(client, POLL_COMMAND);
	run_to_overdue_timer();
	assert_int_equal(rig.received_before_timer, 100);
	close(client);
}

static void a_flood_does_not_starve_timers(void **state)
{
	(void)state;
	rig.echo_fd = join();
	put(rig.echo_fd, POLL_COMMAND);
	run_to_overdue_timer();
	close(rig.echo_fd);
}

static void clients_are_limited(void **state)
{
	int clients[33];

	(void)state;
	for (size_t i = 0; i < 33; i++)
		clients[i] = join();
	assert_int_equal(next_kind(clients[31]), CAN_RECEIVED_NOTHING);
	assert_int_equal(next_kind(clients[32]), CAN_RECEIVED_LINK_LOST);
	assert_int_equal(can_socket_send(clients[32], &(struct dn_frame){ 0 }), CAN_SENT_LINK_LOST);

	close(clients[0]);
	settle();
	clients[0] = join();
	assert_int_equal(next_kind(clients[0]), CAN_RECEIVED_NOTHING);
	for (size_t i = 0; i < 33; i++)
		close(clients[i]);
}

static void only_a_stale_socket_is_replaced(void **state)
{
	struct sockaddr_un address;

	(void)state;
	assert_null(open_bus());
	assert_non_null(strstr(rig.problem.text, "another program is using this socket"));
	close(join());
	bus_close(rig.bus);
	assert_int_equal(can_socket_open(rig.interface, NULL, &rig.problem), -1);
	assert_non_null(strstr(rig.problem.text, "nobody is listening"));

	assert_int_equal(symlink("/dev/null", rig.path), 0);
	assert_null(open_bus());
	assert_non_null(strstr(rig.problem.text, "is not a socket"));
	assert_int_equal(unlink(rig.path), 0);

	int fd = socket(AF_UNIX, SOCK_SEQPACKET, 0);

	assert_true(can_socket_unix_address(rig.path, &address, &rig.problem));
	assert_int_equal(bind(fd, (struct sockaddr *)&address, sizeof(address)), 0);
	close(fd);
	rig.bus = open_bus();
	close(join());
}

static void a_long_message_keeps_its_order_for_each_client(void **state)
{
	const int first = join(), second = join();
	struct dn_frame frames[10], frame;

	(void)state;
	for (uint8_t i = 0; i < 10; i++)
		frames[i] = (struct dn_frame){ POLL_RESPONSE, 1, { i } };
	bus_send(rig.bus, frames, 10, &rig, TIMER_NEVER);
	put(first, 0x7FF);
	settle();
	for (uint8_t i = 0; i < 10; i++) {
		assert_int_equal(can_socket_receive(first, &frame, NULL), CAN_RECEIVED_DATA);
		assert_int_equal(frame.data[0], i);
		/* The other frame came while the last two were waiting for the window. */
		if (i == 8)
			assert_gets(second, 0x7FF);
		assert_int_equal(can_socket_receive(second, &frame, NULL), CAN_RECEIVED_DATA);
		assert_int_equal(frame.data[0], i);
	}
	assert_int_equal(rig.sent, 10);
	close(first);
	close(second);
}

static void assert_refused(const char *interface, const char *cause)
{
	assert_null(bus_open(rig.loop, interface, (struct bus_rate){ .baud = 125000 },
	                     &(struct bus_handlers){ 0 }, NULL, &rig.problem));
	assert_non_null(strstr(rig.problem.text, cause));
}

static void impossible_interfaces_are_refused(void **state)
{
	char overlong[sizeof("unix:") + 108];

	(void)state;
	sprintf(overlong, "unix:%0108d", 0);
	assert_refused(overlong, "must be 1 to 107 bytes long");
	assert_refused("unix:", "must be 1 to 107 bytes long");
	assert_refused("unix:/no/such/bus", "cannot listen: No such file or directory");
	assert_refused("/dev/can0", "is not an interface");
	assert_refused("sixteen_letters_", "is not an interface");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_poll_is_relayed_answered_and_confirmed_in_one_iteration),
		TEST(only_the_frames_of_our_mac_ids_are_received),
		TEST(foreign_frames_are_relayed_and_malformed_ones_dropped),
		TEST(a_stuck_client_loses_frames_and_delays_nobody),
		TEST(a_burst_is_confirmed_from_the_loop),
		TEST(a_long_message_keeps_its_order_for_each_client),
		TEST(the_last_frame_of_a_departed_client_arrives),
		TEST(waiting_frames_come_before_timers),
		TEST(a_flood_does_not_starve_timers),
		TEST(clients_are_limited),
		TEST(only_a_stale_socket_is_replaced),
		TEST(impossible_interfaces_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
