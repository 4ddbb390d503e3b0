/* The frames, with their CRCs, were made by pymodbus 3.0. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

#include "modbus/client.h"

#define BYTES(text) (const uint8_t *)(text), sizeof(text) - 1
#define READ_TWO "\x01\x03\x00\x13\x00\x02\x35\xce"
#define NINE_AND_SIX "\x01\x03\x04\x00\x09\x00\x06\xaa\x33"
#define WRITE_NINE "\x11\x06\x00\x13\x00\x09\xba\x99"

static const struct modbus_request read_two = { .span = { MODBUS_TABLE_HOLDING, 19, 2 } };
static const struct modbus_request read_ten = { .span = { MODBUS_TABLE_DISCRETE, 196, 10 } };
static const struct modbus_request read_input = { .span = { MODBUS_TABLE_INPUT, 8, 1 } };
static const struct modbus_request write_nine = {
	{ MODBUS_TABLE_HOLDING, 19, 1 }, true, false, { 9 }
};
static const struct modbus_request write_two = {
	{ MODBUS_TABLE_HOLDING, 1, 2 }, true, true, { 10, 258 }
};
static const struct modbus_request coil = { { MODBUS_TABLE_COIL, 172, 1 }, true, false, { 1 } };
static const struct modbus_request coils = { { MODBUS_TABLE_COIL, 19, 1 }, true, true, { 1 } };

static struct modbus_client client;
static struct modbus_reply reply;

static void expect_frame(const struct modbus_request *request, const uint8_t *bytes, size_t size)
{
	uint8_t frame[MODBUS_REQUEST_LIMIT];

	assert_int_equal(modbus_rtu_encode(bytes[0], request, frame), size);
	assert_memory_equal(frame, bytes, size);
}

static void requests_are_framed(void **state)
{
	(void)state;
	expect_frame(&read_two, BYTES(READ_TWO));
	expect_frame(&read_ten, BYTES("\x11\x02\x00\xc4\x00\x0a\xbb\x60"));
	expect_frame(&read_input, BYTES("\x11\x04\x00\x08\x00\x01\xb2\x98"));
	expect_frame(&write_nine, BYTES(WRITE_NINE));
	expect_frame(&write_two, BYTES("\x11\x10\x00\x01\x00\x02\x04\x00\x0a\x01\x02\xc6\xf0"));
	expect_frame(&coil, BYTES("\x11\x05\x00\xac\xff\x00\x4e\x8b"));
	expect_frame(&coils, BYTES("\x11\x0f\x00\x13\x00\x01\x01\x01\x6b\x98"));
}

static void set_up(bool echo)
{
	modbus_client_init(&client, &(struct modbus_wire){ .character_us = 1000, .echo = echo });
}

/* Feeds the bytes one by one. Only the last may end the transaction. */
static bool exchange(uint8_t unit, const struct modbus_request *request, const uint8_t *bytes,
                     size_t size)
{
	modbus_client_begin(&client, unit, request, 100000, 0);
	for (size_t i = 0; i + 1 < size; i++)
		assert_false(modbus_client_receive(&client, &bytes[i], 1, &reply, 0));
	return modbus_client_receive(&client, &bytes[size - 1], 1, &reply, 0);
}

static void replies_are_found_among_noise(void **state)
{
	static const uint16_t bits[] = { 0, 0, 1, 1, 0, 1, 0, 1, 0, 1 };

	(void)state;
	set_up(false);
	assert_true(exchange(1, &read_two, BYTES("\x00\x01\x03\x04\xff" NINE_AND_SIX)));
	assert_int_equal(reply.outcome, MODBUS_ANSWERED);
	assert_int_equal(reply.words[0], 9);
	assert_int_equal(reply.words[1], 6);
	assert_true(exchange(17, &read_ten, BYTES("\x11\x02\x02\xac\x02\x84\xba")));
	assert_memory_equal(reply.words, bits, sizeof(bits));
	assert_true(exchange(17, &write_two, BYTES("\x11\x10\x00\x01\x00\x02\x12\x98")));
	assert_false(reply.is_altered);
	assert_true(exchange(17, &write_nine, BYTES("\x11\x06\x00\x13\x00\x08\x7b\x59")));
	assert_true(reply.is_altered && reply.words[0] == 8);
	assert_true(exchange(1, &read_two, BYTES("\x01\x83\x02\xc0\xf1")));
	assert_int_equal(reply.outcome, MODBUS_REJECTED);
	assert_int_equal(reply.exception, MODBUS_ILLEGAL_ADDRESS);
}

static void a_reply_to_something_else_is_no_answer(void **state)
{
	uint8_t damaged[] = NINE_AND_SIX;

	(void)state;
	set_up(false);
	assert_false(exchange(2, &read_two, BYTES(NINE_AND_SIX)));
	assert_false(exchange(17, &write_nine, BYTES("\x11\x06\x00\x14\x00\x09\x0b\x58")));
	assert_int_equal(client.trouble, MODBUS_TROUBLE_STRAY_BYTES);
	for (size_t bit = 0; bit < 8 * (sizeof(damaged) - 1); bit++) {
		memcpy(damaged, NINE_AND_SIX, sizeof(damaged));
		damaged[bit / 8] ^= (uint8_t)(1U << bit % 8);
		assert_false(exchange(1, &read_two, BYTES(damaged)));
	}
}

static void an_echo_is_no_answer(void **state)
{
	(void)state;
	set_up(true);
	assert_false(exchange(17, &write_nine, BYTES(WRITE_NINE)));
	assert_true(exchange(17, &write_nine, BYTES(WRITE_NINE WRITE_NINE)));
	assert_true(exchange(1, &read_two, BYTES(READ_TWO NINE_AND_SIX)));
	assert_false(exchange(1, &read_two, BYTES(NINE_AND_SIX)));
	assert_int_equal(client.trouble, MODBUS_TROUBLE_NO_ECHO);

	set_up(false);
	assert_false(exchange(1, &read_two, BYTES(READ_TWO NINE_AND_SIX)));
	assert_int_equal(client.trouble, MODBUS_TROUBLE_ECHO);
	assert_false(exchange(17, &write_nine, BYTES(WRITE_NINE)));
	assert_true(exchange(1, &read_two, BYTES(NINE_AND_SIX)));
	assert_true(exchange(17, &write_nine, BYTES(WRITE_NINE)));
}

static void the_timeout_allows_for_the_wire(void **state)
{
	/* 8 characters out and 9 back, each followed by 3.5 of silence. */
	const uint64_t deadline_us = 100000 + (8 + 9 + 7) * 1000;

	(void)state;
	set_up(false);
	modbus_client_begin(&client, 1, &read_two, 100000, 0);
	assert_false(modbus_client_expire(&client, &reply, deadline_us - 1));
	assert_true(modbus_client_expire(&client, &reply, deadline_us));
	assert_int_equal(reply.outcome, MODBUS_TIMED_OUT);
}

static void a_longer_gap_can_be_asked_for(void **state)
{
	(void)state;
	modbus_client_init(&client, &(struct modbus_wire){ .character_us = 1000, .gap_us = 20000 });
	modbus_client_begin(&client, 1, &read_two, 100000, 0);
	assert_true(modbus_client_receive(&client, BYTES(NINE_AND_SIX), &reply, 30000));
	assert_int_equal(client.free_us, 30000 + 20000);
}

static void noise_delays_a_request_but_not_for_ever(void **state)
{
	(void)state;
	set_up(false);
	modbus_client_receive(&client, BYTES("\xff"), &reply, 5000000);
	assert_int_equal(client.free_us, 5003500);
	for (uint64_t now_us = 5000000; now_us <= 5100000; now_us += 1000)
		modbus_client_receive(&client, BYTES("\xff"), &reply, now_us);
	assert_true(client.free_us < 5100000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(requests_are_framed),
		cmocka_unit_test(replies_are_found_among_noise),
		cmocka_unit_test(a_reply_to_something_else_is_no_answer),
		cmocka_unit_test(an_echo_is_no_answer),
		cmocka_unit_test(the_timeout_allows_for_the_wire),
		cmocka_unit_test(a_longer_gap_can_be_asked_for),
		cmocka_unit_test(noise_delays_a_request_but_not_for_ever),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
