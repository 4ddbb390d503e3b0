#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdio.h>
#include <string.h>

#include "common/file/catalogue.h"
#include "common/map/map_file.h"
#include "common/message/problem.h"
#include "common/settings/settings.h"

#define STATUS \
	"running = { register = '30001'; bit = 0; }; tripped = { register = '30001'; bit = 1; };"
#define WITH(entries) "points = { " STATUS "\n" entries " };\n"

static struct modbus_map map;
static struct problem problem;

/* Takes ' for ", so that the maps here can be read. */
static bool parse(const char *source)
{
	char text[2048];
	struct settings *settings;
	bool good;

	snprintf(text, sizeof(text), "%s", source);
	for (char *quote; (quote = strchr(text, '\''));)
		*quote = '"';
	settings = settings_parse("test.conf", text, strlen(text), &problem);
	good = settings && map_file_read(settings, &map, &problem);
	settings_free(settings);
	return good;
}

static void must_parse(const char *source)
{
	if (!parse(source))
		fail_msg("%s", problem.text);
}

static void load(const char *name)
{
	char path[PATH_MAX];

	if (!map_file_find(name, NULL, path, &problem) || !map_file_load(path, &map, &problem))
		fail_msg("%s", problem.text);
}

static int32_t decode(enum starter_point point, uint16_t first, uint16_t second)
{
	const struct modbus_entry *entry = &map.entries[point];

	return modbus_entry_decode(entry,
	                           modbus_field_get(&entry->field, (uint16_t[]){ first, second }));
}

static bool have_their_own_values(enum starter_point a, enum starter_point b)
{
	return starter_points[a].kind == STARTER_KIND_COMMAND &&
	       starter_points[b].kind == STARTER_KIND_COMMAND && map.entries[b].field.width > 1 &&
	       map.entries[a].command != map.entries[b].command;
}

static void sim_map_carries_every_point_whole(void **state)
{
	(void)state;
	load("sim");
	assert_string_equal(map.fault_family, STARTER_ANY_FAMILY);
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const struct starter_point_info *info = &starter_points[point];
		const struct modbus_entry *entry = &map.entries[point];
		const int32_t values[] = { info->min, info->min + 1, info->max };

		/* The simulated starter needs neither command, and the last is in no map. */
		if (point == POINT_APPLY_PARAMETERS || point == POINT_KEEP_ALIVE ||
		    point == POINT_REGISTER)
			continue;
		if (!entry->access)
			fail_msg("conf/maps/sim.conf lacks %s", info->name);
		for (size_t i = 0; i < 3 && info->kind != STARTER_KIND_COMMAND; i++) {
			uint32_t raw;

			if (!modbus_entry_encode(entry, values[i], &raw) ||
			    modbus_entry_decode(entry, raw) != values[i])
				fail_msg("%s cannot carry %d", info->name, values[i]);
		}
		for (enum starter_point other = 0; other < point; other++)
			if (entry->field.width > 1 && !have_their_own_values(point, other) &&
			    modbus_span_overlaps(&entry->field.span,
			                         &map.entries[other].field.span))
				fail_msg("%s overlaps %s", info->name, starter_points[other].name);
	}
}

static void registers_are_read_as_vendors_print_them(void **state)
{
	static const struct {
		const char *text;
		enum modbus_table table;
		uint16_t address;
	} cases[] = {
		{ "40001", MODBUS_TABLE_HOLDING, 0 },
		{ "400020", MODBUS_TABLE_HOLDING, 19 },
		{ "465536", MODBUS_TABLE_HOLDING, 65535 },
		{ "30254", MODBUS_TABLE_INPUT, 253 },
		{ "10010", MODBUS_TABLE_DISCRETE, 9 },
		{ "00017", MODBUS_TABLE_COIL, 16 },
		{ "holding 40020", MODBUS_TABLE_HOLDING, 40020 },
		{ "Input 0x8000", MODBUS_TABLE_INPUT, 32768 },
		{ " coil  010 ", MODBUS_TABLE_COIL, 10 },
	};
	char text[300];

	(void)state;
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		snprintf(text, sizeof(text), WITH("ready = { register = '%s'; };"), cases[i].text);
		must_parse(text);
		assert_int_equal(map.entries[POINT_READY].field.span.table, cases[i].table);
		assert_int_equal(map.entries[POINT_READY].field.span.address, cases[i].address);
	}
}

static void numbers_convert_without_wrapping(void **state)
{
	(void)state;
	must_parse(WITH("power = { register = '30010'; type = 's32'; word_order = 'low-first'; };"
	                "energy = { register = '30012'; type = 'u32'; word_order = 'high-first'; };"
	                "power_factor = { register = '30014'; type = 's16'; scale = 0.001; };"
	                "apparent_power = { register = '30015'; scale = 1000; };"
	                "thermal = { register = '30016'; bits = [8, 15]; scale = 0.5; };"));
	assert_int_equal(decode(POINT_POWER, 0x86A0, 0x0001), 100000);
	assert_int_equal(decode(POINT_POWER, 0xFFFE, 0xFFFF), -2);
	/* 65538 kWh, in hundredths. */
	assert_int_equal(decode(POINT_ENERGY, 0x0001, 0x0002), 6553800);
	assert_int_equal(decode(POINT_ENERGY, 0xFFFF, 0xFFFF), INT32_MAX);
	assert_int_equal(decode(POINT_POWER_FACTOR, 854, 0), 85);
	assert_int_equal(decode(POINT_POWER_FACTOR, 65536 - 855, 0), -86);
	assert_int_equal(decode(POINT_APPARENT_POWER, 65535, 0), 65535000);
	/* 0xC9 is 201 halves. */
	assert_int_equal(decode(POINT_THERMAL, 0xC9FF, 0), 101);
}

static void a_value_that_does_not_fit_is_refused(void **state)
{
	const struct modbus_entry *fla = &map.entries[POINT_MOTOR_FLA];
	uint32_t raw;

	(void)state;
	load("benshaw-mx");
	assert_true(modbus_entry_encode(fla, 125, &raw));
	assert_int_equal(raw, 13);
	assert_true(modbus_entry_encode(fla, 64004, &raw));
	assert_false(modbus_entry_encode(fla, 64005, &raw));
	assert_false(modbus_entry_encode(fla, 4, &raw));

	must_parse(WITH("motor_fla = { register = '40001'; scale = 0.01; };"));
	assert_true(modbus_entry_encode(fla, 6553, &raw));
	assert_int_equal(raw, 65530);
	assert_false(modbus_entry_encode(fla, 6554, &raw));
	assert_int_equal(raw, 65535);
}

static void a_server_can_tell_commands(void **state)
{
	(void)state;
	load("benshaw-mx");
	assert_true(modbus_map_commands(&map, POINT_START, 0x0008, 0x0009));
	assert_false(modbus_map_commands(&map, POINT_START, 0x0009, 0x0009));
	assert_true(modbus_map_commands(&map, POINT_STOP, 0x0008, 0x0008));
	assert_false(modbus_map_commands(&map, POINT_STOP, 0x0009, 0x000B));
	assert_false(modbus_map_commands(&map, POINT_FACTORY_RESET, 0, 0));

	must_parse(WITH("start = { register = '40002'; value = 1; };"
	                "stop = { register = '40002'; value = 2; };"
	                "fault_reset = { register = '40003'; bit = 1; set_mask = 0x8000; };"));
	assert_true(modbus_map_commands(&map, POINT_START, 1, 1));
	assert_false(modbus_map_commands(&map, POINT_START, 0, 3));
	assert_true(modbus_map_commands(&map, POINT_FAULT_RESET, 0, 0x8002));
	assert_false(modbus_map_commands(&map, POINT_FAULT_RESET, 0, 0x0002));
}

/* The states of AuCom's legacy map: 1 ready, 2 starting, 3 running, 4 stopping, 6 tripped. */
static void an_enumerated_status_is_decoded(void **state)
{
	static const struct {
		struct starter_status status;
		uint32_t state, code;
	} cases[] = {
		{ { .ready = true }, 1, 255 },
		{ { .running = true }, 2, 255 },
		{ { .running = true, .at_speed = true }, 3, 255 },
		{ { .running = true, .stopping = true }, 4, 255 },
		{ { .tripped = true, .fault = { STARTER_CAUSE_OVERLOAD, 7 } }, 6, 7 },
		{ { .tripped = true, .fault = { STARTER_CAUSE_UNKNOWN, 99 } }, 6, 99 },
		{ { .tripped = true, .fault = { STARTER_CAUSE_UNKNOWN, 0 } }, 6, 255 },
	};

	(void)state;
	must_parse("faults = { no_trip = 255; codes = { overload = [2, 7]; }; }; points = {"
	           "ready = { register = '40003'; bits = [0, 3]; values = [1]; };"
	           "running = { register = '40003'; bits = [0, 3]; values = [2, 3, 4]; };"
	           "at_speed = { register = '40003'; bits = [0, 3]; values = [3]; };"
	           "stopping = { register = '40003'; bits = [0, 3]; values = [4]; };"
	           "tripped = { register = '40003'; bits = [0, 3]; values = [6]; };"
	           "fault_code = { register = '40004'; bits = [0, 7]; }; };");
	assert_int_equal(modbus_map_code(&map, STARTER_CAUSE_OVERLOAD), 2);
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		const struct starter_status *wanted = &cases[i].status;
		uint32_t raw[POINT_COUNT];
		struct starter_status got;

		for (enum starter_point point = 0; point < POINT_COUNT; point++)
			raw[point] = point == POINT_FAULT_CODE ? cases[i].code : cases[i].state;
		modbus_map_decode_status(&map, raw, &got);
		assert_memory_equal(&got, wanted,
		                    offsetof(struct starter_status, overload_lockout));
		assert_int_equal(got.fault.cause, wanted->fault.cause);
		assert_int_equal(got.fault.code, wanted->fault.code);
	}
}

static void a_map_builds_on_another(void **state)
{
	(void)state;
	load("aucom-legacy");
	assert_int_equal(decode(POINT_CURRENT, 425, 0), 4250);
	must_parse("base = 'aucom-legacy-small'; points = { start_set_2 = false;"
	           "start = { register = '40002'; value = 6; };"
	           "start_set_1 = { register = '40002'; value = 1; }; };");
	assert_int_equal(decode(POINT_CURRENT, 425, 0), 425);
	assert_int_equal(map.entries[POINT_START].command, 6);
	assert_int_equal(map.entries[POINT_START_SET_2].access, 0);
	assert_int_equal(map.block_count, 2);
	assert_string_equal(map.fault_family, "aucom");
	assert_int_equal(modbus_map_cause(&map, 4), STARTER_CAUSE_CURRENT_IMBALANCE);

	must_parse("base = 'aucom-legacy'; blocks = ['40003-40004']; points = {};"
	           "faults = { codes = { bypass = [4]; }; };");
	assert_int_equal(map.block_count, 1);
	assert_int_equal(modbus_map_cause(&map, 4), STARTER_CAUSE_BYPASS);
	assert_int_equal(modbus_map_cause(&map, 2), STARTER_CAUSE_UNKNOWN);
}

/* A map for monitoring may remove the commands of its base, but their registers still work. */
static void shipped_maps_protect_their_commands_without_the_points(void **state)
{
	static struct catalogue shipped;
	static struct modbus_map bare;

	(void)state;
	catalogue_list("map", &shipped);
	assert_true(shipped.count > 0);
	for (size_t i = 0; i < shipped.count; i++) {
		load(shipped.names[i]);
		bare = map;
		memset(bare.entries, 0, sizeof(bare.entries));
		for (enum starter_point point = 0; point <= POINT_SPEED_REFERENCE; point++)
			if ((starter_point_moves(point) || point == POINT_SPEED_REFERENCE) &&
			    map.entries[point].access &&
			    !modbus_map_commands_motor(&bare, &map.entries[point].field.span))
				fail_msg("%s leaves %s open", shipped.names[i],
				         starter_points[point].name);
	}
}

/* By the vendors' manuals, these choose who may start the motor, or what a lost link does. */
static void shipped_maps_protect_the_settings_that_can_start_a_motor(void **state)
{
	static const struct {
		const char *map;
		uint16_t address;
	} settings[] = {
		{ "abb-acs355", 1000 },  { "abb-acs355", 3017 },   { "abb-acs355", 5304 },
		{ "benshaw-mx", 190 },   { "benshaw-mx", 192 },    { "eaton-s811", 622 },
		{ "eaton-s811", 683 },   { "powerflex-40", 36 },   { "powerflex-40", 105 },
		{ "powerflex-525", 46 }, { "powerflex-525", 122 },
	};

	(void)state;
	for (size_t i = 0; i < sizeof(settings) / sizeof(settings[0]); i++) {
		const struct modbus_span span = { .table = MODBUS_TABLE_HOLDING,
			                          .address = settings[i].address,
			                          .count = 1 };

		load(settings[i].map);
		if (!modbus_map_commands_motor(&map, &span))
			fail_msg("%s leaves holding %u open", settings[i].map, span.address);
	}
}

/* The trip table of AuCom's Profibus Interface manual has these codes, and no others. */
static void every_aucom_trip_has_a_cause(void **state)
{
	(void)state;
	load("aucom-legacy");
	for (uint16_t code = 1; code <= 46; code++)
		assert_int_equal(modbus_map_cause(&map, code) == STARTER_CAUSE_UNKNOWN,
		                 code == 18 || code == 19 || code == 21 || code == 22 ||
		                         code == 44);
}

#define PSTX(entries) "base = 'abb-pstx'; points = { " entries " };"
#define START "start = { register = '40001'; bit = 0; };"

static const char *const bad_maps[][2] = {
	{ "", "points is missing" },
	{ "points = { running = { register = '30001'; }; };", "needs running and tripped" },
	{ WITH(START), "start needs stop" },
	{ WITH("heat = { register = '00001'; };"), "heat needs stop" },
	{ WITH(START "jog_forward = { register = '40001'; bit = 0; };"), "same bits as start" },
	{ WITH("stop = { register = '40001'; value = 2; };"
	       "quick_stop = { register = '40002'; bit = 0; value = 1; };"),
	  "in the register of stop" },
	{ WITH("quick_stop = { register = '00001'; };"), "which level stops" },
	{ WITH("local = { register = '00001'; value = 0; };"),
	  "only if it shares its bit with remote" },
	{ WITH("numbered = { register = '40009'; };"), "numbers is missing" },
	{ WITH("numbered = { register = '465500'; numbers = [1, 38]; };"),
	  "beyond the last register" },
	{ WITH("stop = { register = '40100'; value = 2; };"
	       "numbered = { register = '40010'; numbers = [1, 10]; stride = 10; };"),
	  "same bits as stop" },
	{ WITH("relay_1 = { register = '00001'; };") "control_enable = { register = '00001'; };",
	  "control_enable writes the same bits as relay_1" },
	{ WITH("") "control_enable = { register = '40001'; };", "a coil, or a bit" },
	{ "base = './mine.conf'; points = {};", "not a shipped map; expected \"abb-acs355\"" },
	{ "base = 'aucom-legacy'; points = { stop = false; };", "start needs stop" },
	{ "base = 'benshaw-mx'; points = { start = { register = '40020'; bit = 0; }; };",
	  "same bits as start_set_2" },
	{ WITH("slip = { register = 'mailbox 3'; };"), "slip needs the key mailbox" },
	{ PSTX("slip = { register = 'mailbox 24'; };"), "same bits as kick_time" },
	{ PSTX("slip = { register = 'mailbox 2048'; };"), "from 0 to 2047" },
	{ PSTX("slip = { register = 'mailbox clock'; };"), "only clock can be" },
	{ PSTX("slip = { register = 'mailbox 3'; type = 'u16'; };"),
	  "always a signed 32-bit number" },
	{ PSTX("start = { register = 'mailbox 3'; };"), "only a parameter or numbered" },
	{ PSTX("numbered = { register = 'mailbox 1'; numbers = [1, 2048]; };"),
	  "beyond the last register" },
	{ PSTX("start = { register = 'coil 0x10F'; };"), "mailbox writes the same bits as start" },
	{ PSTX("slip = { register = 'holding 0x302'; };"), "mailbox writes the same bits as slip" },
	{ PSTX("") "mailbox = { task = '30001'; toggle = '00001'; response = '10001';"
	           "result = '30005'; };",
	  "task must be the first of three holding registers" },
	{ PSTX("tripped = { register = 'coil 8-40'; };"), "2 to 32 coils" },
	{ WITH("current = { register = '12289'; };"), "holding ADDRESS" },
	{ WITH("current = { register = '30002'; bit = 3; };"), "single bit" },
	{ WITH("thermal = { register = '30002'; bits = [3, 3]; };"), "single bit" },
	{ WITH("ramp_time = { register = 'coil 7'; };"), "single bit" },
	{ WITH("fault_code = { register = '10002'; };"), "single bit" },
	{ WITH("current = { register = '30002'; type = 'f32'; };"), "word_order" },
	{ WITH("current = { register = '30002'; unit = 'Hz'; };"), "\"%\"" },
	{ WITH("voltage = { register = '30002'; unit = '%'; };"), "unit" },
	{ WITH("ready = { register = '30001'; mask = 0x6F; value = 0x37; };"), "never match" },
	{ WITH("ready = { register = '30001'; bits = [0, 3]; mask = 0x10; };"), "width" },
	{ WITH("stop = { register = '40001'; sequence = ( { wait = '30001'; value = 1; }, 7 ); };"),
	  "a stop must not wait" },
	{ WITH("stop = { register = '40001'; bit = 0; sequence = [7]; };"), "whole words" },
	{ WITH("stop = { register = '40001'; sequence = []; };"), "1 to 12 steps" },
	{ WITH("remote = { register = '40001'; sequence = ( 1, { wait = '30001'; value = 1; } ); "
	       "};"),
	  "last step" },
	{ WITH("remote = { register = '40001'; value = 1; pulse_ms = 20; };"), "no pulse" },
	{ "base = 'schneider-ats48'; points = { fault_reset = { register = 'holding 400'; sequence "
	  "= [15, 128]; }; };",
	  "same bits as start; their values must differ" },
	{ "base = 'schneider-ats22'; points = { keep_alive = { register = 'holding 752'; value = "
	  "2; every_ms = 500; }; };",
	  "same bits as start; keep_alive with a value" },
	{ WITH("keep_alive = { register = '40001'; };"), "every_ms is missing" },
	{ WITH("trip = { register = '40001'; value = 5; };"), "needs fault_reset" },
	{ WITH("fault_cause = { register = '10001-10004'; flags = { overload = [4]; }; };"),
	  "0 to 3" },
	{ WITH("register = { register = '40001'; };"), "not a point" },
	{ WITH("") "fixed = { running = 0; };", "running: cannot be fixed" },
	{ WITH("current = { register = '30002'; mask = 0x0004; };"),
	  "mask: this point is a number" },
	{ WITH("start = { register = '40001'; sequence = [1, 0, 1]; };"), "must not come earlier" },
	{ WITH("start = { register = '40001'; sequence = [2, 3, 4, 1]; pulse_ms = 334; };"),
	  "after 1002 ms" },
	{ WITH("") "fixed = { speed_reference = 50; };", "no register" },
	{ "base = 'powerflex-40'; fixed = { speed_reference = 50; };", "max_frequency" },
	{ WITH("curent = { register = '30002'; };"), "did you mean \"current\"" },
	{ WITH("current = { };"), "register is missing" },
	{ WITH("current = { register = 40020; };"), "test.conf:2: " },
	{ WITH("current = { register = '752'; };"), "not a register" },
	{ WITH("current = { register = '40000'; };"), "not a register" },
	{ WITH("current = { register = '20001'; };"), "not a register" },
	{ WITH("current = { register = '465537'; };"), "not a register" },
	{ WITH("current = { register = '0x8000'; };"), "not a register" },
	{ WITH("current = { register = 'input 65536'; };"), "not a register" },
	{ WITH("current = { register = 'input -1'; };"), "not a register" },
	{ WITH("current = { register = '30002x'; };"), "not a register" },
	{ WITH("current = { register = '30002'; value = 1; };"), "unknown key" },
	{ WITH("current = { register = '30002'; type = 'u32'; };"), "word_order" },
	{ WITH("power = { register = '365536'; type = 'u32'; word_order = 'low-first'; };"),
	  "two whole registers" },
	{ WITH("current = { register = '30002'; bits = [7, 0]; };"), "from 7 to 15" },
	{ WITH("current = { register = '30002'; bits = [7]; };"), "LOWEST, HIGHEST" },
	{ WITH("current = { register = '30002'; scale = 0; };"), "out of range" },
	{ WITH("voltage = { register = '30002'; scale = 0.1234567; };"), "six decimals" },
	{ WITH("ready = { register = '00002'; bit = 1; };"), "is a single bit" },
	{ WITH("ready = { register = '30002'; bits = [0, 1]; values = [4]; };"), "from 0 to 3" },
	{ WITH("stop = { register = '40001'; };"), "needs a bit, a value or a sequence" },
	{ WITH("stop = { register = '40001'; bit = 0; };"), "which level stops" },
	{ WITH("stop = { register = '40001'; value = 2; blind = 8; };"), "one bit of a register" },
	{ WITH("fault_reset = { register = '40001'; bit = 1; blind = 8; };"), "blind" },
	{ WITH("stop = { register = '40001'; value = 2; read_back = false; };"), "read_back" },
	{ "start_within_ms = 1999;" WITH(""), "from 2000 to 600000" },
	{ WITH("stop = { register = '30002'; value = 2; };"), "cannot be written" },
	{ WITH("stop = { register = '40001'; value = 2; function = 5; };"), "6 or 16" },
	{ WITH("start = { register = '40001'; bit = 0; value = 0; };"), "rises to 1" },
	{ WITH(START "stop = { register = '40001'; bit = 0; value = 1; };"), "same bits as start" },
	{ WITH(START "relay_1 = { register = '40001'; bit = 0; };"), "same bits as start" },
	{ WITH(START "motor_fla = { register = '40001'; };"), "same bits as start" },
	{ WITH(START "kick_time = { register = '40002'; enable = '40001'; };"), "as start" },
	{ WITH(START "fault_reset = { register = '40001'; value = 3; };"), "same bits as start" },
	{ WITH(START "relay_1 = { register = '40001'; bit = 8; set_mask = 1; };"), "as start" },
	{ WITH("relay_1 = { register = '40001'; bit = 0; clear_mask = 1; };"), "masks overlap" },
	{ WITH("motor_fla = { register = '40001'; min = 9; max = 8; };"), "min is above max" },
	{ WITH("motor_fla = { register = '40001'; enable = '40002'; };"), "range starts at 0" },
	{ WITH("") "blocks = ['40001'];", "not a range" },
	{ WITH("") "blocks = ['40009-40001'];", "not a range" },
	{ WITH("") "blocks = ['30001-40009'];", "not a range" },
	{ WITH("") "blocks = ['40001-40009', 'holding 8-10'];", "overlaps" },
	{ WITH("") "faults = { codes = { overload = [1]; }; };", "no point fault_code" },
	{ WITH("") "faults = { codes = { overlaod = [1]; }; };", "did you mean \"overload\"" },
	{ WITH("fault_code = { register = '30002'; };") "faults = { codes = { bypass = [0]; }; };",
	  "no_trip" },
	{ WITH("fault_code = { register = '30002'; };") "faults = { codes = { bypass = [1, 1]; }; "
	                                                "};",
	  "already listed" },
};

static void bad_maps_are_refused_with_their_cause(void **state)
{
	(void)state;
	for (size_t i = 0; i < sizeof(bad_maps) / sizeof(bad_maps[0]); i++) {
		problem_set(&problem, "accepted");
		if (parse(bad_maps[i][0]) || !strstr(problem.text, bad_maps[i][1]))
			fail_msg("%s\nwanted: %s\ngot: %s", bad_maps[i][0], bad_maps[i][1],
			         problem.text);
	}
}

static void an_unknown_name_lists_the_shipped_maps(void **state)
{
	char path[PATH_MAX];

	(void)state;
	assert_false(map_file_find("benshaw", NULL, path, &problem));
	assert_non_null(strstr(problem.text, "\"benshaw-mx\""));
	assert_false(map_file_find("mine.conf", "/nowhere/main.conf", path, &problem));
	assert_non_null(strstr(problem.text, "/nowhere/mine.conf: "));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(sim_map_carries_every_point_whole),
		cmocka_unit_test(registers_are_read_as_vendors_print_them),
		cmocka_unit_test(numbers_convert_without_wrapping),
		cmocka_unit_test(a_value_that_does_not_fit_is_refused),
		cmocka_unit_test(a_server_can_tell_commands),
		cmocka_unit_test(an_enumerated_status_is_decoded),
		cmocka_unit_test(a_map_builds_on_another),
		cmocka_unit_test(shipped_maps_protect_their_commands_without_the_points),
		cmocka_unit_test(shipped_maps_protect_the_settings_that_can_start_a_motor),
		cmocka_unit_test(every_aucom_trip_has_a_cause),
		cmocka_unit_test(bad_maps_are_refused_with_their_cause),
		cmocka_unit_test(an_unknown_name_lists_the_shipped_maps),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
