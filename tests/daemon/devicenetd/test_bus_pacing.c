/* What vcan cannot show, on a fake transport whose timers are expired by hand. */
#include "common/time/clock.h"
#include "devicenetd/bus/transport.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static struct rig {
	sd_event *loop;
	struct bus *bus;
	enum can_sent answer;
	bool takes_only_one;
	size_t places; /* in the kernel's queue, unless 0 */
	unsigned attempts, written, reported;
	uint16_t last_written, last_reported;
	unsigned described;
	uint64_t now_us;
} rig;

/* These keep clock.c out of the program. */
uint64_t clock_now_us(void)
{
	return rig.now_us;
}

uint64_t clock_wall_us(void)
{
	return rig.now_us;
}

static enum can_sent fake_send(void *transport, const struct dn_frame *frames, size_t *count)
{
	(void)transport;
	rig.attempts++;
	if (rig.answer != CAN_SENT)
		return rig.answer;
	if (rig.places > 0 && rig.places < *count) {
		*count = rig.places;
		rig.answer = CAN_SENT_BUSY;
	}
	rig.written += (unsigned)*count;
	rig.last_written = frames[*count - 1].id;
	if (rig.takes_only_one)
		rig.answer = CAN_SENT_BUSY;
	return CAN_SENT;
}

static void on_sent(void *context, const struct dn_frame *frame, void *sender, uint64_t now_us)
{
	(void)context;
	(void)now_us;
	assert_ptr_equal(sender, &rig);
	rig.reported++;
	rig.last_reported = frame->id;
}

static void on_changed(void *context, enum bus_state state, uint64_t now_us)
{
	(void)context;
	(void)state;
	(void)now_us;
	assert_true(bus_is_drained(rig.bus));
}

static void on_described(void *context)
{
	(void)context;
	rig.described++;
}

static int set_up(void **state)
{
	static const struct bus_transport_ops ops = { .send = fake_send };
	static const struct bus_handlers handlers = { .sent = on_sent,
		                                      .changed = on_changed,
		                                      .described = on_described };

	(void)state;
	rig = (struct rig){ .answer = CAN_SENT };
	assert_int_equal(sd_event_new(&rig.loop), 0);
	rig.bus = bus_new(rig.loop, "fake", &handlers, NULL);
	rig.bus->ops = &ops;
	bus_report_state(rig.bus, BUS_UP, "fake is up");
	return 0;
}

static int tear_down(void **state)
{
	(void)state;
	bus_close(rig.bus);
	sd_event_unref(rig.loop);
	return 0;
}

static void send_ids(uint16_t first, uint16_t last)
{
	for (uint16_t id = first; id <= last; id++)
		bus_send(rig.bus, &(struct dn_frame){ .id = id }, 1, &rig, TIMER_NEVER);
}

static void confirm(uint16_t id)
{
	bus_report_sent(rig.bus, &(struct dn_frame){ .id = id }, 0);
}

static void expire(struct timer *timer)
{
	uint64_t deadline_us = timer->deadline_us;

	assert_true(deadline_us != TIMER_NEVER);
	timer_set(timer, TIMER_NEVER);
	timer->expired(timer->context, deadline_us);
}

static void confirmations_pace_the_frames(void **state)
{
	(void)state;
	send_ids(11, 30);
	send_ids(1, 1);
	assert_int_equal(rig.written, 8);
	assert_int_equal(rig.reported, 0);
	confirm(11);
	assert_int_equal(rig.written, 9);
	assert_int_equal(rig.last_written, 1);
	assert_int_equal(rig.last_reported, 11);
}

static void send_ten_together(void)
{
	struct dn_frame frames[10];

	for (uint16_t i = 0; i < 10; i++)
		frames[i] = (struct dn_frame){ .id = (uint16_t)(1 + i) };
	bus_send(rig.bus, frames, 10, &rig, TIMER_NEVER);
}

static void frames_given_together_fill_the_window_in_one_call(void **state)
{
	(void)state;
	send_ten_together();
	assert_int_equal(rig.attempts, 1);
	assert_int_equal(rig.written, 8);
	for (uint16_t id = 1; id <= 10; id++)
		confirm(id);
	assert_int_equal(rig.attempts, 3);
	assert_int_equal(rig.reported, 10);
}

static void those_that_the_kernel_leaves_are_sent_later(void **state)
{
	(void)state;
	rig.places = 3;
	send_ten_together();
	assert_int_equal(rig.written, 3);
	rig.answer = CAN_SENT;
	expire(&rig.bus->retry);
	assert_int_equal(rig.last_written, 8);
	for (uint16_t id = 1; id <= 10; id++)
		confirm(id);
	assert_int_equal(rig.written, 10);
	assert_int_equal(rig.reported, 10);
}

static void traffic_does_not_move_the_watch(void **state)
{
	(void)state;
	send_ids(1, 1);

	uint64_t deadline_us = rig.bus->watch.deadline_us;

	confirm(1);
	send_ids(2, 2);
	assert_int_equal(rig.bus->watch.deadline_us, deadline_us);
	expire(&rig.bus->watch);
	assert_string_equal(bus_describe(rig.bus), "fake is up");
	confirm(2);
	expire(&rig.bus->watch);
	assert_int_equal(rig.bus->watch.deadline_us, TIMER_NEVER);
}

static void a_busy_kernel_is_retried_ever_more_slowly(void **state)
{
	(void)state;
	rig.answer = CAN_SENT_BUSY;
	send_ids(1, 3);
	assert_int_equal(rig.attempts, 1);
	expire(&rig.bus->retry);
	assert_int_equal(rig.attempts, 2);
	assert_int_equal(rig.bus->retry_pause_us, 4 * 500);
	for (int i = 0; i < 20; i++)
		expire(&rig.bus->retry);
	assert_int_equal(rig.bus->retry_pause_us, 64000);

	rig.answer = CAN_SENT;
	expire(&rig.bus->retry);
	assert_int_equal(rig.written, 3);
	assert_int_equal(rig.bus->retry_pause_us, 500);
}

/*
 * Five frames that may wait for 1 s, as a node's messages may, and a kernel that takes one in
 * 100 ms. Each timer expires `late_us` late.
 */
static void send_through_a_full_queue(uint64_t late_us)
{
	uint64_t free_us = 0;

	rig.takes_only_one = true;
	rig.answer = CAN_SENT_BUSY;
	for (uint16_t id = 1; id <= 5; id++)
		bus_send(rig.bus, &(struct dn_frame){ .id = id }, 1, &rig, 1000000);
	while (rig.bus->queue.count > 0) {
		assert_true(rig.bus->retry.deadline_us != TIMER_NEVER);
		rig.now_us = rig.bus->retry.deadline_us + late_us;
		rig.answer = rig.now_us < free_us ? CAN_SENT_BUSY : CAN_SENT;
		if (rig.answer == CAN_SENT)
			free_us = rig.now_us + 100000;
		timer_set(&rig.bus->retry, TIMER_NEVER);
		rig.bus->retry.expired(rig.bus, rig.now_us);
		assert_int_equal(rig.last_written, rig.written);
	}
}

static void a_full_kernel_queue_loses_no_frame(void **state)
{
	(void)state;
	send_through_a_full_queue(0);
	assert_int_equal(rig.written, 5);
}

static void but_with_a_late_daemon_the_last_frames_expire_and_are_counted(void **state)
{
	(void)state;
	send_through_a_full_queue(300000);
	assert_int_equal(rig.written, 3);
	assert_int_equal(bus_counters(rig.bus)->expired, 2);
}

static void stale_frames_are_not_sent_after_a_wait(void **state)
{
	(void)state;
	rig.answer = CAN_SENT_BUSY;
	bus_send(rig.bus, &(struct dn_frame){ .id = 1 }, 1, &rig, 1);
	rig.answer = CAN_SENT;
	expire(&rig.bus->retry);
	assert_int_equal(rig.written, 0);
	assert_int_equal(bus_counters(rig.bus)->expired, 1);
}

static void a_queue_that_stays_full_is_reported(void **state)
{
	(void)state;
	rig.answer = CAN_SENT_BUSY;
	bus_send(rig.bus, &(struct dn_frame){ .id = 1 }, 1, &rig, 1);
	expire(&rig.bus->watch);
	assert_true(bus_is_drained(rig.bus));
	assert_string_equal(bus_describe(rig.bus), "nobody acknowledges frames on fake");
}

static void frames_that_are_acknowledged_late_are_reported_late(void **state)
{
	(void)state;
	send_ids(1, 20);
	expire(&rig.bus->watch);
	expire(&rig.bus->watch);
	assert_string_equal(bus_describe(rig.bus), "nobody acknowledges frames on fake");
	assert_int_equal(rig.described, 2); /* up, and then this */
	assert_int_equal(rig.written, 8 + 2);
	assert_int_equal(rig.reported, 0);

	for (uint16_t id = 1; id <= 20; id++)
		confirm(id);
	assert_string_equal(bus_describe(rig.bus), "fake is up");
	assert_int_equal(rig.described, 3);
	assert_int_equal(rig.reported, 20);
	assert_true(bus_is_drained(rig.bus));
}

static void a_probe_gets_past_lost_confirmations(void **state)
{
	(void)state;
	send_ids(1, 100);
	for (int second = 0; second < 40; second++)
		expire(&rig.bus->watch);
	assert_int_equal(rig.last_written, 8 + 40);
	confirm(48);
	assert_int_equal(rig.reported, 1);
	assert_int_equal(bus_counters(rig.bus)->unconfirmed, 47);
	assert_int_equal(rig.written, 48 + 8);
}

static void so_it_does_when_all_frames_look_alike(void **state)
{
	(void)state;
	for (int i = 0; i < 20; i++)
		send_ids(1, 1);
	expire(&rig.bus->watch);
	for (unsigned written = 9; written < 20; written++) {
		assert_int_equal(rig.written, written);
		confirm(1);
	}
}

static void an_overflow_frees_the_window(void **state)
{
	(void)state;
	send_ids(1, 10);
	bus_report_overflow(rig.bus, 0);
	assert_int_equal(rig.written, 10);
}

static void a_cancelled_sender_hears_nothing_more(void **state)
{
	(void)state;
	send_ids(1, 10);
	bus_cancel(rig.bus, &rig);
	for (uint16_t id = 1; id <= 8; id++)
		confirm(id);
	assert_int_equal(rig.written, 8);
	assert_int_equal(rig.reported, 0);
	assert_true(bus_is_drained(rig.bus));
}

static void nothing_survives_bus_off(void **state)
{
	(void)state;
	send_ids(1, 10);
	bus_report_state(rig.bus, BUS_OFF, "fake is bus-off");
	send_ids(11, 11);
	bus_report_state(rig.bus, BUS_UP, "fake is up");
	confirm(1);
	assert_int_equal(rig.written, 8);
	assert_int_equal(rig.reported, 0);
	assert_int_equal(bus_counters(rig.bus)->link_down, 3);
	assert_int_equal(bus_counters(rig.bus)->bus_offs, 1);
}

static void a_former_mac_id_passes_until_its_frames_are_confirmed(void **state)
{
	(void)state;
	bus_set_filter(rig.bus, 1 << 5, 0);
	send_ids(0x42B, 0x42B);
	bus_set_filter(rig.bus, 1 << 6, 0);
	assert_int_equal(rig.bus->transport_filter.slaves, 1 << 5 | 1 << 6);
	confirm(0x42B);
	expire(&rig.bus->watch);
	assert_int_equal(rig.bus->transport_filter.slaves, 1 << 6);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(confirmations_pace_the_frames),
		TEST(frames_given_together_fill_the_window_in_one_call),
		TEST(those_that_the_kernel_leaves_are_sent_later),
		TEST(traffic_does_not_move_the_watch),
		TEST(a_busy_kernel_is_retried_ever_more_slowly),
		TEST(a_full_kernel_queue_loses_no_frame),
		TEST(but_with_a_late_daemon_the_last_frames_expire_and_are_counted),
		TEST(stale_frames_are_not_sent_after_a_wait),
		TEST(a_queue_that_stays_full_is_reported),
		TEST(frames_that_are_acknowledged_late_are_reported_late),
		TEST(a_probe_gets_past_lost_confirmations),
		TEST(so_it_does_when_all_frames_look_alike),
		TEST(an_overflow_frees_the_window),
		TEST(a_cancelled_sender_hears_nothing_more),
		TEST(nothing_survives_bus_off),
		TEST(a_former_mac_id_passes_until_its_frames_are_confirmed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
