/* The Micro II in motion: assemblies, its two state machines, fault codes and resets. */
#include "rigs/rig.h"

#include "cip/table.h"

enum {
	RUN = 0x01,
	RESET = 0x04,
	RM1 = 0x08,
	RM2 = 0x10
};
enum {
	FAULTED = 0x01,
	WARNING = 0x02,
	RUNNING = 0x04,
	READY = 0x10,
	AT_REFERENCE = 0x80
};
enum {
	SIM_LOAD = 1,
	SIM_TRIP,
	SIM_TRIP_CODE,
	SIM_WARNING,
	SIM_MAINS,
	SIM_THERMAL = 8,
	SIM_KEY,
	SIM_STOP_MODE
};

#define SUPERVISOR(id) rig_get(0x29, 1, id)
#define OVERLOAD(id) rig_get(0x2C, 1, id)
#define EXPECT_STATE(wanted) assert_int_equal(SUPERVISOR(6), wanted)
#define EXPECT_OVERLOAD(wanted) assert_int_equal(OVERLOAD(101), wanted)
#define SIM(id, value) \
	rig_set(0xC7, 1, id, (id) == SIM_LOAD || (id) == SIM_TRIP_CODE ? 2 : 1, value)

static void run_up(const char *keys)
{
	rig_start_micro2(keys);
	rig_open_poll(0);
	assert_int_equal(rig_poll(0), READY);
	assert_int_equal(rig_poll_for(RUN, 6000), READY | RUNNING | AT_REFERENCE);
}

static void the_supervisor_goes_through_its_states(void **state)
{
	(void)state;
	rig_start_micro2("");
	rig_open_poll(0);
	SIM(SIM_STOP_MODE, 1);
	rig_set(0x2D, 1, 16, 2, 20);
	SIM(SIM_MAINS, 0);
	EXPECT_STATE(2);
	assert_int_equal(rig_poll(0), 0);
	SIM(SIM_MAINS, 1);
	EXPECT_STATE(3);
	assert_int_equal(rig_poll_for(RUN, 100), READY | RUNNING);
	EXPECT_STATE(4);
	assert_int_equal(rig_poll_for(RUN, 6000), READY | RUNNING | AT_REFERENCE);
	assert_int_equal(rig_get(0x2D, 1, 3), 1);
	assert_int_equal(rig_poll_for(0, 500), READY | RUNNING);
	EXPECT_STATE(5);
	rig_poll(RUN);
	EXPECT_STATE(4);
	assert_int_equal(rig_poll_for(0, 2100), READY);
	EXPECT_STATE(3);
	SIM(SIM_TRIP, STARTER_CAUSE_EXTERNAL);
	EXPECT_STATE(7);
	assert_int_equal(rig_poll(0), FAULTED);
	assert_int_equal(rig_poll_for(RESET, 50), READY);
	assert_int_equal(SUPERVISOR(13), 175);
}

static void a_fault_while_the_motor_slows_is_fault_stop(void **state)
{
	(void)state;
	run_up("on_timeout = \"trip\";");
	SIM(SIM_STOP_MODE, 1);
	rig_set(0x2D, 1, 16, 2, 20);
	ASK("4C 03 01 02", "CC");
	EXPECT_STATE(6);
	ASK("0E 04 3D 03", "8E 05");
	rig_wait_ms(2100);
	EXPECT_STATE(7);
}

static void each_input_assembly_shows_its_own_bits(void **state)
{
	static const uint8_t instances[] = { 50, 51, 52, 53, 60, 61 };
	static const uint8_t at_speed[] = { 0x00, 0x02, 0x04, 0x16, 0x84, 0x96 };
	static const uint8_t tripped[] = { 0x01, 0x03, 0x01, 0x03, 0x01, 0x03 };

	(void)state;
	run_up("");
	SIM(SIM_WARNING, 1);
	for (size_t i = 0; i < sizeof(instances); i++)
		assert_int_equal(rig_get(4, instances[i], 3), at_speed[i]);
	SIM(SIM_TRIP, STARTER_CAUSE_GROUND_FAULT);
	for (size_t i = 0; i < sizeof(instances); i++)
		assert_int_equal(rig_get(4, instances[i], 3), tripped[i]);
}

static void each_output_assembly_takes_its_own_bits(void **state)
{
	static const struct {
		const char *keys;
		uint8_t bits;
	} outputs[] = {
		{ "output_assembly = 1;", RUN },
		{ "output_assembly = 2;", RESET },
		{ "output_assembly = 3;", RUN | RESET },
		{ "output_assembly = 100;", RUN | RESET | RM1 | RM2 },
	};

	(void)state;
	for (size_t i = 0; i < CIP_COUNT(outputs); i++) {
		rig_start_micro2(outputs[i].keys);
		rig_open_poll(0);
		rig_poll(0);
		rig_poll(0xFF);
		assert_int_equal(rig_get(4, 100, 3), outputs[i].bits);
		assert_int_equal(SUPERVISOR(7), (outputs[i].bits & RUN) != 0);
	}
	rig_poll(RM2);
	assert_int_equal(sim_read(&rig.node->sim, POINT_RELAY_1), 0);
	assert_int_equal(sim_read(&rig.node->sim, POINT_RELAY_2), 1);
}

static void an_output_assembly_can_be_set_by_message(void **state)
{
	(void)state;
	rig_start_micro2("");
	ASK("10 04 64 03", "94 13 FF");
	ASK("10 04 64 03 01 00", "94 15 FF");
	ASK("10 04 3D 03 01", "94 0E FF");
	ASK("10 04 64 03 09", "90");
	assert_int_equal(SUPERVISOR(7), 1);
	assert_int_equal(rig_get(0x09, 1, 3), 1);
	ASK("10 04 01 03 00", "90");
	ASK("0E 04 64 03", "8E 08");
}

static unsigned code_after(unsigned injector, int value)
{
	SIM(injector, value);
	assert_int_equal(SUPERVISOR(10), 1);
	SIM(SIM_KEY, SIM_KEY_RESET);
	return SUPERVISOR(13);
}

static void every_keypad_code_of_table_19_has_its_devicenet_code(void **state)
{
	static const uint8_t table[][2] = {
		{ 78, 20 },  { 90, 21 },  { 23, 26 },  { 24, 26 },  { 25, 26 },  { 26, 26 },
		{ 27, 26 },  { 28, 26 },  { 71, 27 },  { 79, 29 },  { 70, 41 },  { 20, 51 },
		{ 21, 51 },  { 22, 51 },  { 17, 52 },  { 18, 52 },  { 19, 52 },  { 1, 54 },
		{ 2, 54 },   { 15, 54 },  { 4, 55 },   { 5, 55 },   { 72, 61 },  { 29, 62 },
		{ 98, 64 },  { 87, 77 },  { 3, 103 },  { 6, 106 },  { 7, 107 },  { 9, 109 },
		{ 16, 116 }, { 30, 130 }, { 46, 146 }, { 49, 149 }, { 50, 150 }, { 51, 151 },
		{ 52, 152 }, { 53, 153 }, { 54, 154 }, { 55, 155 }, { 56, 156 }, { 63, 163 },
		{ 68, 168 }, { 69, 169 }, { 73, 173 }, { 74, 174 }, { 75, 175 }, { 76, 176 },
		{ 77, 177 }, { 80, 180 }, { 81, 181 }, { 82, 182 }, { 83, 183 }, { 84, 184 },
		{ 91, 191 }, { 92, 192 }, { 93, 193 }, { 94, 194 }, { 95, 195 }, { 96, 196 },
		{ 97, 197 }, { 99, 199 },
	};

	(void)state;
	rig_start_micro2("");
	assert_int_equal(SUPERVISOR(13), 0);
	for (size_t i = 0; i < CIP_COUNT(table); i++)
		assert_int_equal(code_after(SIM_TRIP_CODE, table[i][0]), table[i][1]);
	assert_int_equal(code_after(SIM_TRIP_CODE, 8), 175);
}

static void another_familys_code_is_translated_by_its_cause(void **state)
{
	(void)state;
	rig_start_micro2("");
	assert_int_equal(code_after(SIM_TRIP, STARTER_CAUSE_CURRENT_IMBALANCE), 26);
	assert_int_equal(code_after(SIM_TRIP, STARTER_CAUSE_SHORTED_SCR_L1), 194);
	assert_int_equal(code_after(SIM_TRIP, STARTER_CAUSE_SHORTED_SCR), 152);
	assert_int_equal(code_after(SIM_TRIP, STARTER_CAUSE_STALL), 20);
	assert_int_equal(code_after(SIM_TRIP, STARTER_CAUSE_DRIVE_OVERLOAD), 175);
	assert_int_equal(code_after(SIM_TRIP, STARTER_CAUSE_SAFETY_INPUT), 175);
	for (int cause = 1; cause < STARTER_CAUSE_COUNT; cause++)
		assert_memory_equal(rig_ask("4B 0F 1B %02X", code_after(SIM_TRIP, cause)), "CB", 2);
	rig.node->starter.family = "other";
	assert_int_equal(code_after(SIM_TRIP_CODE, 78), 175);
}

static void overload_until_latched(const char *keys)
{
	run_up(keys);
	EXPECT_OVERLOAD(0);
	ASK("32 2C 01", "94 0C FF");
	SIM(SIM_THERMAL, 0);
	SIM(SIM_LOAD, 600);
	/* Class 10 fills in 10 s. */
	assert_int_equal(rig_poll_for(RUN, 8800), READY | RUNNING | AT_REFERENCE);
	assert_int_equal(rig_poll_for(RUN, 1100), READY | RUNNING | AT_REFERENCE | WARNING);
	EXPECT_OVERLOAD(1);
	assert_int_equal(rig_poll_for(RUN, 200) & ~(unsigned)WARNING, FAULTED);
	EXPECT_OVERLOAD(3);
	assert_int_equal(SUPERVISOR(13), 21);
	assert_int_equal(OVERLOAD(104), 1);
	ASK("32 2C 01", "94 0C FF");
	while (OVERLOAD(7) >= 90)
		rig_wait_ms(100);
	EXPECT_OVERLOAD(4);
	ASK("32 2C 01", "94 0C FF");
	while (OVERLOAD(7) >= 60)
		rig_wait_ms(100);
}

static void an_overload_locks_out_latches_and_needs_its_own_reset(void **state)
{
	uint32_t thermal;

	(void)state;
	overload_until_latched("");
	EXPECT_OVERLOAD(5);
	assert_int_equal(rig_poll_for(RUN | RESET, 100), FAULTED);
	thermal = OVERLOAD(7);
	ASK("32 2C 01 00", "94 15 FF");
	ASK("32 2C 01", "B2");
	EXPECT_OVERLOAD(0);
	assert_int_equal(OVERLOAD(7), thermal);
	assert_int_equal(rig_poll_for(RUN, 1000), READY);
}

static void the_auto_reset_jumper_resets_but_does_not_restart(void **state)
{
	(void)state;
	overload_until_latched("options = { overload_auto_reset = true; };");
	assert_int_equal(rig_poll_for(RUN, 1000), READY);
	EXPECT_OVERLOAD(0);
}

static void without_trip_enable_the_overload_is_only_full(void **state)
{
	(void)state;
	run_up("");
	rig_set(0x2C, 1, 100, 1, 0);
	SIM(SIM_LOAD, 600);
	assert_true(rig_poll_for(RUN, 11000) & RUNNING);
	EXPECT_OVERLOAD(2);
}

static void the_supervisors_reset_stops_and_clears_faults(void **state)
{
	(void)state;
	run_up("");
	ASK("05 29 01", "85");
	assert_int_equal(rig_poll_for(RUN, 1000), READY);
	SIM(SIM_TRIP, STARTER_CAUSE_BYPASS);
	ASK("05 29 01", "85");
	assert_int_equal(rig_poll_for(RUN, 1000), READY);
	ASK("05 29 01 00", "94 15 FF");
	ASK("32 29 01", "94 08 FF");
}

static void resets_and_a_new_address_need_a_stopped_motor(void **state)
{
	(void)state;
	run_up("");
	ASK("05 01 01", "94 10 FF");
	ASK("05 01 01 01", "94 10 FF");
	ASK("10 03 01 01 09", "94 10 FF");
	assert_int_equal(rig.saves, 0);
	assert_int_equal(rig_poll(RUN), READY | RUNNING | AT_REFERENCE);
}

static void reset_and_reconnect(const char *request)
{
	ASK(request, "85");
	rig_bus(DN_BUS_UP);
	rig_go_on_line();
	EXCHANGE("416#004B03010100", "413#00CB00");
}

static void type_0_keeps_the_settings_and_type_1_only_those_for_communication(void **state)
{
	(void)state;
	run_up("");
	rig_poll(RM1);
	rig_set(0x2D, 1, 7, 2, 77);
	rig_set(0x28, 1, 7, 2, 460);
	rig_set(0x29, 1, 16, 1, 1);
	rig_set(0x03, 1, 2, 1, 1);
	reset_and_reconnect("05 01 01 00");
	assert_int_equal(sim_read(&rig.node->sim, POINT_RELAY_1), 0);
	assert_int_equal(rig_get(0x2D, 1, 7), 77);
	assert_int_equal(rig_get(0x2D, 1, 100), 1);
	assert_int_equal(rig_get(0x28, 1, 7), 460);

	reset_and_reconnect("05 01 01 01");
	assert_int_equal(rig_get(0x2D, 1, 7), rig_get(0x0F, 33, 12));
	assert_int_equal(rig_get(0x2D, 1, 100), 0);
	assert_int_equal(rig_get(0x28, 1, 7), 0);
	assert_int_equal(SUPERVISOR(16), 1);
	assert_int_equal(rig_get(0x03, 1, 2), 1);
}

static void dn_fault_mode_overrides_on_timeout_until_that_is_changed(void **state)
{
	(void)state;
	run_up("");
	assert_int_equal(SUPERVISOR(16), 2);
	rig_set(0x29, 1, 16, 1, 1);
	ASK("4C 03 01 02", "CC");
	assert_int_equal(SUPERVISOR(7), 1);

	rig_start_micro2("");
	assert_int_equal(SUPERVISOR(16), 1);
	rig_start_micro2("on_timeout = \"none\";");
	rig_start_micro2("");
	assert_int_equal(SUPERVISOR(16), 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_supervisor_goes_through_its_states),
		RIG_TEST(a_fault_while_the_motor_slows_is_fault_stop),
		RIG_TEST(each_input_assembly_shows_its_own_bits),
		RIG_TEST(each_output_assembly_takes_its_own_bits),
		RIG_TEST(an_output_assembly_can_be_set_by_message),
		RIG_TEST(every_keypad_code_of_table_19_has_its_devicenet_code),
		RIG_TEST(another_familys_code_is_translated_by_its_cause),
		RIG_TEST(an_overload_locks_out_latches_and_needs_its_own_reset),
		RIG_TEST(the_auto_reset_jumper_resets_but_does_not_restart),
		RIG_TEST(without_trip_enable_the_overload_is_only_full),
		RIG_TEST(the_supervisors_reset_stops_and_clears_faults),
		RIG_TEST(resets_and_a_new_address_need_a_stopped_motor),
		RIG_TEST(type_0_keeps_the_settings_and_type_1_only_those_for_communication),
		RIG_TEST(dn_fault_mode_overrides_on_timeout_until_that_is_changed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
