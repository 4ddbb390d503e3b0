/* The master against the library's slave, with a device that echoes its outputs. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "devicenet-master/commands/backup.h"
#include "devicenet-master/commands/verify.h"
#include "rigs/master_rig.h"

#include <cmocka.h>

enum key {
	LEVEL,
	GAIN,
	RUNNING,
	KEYS
};

static struct echo {
	uint8_t data[CIP_MAX_DATA];
	int64_t values[KEYS];
	unsigned writes, io_events;
	bool refuses_gain;
} echo;

/* clang-format off */
static const struct cip_attribute rows[] = {
	{ .id = 1, .parameter = 1, .key = LEVEL, .name = "Level", .type = CIP_INT,
	  .flags = CIP_SETTABLE, .decimals = 1, .min = -50, .max = 50 },
	{ .id = 2, .parameter = 2, .key = GAIN, .name = "Gain", .type = CIP_USINT,
	  .flags = CIP_SETTABLE, .min = 1, .max = 3 },
	{ .id = 7, .parameter = 3, .key = RUNNING, .name = "Running", .type = CIP_BOOL },
};
/* clang-format on */

/* Gain's texts look like its other values, and repeat. */
static const char eds[] =
	"[Device] VendCode=1; ProdType=2; ProdCode=3; MajRev=4; MinRev=5; ProdName=\"Echo\";\n"
	"[IO_Info] PollInfo=1,1,1; COSInfo=4,1,1;\n"
	"Input1=255,0,15,\"In\",6,\"20 04 24 96 30 03\",\"\";\n"
	"Output1=255,0,13,\"Out\",6,\"20 04 24 64 30 03\",\"\";\n"
	"[ParamClass] Descriptor=3; [Params]\n"
	"Param1=0,6,\"20 29 24 01 30 01\",4,0xC3,2,\"Level\",\"% "
	"rated\",,-50,50,0,1,10,1,0,,,,,1;\n"
	"Param2=0,6,\"20 29 24 01 30 02\",2,0xC6,1,\"Gain\",,,1,3,1,,,,,,,,,;\n"
	"Enum2=1,\"3\",2,\"x\",3,\"x\";\n"
	"Param3=0,6,\"20 29 24 01 30 07\",0x30,0xC1,1,\"Running\",,,0,1,0,,,,,,,,,;\n";

static enum cip_status get(const struct cip_call *call, const struct cip_attribute *attribute,
                           struct cip_value *value)
{
	(void)call;
	value->number = echo.values[attribute->key];
	return CIP_OK;
}

static enum cip_status set(const struct cip_call *call, const struct cip_attribute *attribute,
                           const struct cip_value *value)
{
	(void)call;
	if (attribute->key == GAIN && echo.refuses_gain)
		return CIP_DEVICE_STATE_CONFLICT;
	echo.writes++;
	echo.values[attribute->key] = value->number;
	return CIP_OK;
}

static void produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us)
{
	(void)context, (void)now_us;
	memcpy(data, echo.data, assembly->size);
}

static void consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                    uint64_t now_us)
{
	(void)context, (void)now_us;
	memcpy(echo.data, data, assembly->size);
}

static void event(void *context, enum cip_event what, const struct cip_assembly *assembly,
                  uint64_t now_us)
{
	(void)context, (void)assembly, (void)now_us;
	echo.io_events += what != CIP_EXPLICIT_LOST;
}

static const struct cip_object object = {
	.class_id = 0x29,
	.instance = 1,
	.name = "Echo",
	.attributes = rows,
	.attribute_count = KEYS,
	.get = get,
	.set = set,
};

static const struct cip_assembly assemblies[] = {
	{ .instance = 100, .size = 255, .name = "Out", .is_output = true },
	{ .instance = 150, .size = 255, .name = "In" },
	{ .instance = 101, .size = 8, .name = "Short out", .is_output = true },
	{ .instance = 151, .size = 8, .name = "Short in" },
};

static const struct cip_device device = {
	.objects = &object,
	.object_count = 1,
	.assemblies = assemblies,
	.assembly_count = 4,
	.produce = produce,
	.consume = consume,
	.event = event,
};

static struct master_rig *start(void **state, enum dn_body_format format)
{
	const struct dn_config config = {
		.identity = { 1, 2, 3, 4, 5, 6, "Echo" },
		.mac_id = 5,
		.body_format = format,
		.io_types = DN_IO_ALL,
		.input_assembly = 150,
		.output_assembly = 100,
	};

	echo = (struct echo){ .values = { [LEVEL] = -25, [GAIN] = 3 } };
	master_rig_add_node(*state, &config, &device, NULL);
	master_rig_start(*state);
	return *state;
}

static void passes(struct master_rig *rig, const char *script)
{
	if (!master_rig_run(rig, script))
		fail_msg("%s", master_rig_output(rig));
}

/* Verifies against the EDS with one piece of it replaced. */
static bool verify(struct master_rig *rig, const char *old, const char *replacement, bool write)
{
	const char *place = strstr(eds, old);
	const struct phrase text =
		phrase_of("%.*s%s%s", (int)(place - eds), eds, replacement, place + strlen(old));
	struct identity identities[MASTER_NODES];
	struct problem problem;
	struct sheet *sheet = sheet_parse("t.eds", text.text, &problem);
	bool same;

	assert_non_null(sheet);
	same = identity_read(&rig->client, NODE_BIT(5), identities) &&
	       verify_node(&rig->client, 5, &identities[5], sheet, write, rig->out);
	sheet_free(sheet);
	return same;
}

static void assert_said(struct master_rig *rig, const char *text)
{
	if (!strstr(master_rig_output(rig), text))
		fail_msg("no \"%s\" in:\n%s", text, master_rig_output(rig));
}

static void exchanges_255_bytes_by_poll_and_by_change_of_state(void **state)
{
	struct master_rig *rig = start(state, DN_BODY_16_16);

	passes(rig,
	       "node 5\npoll\noutput int at 253 -2\nexpect input bytes at 253 fe ff within 1s\n"
	       "release poll\ncos no-ack\nexpect input int at 253 == 0 within 1s\n"
	       "output bit 2039 on\nexpect input usint at 254 == 128 within 10ms for 2s\n");
	assert_int_equal(master_rig_count(rig, "42A#"), 0);
	assert_int_equal(client_finish(&rig->client), 0);
	assert_int_equal(dn_node_status(rig->nodes[5]).allocation, 0);
}

static void chooses_assemblies_and_combines_connections(void **state)
{
	passes(start(state, DN_BODY_8_16),
	       "node 5\npoll input 151 output 101\ncyclic input 151 every 20ms\nstrobe input 151\n"
	       "output 0102030405060708\nwait 100ms\nexpect cyclic input 0102030405060708\n"
	       "expect strobe input 0102030405060708\nrelease poll\noutput bit 7 on\n"
	       "expect input bit 7 on within 30ms for 30s\n");
}

static void reopens_a_connection_that_timed_out_with_its_outputs_held(void **state)
{
	passes(start(state, DN_BODY_16_8),
	       "node 5\noutput usint 7\npoll epr 100ms\nsilence\n"
	       "expect connection/2/state established for 350ms\n"
	       "expect connection/2/state timed-out within 100ms\nexpect lost\nwait 20s\n"
	       "poll\nexpect input usint == 7 for 1s\nsilence\nwait 20s\npoll\n");
}

static void refuses_outputs_of_the_wrong_size_before_establishing(void **state)
{
	struct master_rig *rig = start(state, DN_BODY_8_8);

	assert_false(master_rig_run(rig, "node 5\noutput 01\npoll\n"));
	assert_said(rig, "t.dns:3: poll\n  node 5: takes 255 bytes of outputs, not 1\n");
	assert_int_equal(echo.io_events, 0);
}

static void verifies_without_touching_anything(void **state)
{
	struct master_rig *rig = start(state, DN_BODY_8_8);

	assert_true(verify(rig, "", "", false));
	assert_int_equal(echo.writes + echo.io_events + master_rig_count(rig, "42D#"), 0);
}

static void finds_each_kind_of_difference(void **state)
{
	static const char *const cases[][3] = {
		{ "MajRev=4", "MajRev=9", "revision 9, got vendor 1 type 2 product 3 revision 4" },
		{ "\"Echo\"", "\"Ech\"", "identity: wanted \"Ech\", got \"Echo\"" },
		{ "Input1=255", "Input1=254", "Input1 \"In\": wanted a size of 254, got 255" },
		{ "Output1=255", "Output1=9",
		  "cos connection: wanted an output size of 9, got 255" },
		{ "0xC6,1", "0xC7,2", "Param2 \"Gain\": wanted a value of type uint, got 03" },
		{ "0x30", "0x20", "Param3 \"Running\": wanted writable, got read-only" },
		{ "-50,50", "-50,60", "wanted a maximum of 6.0 % rated, got 5.0 % rated" },
		{ "-50,50", "-20,50", "wanted -2.0 to 5.0 % rated, got -2.5 % rated" },
		{ "30 07", "30 09", "wanted a value, got error 0x14 (attribute not supported)" },
	};
	struct master_rig *rig = start(state, DN_BODY_8_8);

	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		assert_false(verify(rig, cases[i][0], cases[i][1], false));
		assert_said(rig, cases[i][2]);
	}
}

static void probes_limits_by_writing_unless_the_motor_runs(void **state)
{
	struct master_rig *rig = start(state, DN_BODY_8_8);

	assert_true(verify(rig, "", "", true));
	assert_false(verify(rig, "-50,50", "-51,40", true));
	assert_said(rig, "wanted -5.1 % rated accepted, got error 0x09");
	assert_said(rig, "wanted 4.1 % rated refused, got success");
	assert_int_equal(echo.values[LEVEL], -25);
	echo.values[RUNNING] = 1;
	echo.writes = 0;
	assert_false(verify(rig, "", "", true));
	assert_int_equal(echo.writes, 0);
}

static void puts_values_back_whenever_it_is_interrupted(void **state)
{
	struct master_rig *rig = start(state, DN_BODY_8_8);
	bool finished = false;

	for (uint64_t delay_us = 50; !finished; delay_us += 100) {
		rig->port.interruption = NULL;
		rig->client.halt = CLIENT_RUNNING;
		rig->sent_count = 0;
		rig->interrupt_us = rig->now_us + delay_us;
		finished = verify(rig, "", "", true);
		assert_int_equal(client_finish(&rig->client), 0);
		assert_int_equal(echo.values[LEVEL], -25);
		assert_int_equal(echo.values[GAIN], 3);
		assert_int_equal(dn_node_status(rig->nodes[5]).allocation, 0);
	}
}

static void restores_what_it_saved(void **state)
{
	struct master_rig *rig = start(state, DN_BODY_8_8);
	struct identity identities[MASTER_NODES];
	struct problem problem;
	struct sheet *sheet = sheet_parse("t.eds", eds, &problem);
	struct backup backup = { .sheet = sheet };

	identity_read(&rig->client, NODE_BIT(5), identities);
	assert_true(backup_save(&rig->client, 5, &identities[5], sheet, rig->out, &problem));
	assert_said(rig, "\"Level\" = -2.5 \"% rated\"\n");
	assert_true(backup_parse(&backup, "saved", master_rig_output(rig), &problem));
	assert_true(backup_restore(&rig->client, 5, &backup, rig->out));
	assert_int_equal(echo.writes, 0);

	echo = (struct echo){ .values = { [GAIN] = 2 }, .refuses_gain = true };
	assert_false(backup_restore(&rig->client, 5, &backup, rig->out));
	assert_said(rig, "Gain: NOT RESTORED: wanted 3 (x), got error 0x10");
	assert_int_equal(echo.values[LEVEL], -25);
	echo.refuses_gain = false;
	assert_true(backup_restore(&rig->client, 5, &backup, rig->out));
	assert_int_equal(echo.values[GAIN], 3);
	free(backup.entries);
	sheet_free(sheet);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, master_rig_setup, master_rig_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(exchanges_255_bytes_by_poll_and_by_change_of_state),
		TEST(chooses_assemblies_and_combines_connections),
		TEST(reopens_a_connection_that_timed_out_with_its_outputs_held),
		TEST(refuses_outputs_of_the_wrong_size_before_establishing),
		TEST(verifies_without_touching_anything),
		TEST(finds_each_kind_of_difference),
		TEST(probes_limits_by_writing_unless_the_motor_runs),
		TEST(puts_values_back_whenever_it_is_interrupted),
		TEST(restores_what_it_saved),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
