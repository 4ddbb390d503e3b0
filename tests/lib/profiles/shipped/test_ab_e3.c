/* The E3 and E3 Plus, as Rockwell's 193-UM002I prints them. */
#include "rigs/face_rig.h"

#define PROFILE "ab-e3"
#define PARAMETER(number) rig_get(0x0F, number, 1)

static void the_key_and_the_assemblies(void **state)
{
	(void)state;
	EXPECT_TEXT(face_key(PROFILE), "1 3 65535, 1 out, 8 in");
	EXPECT_TEXT(face_assemblies(PROFILE),
	            "2:1 50:1 51:1 100:8 101:1 103:1 104:1 105:1 106:1 107:1 108:2");
}

static void the_outputs(void **state)
{
	(void)state;
	EXPECT_TEXT(face_commands(PROFILE, 2, 0), "2:fault_reset");
	EXPECT_TEXT(face_commands(PROFILE, 101, 0), "0:start");
	EXPECT_TEXT(face_commands(PROFILE, 103, 0),
	            "0:start 1:relay_1 2:fault_reset 5:stop 5:trip");
	EXPECT_TEXT(face_commands(PROFILE, 104, 0), "0:start 1:relay_1 2:fault_reset");
	EXPECT_TEXT(face_commands(PROFILE, 105, 0),
	            "0:start 1:relay_1 2:fault_reset 5:stop 5:trip");
}

static void the_status(void **state)
{
	(void)state;
	for (unsigned input = 106; input <= 108; input++)
		EXPECT_TEXT(face_status(PROFILE, input, 1), "00 00 04 04 04 04 02 00 01");
	EXPECT_TEXT(face_status(PROFILE, 100, 2), "0000 0000 0104 0104 0104 0104 0002 0000 0001");
}

static void output_b_and_the_six_inputs(void **state)
{
	static const unsigned in_parameter_21[] = { 0x10, 0x20, 0x40, 0x80, 0x400, 0x800 };

	(void)state;
	telegram_start(PROFILE, "");
	face_hold("02");
	for (unsigned input = 0; input < CIP_COUNT(in_parameter_21); input++) {
		telegram_sim(POINT_SIM_INPUTS, 0x08 << input);
		telegram_again(1000);
		assert_int_equal(PARAMETER(21), 0x08 | in_parameter_21[input]);
		assert_int_equal(rig_get(4, 106, 3), 0x10U << input & 0x30);
		assert_int_equal(rig_get(4, 107, 3), 0x08 | (0x10U << input & 0xF0));
		assert_int_equal(rig_get(4, 108, 3), 0x08 | 0x10U << input);
	}
}

/* 80 % of 50 A, with L1 a tenth above that and L3 a tenth below. */
static void run_a_motor(void)
{
	telegram_start(PROFILE, "");
	rig_set(0x2C, 1, 3, 2, 500);
	face_hold("00");
	face_hold("01");
	telegram_sim(POINT_SIM_IMBALANCE, 10);
	telegram_sim(POINT_SIM_GROUND_CURRENT, 12);
	telegram_sim(POINT_SIM_THERMAL, 37);
}

static void parameters_1_to_13(void **state)
{
	static const unsigned values[] = { 440, 400, 360, 400, 88,   80,  72,
		                           80,  37,  120, 10,  9999, 9999 };

	(void)state;
	run_a_motor();
	for (unsigned i = 0; i < CIP_COUNT(values); i++) {
		assert_int_equal(PARAMETER(1 + i), values[i]);
		assert_int_equal(rig_get(0x2C, 1, 101 + i), values[i]);
	}
	EXPECT_TEXT(face_attributes(PROFILE, 0x2C, 1),
	            "3:2 4:1 5:2 6:1 7:1 8:2 9:2 10:2 11:2 101:2 102:2 103:2 104:2 105:2 106:2 "
	            "107:2 108:2 109:1 110:2 111:1 112:2 113:2");
}

static void parameters_61_to_64_choose_the_words_of_input_100(void **state)
{
	(void)state;
	run_a_motor();
	telegram_again(0);
	EXPECT_INPUTS(0, "04 01 B8 01 90 01 68 01");
	telegram_release();
	rig_set(0x0F, 61, 1, 1, 8);
	rig_set(0x0F, 62, 1, 1, 12);
	rig_set(0x0F, 63, 1, 1, 21);
	rig_set(0x0F, 64, 1, 1, 4);
	rig_open_poll(0);
	face_hold("00");
	face_hold("01");
	EXPECT_INPUTS(0, "50 00 0F 27 04 01 90 01");
}

static void the_class_is_5_to_30_and_an_assembly_in_use_stays(void **state)
{
	(void)state;
	telegram_start(PROFILE, "");
	assert_int_equal(rig_get(0x2C, 1, 4), 10);
	rig_set(0x2C, 1, 4, 1, 5);
	rig_set(0x2C, 1, 4, 1, 30);
	ASK("10 2C 01 04 04", "94 09 FF");
	ASK("10 2C 01 04 1F", "94 09 FF");
	ASK("10 64 01 02 6B", "94 0C FF");
}

static void the_trip_bits_and_the_last_five_trips(void **state)
{
	static const struct {
		enum starter_cause cause;
		unsigned bit;
	} trips[] = {
		{ STARTER_CAUSE_OVERLOAD, 1 },          { STARTER_CAUSE_PHASE_LOSS, 2 },
		{ STARTER_CAUSE_GROUND_FAULT, 3 },      { STARTER_CAUSE_STALL, 4 },
		{ STARTER_CAUSE_OVERCURRENT, 5 },       { STARTER_CAUSE_UNDERCURRENT, 6 },
		{ STARTER_CAUSE_MOTOR_TEMPERATURE, 7 }, { STARTER_CAUSE_CURRENT_IMBALANCE, 8 },
		{ STARTER_CAUSE_NETWORK, 9 },           { STARTER_CAUSE_MEMORY, 11 },
		{ STARTER_CAUSE_INTERNAL, 12 },
	};

	(void)state;
	telegram_start_by_hand(PROFILE, "test", "");
	for (size_t i = 0; i < CIP_COUNT(trips); i++)
		assert_int_equal(face_trip(trips[i].cause, 114), 1U << trips[i].bit);
	telegram_status((struct starter_status){ .ready = true });
	assert_int_equal(PARAMETER(14), 0);
	for (unsigned age = 0; age < 5; age++) {
		assert_int_equal(PARAMETER(16 + age), 1U << trips[CIP_COUNT(trips) - 1 - age].bit);
		assert_int_equal(rig_get(0x29, 1, 116 + age), PARAMETER(16 + age));
	}
	assert_int_equal(face_trip(STARTER_CAUSE_OVERLOAD, 13), 21);
}

static void a_remote_trip_has_bit_14(void **state)
{
	(void)state;
	run_a_motor();
	face_hold("21");
	EXPECT_INPUTS(0, "01 00");
	assert_int_equal(PARAMETER(14), 1 << 14);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_key_and_the_assemblies),
		RIG_TEST(the_outputs),
		RIG_TEST(the_status),
		RIG_TEST(output_b_and_the_six_inputs),
		RIG_TEST(parameters_1_to_13),
		RIG_TEST(parameters_61_to_64_choose_the_words_of_input_100),
		RIG_TEST(the_class_is_5_to_30_and_an_assembly_in_use_stays),
		RIG_TEST(the_trip_bits_and_the_last_five_trips),
		RIG_TEST(a_remote_trip_has_bit_14),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
