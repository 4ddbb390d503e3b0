/* The search of a live node, against a node 2 that refuses or ignores what it lacks. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "devicenet-master/describe/describe.h"

#define SILENCE 0

static struct twin {
	struct master_port port;
	uint64_t now_us;
	struct dn_frame reply;
	uint8_t no_object;    /* the error, or SILENCE */
	uint8_t silent_class; /* or 0 */
	unsigned requests, dies_at;
} twin;

static char *description;
static struct sheet *sheet;

static void reply(uint8_t header, uint8_t service, uint8_t first, uint8_t second)
{
	twin.reply = (struct dn_frame){ .id = 0x413,
		                        .size = 4,
		                        .data = { header, service, first, second } };
}

/* It has only the explicit connection, its vendor ID, and attributes 3 and 200 of class 0x64. */
static enum can_sent port_send(struct master_port *port, const struct dn_frame *frame)
{
	const uint8_t header = frame->data[0], service = frame->data[1], class_id = frame->data[2];
	const uint8_t instance = frame->data[3], id = frame->data[4];
	const bool has_object = instance == 1 && (class_id == 1 || class_id == 0x64);

	(void)port;
	if ((frame->id != 0x414 && frame->id != 0x416) || class_id == twin.silent_class ||
	    ++twin.requests >= twin.dies_at)
		return CAN_SENT;
	if (service != 0x0E) {
		assert_true(service == 0x4B || service == 0x4C);
		reply(header, id == 1 ? service | 0x80 : 0x94, id == 1 ? 0 : 2, 2);
		twin.reply.size = id == 1 ? 3 : 4;
	} else if (sheet && class_id == 0x2A && id == 22) {
		reply(header, 0x8E, 2, 0);
		twin.reply.size = 3;
	} else if (has_object && (class_id == 1 ? id == 1 : id == 3 || id == 200)) {
		reply(header, 0x8E, id, 0);
	} else if (has_object || twin.no_object != SILENCE) {
		reply(header, 0x94, has_object ? 0x14 : twin.no_object, 0xFF);
	}
	return CAN_SENT;
}

static uint64_t port_now_us(struct master_port *port)
{
	(void)port;
	return twin.now_us;
}

static enum can_received port_receive(struct master_port *port, struct dn_frame *frame,
                                      uint64_t deadline_us)
{
	(void)port;
	*frame = twin.reply;
	twin.reply.size = 0;
	if (frame->size > 0)
		return CAN_RECEIVED_DATA;
	if (deadline_us > twin.now_us)
		twin.now_us = deadline_us;
	return CAN_RECEIVED_NOTHING;
}

static bool describe_twin(uint8_t no_object, uint8_t silent_class, unsigned dies_at)
{
	const struct master_settings settings = { .quick = true, .timeout_us = 2000000 };
	struct client *client = calloc(1, sizeof(*client));
	struct answers answers = { 0 };
	struct problem problem;
	size_t size;
	FILE *out;
	bool answered;

	twin = (struct twin){ { port_now_us, port_send, port_receive, NULL },
		              .no_object = no_object,
		              .silent_class = silent_class,
		              .dies_at = dies_at };
	free(description);
	out = open_memstream(&description, &size);
	client_start(client, &twin.port, &settings);
	answered = answers_from_node(&answers, client, 2, sheet, &problem);
	if (answered)
		describe(&(struct describe_sources){ sheet, .node = &answers }, out, &problem);
	fclose(out);
	answers_free(&answers);
	free(client);
	return answered;
}

static void expect_text(const char *text)
{
	if (!strstr(description, text))
		fail_msg("wanted \"%s\" in:\n%s", text, description);
}

static void any_error_for_a_missing_object_keeps_the_search_short(void **state)
{
	static const uint8_t errors[] = { 0x16, 0x08, 0x05, 0x14, 0x2A };

	(void)state;
	for (size_t i = 0; i < sizeof(errors); i++) {
		assert_true(describe_twin(errors[i], 0, UINT32_MAX));
		expect_text("constant = 200;");
		assert_in_range(twin.requests, 1, 4000);
	}
	expect_text("may have missed some");
}

static void the_search_goes_on_after_an_ignored_request(void **state)
{
	(void)state;
	assert_true(describe_twin(0x16, 0x30, UINT32_MAX));
	expect_text("no answer to get 0x30/0/1");
	expect_text("constant = 200;");
}

static void it_ends_if_the_node_ignores_many(void **state)
{
	(void)state;
	assert_true(describe_twin(SILENCE, 0, UINT32_MAX));
	expect_text("stopped asking");
	expect_text("vendor_id = 1;");
	assert_in_range(twin.now_us, 1, 60000000);
}

static void a_node_that_dies_is_not_described(void **state)
{
	(void)state;
	assert_false(describe_twin(0x16, 0, 300));
}

static void a_drive_is_asked_for_a_speed_scale_that_its_eds_lacks(void **state)
{
	char text[] = "[Device] VendCode = 1; ProdType = 2; ProdCode = 7; MajRev = 2; MinRev = 1;"
		      "[IO_Info] PollInfo = 1, 0, 1;"
		      "Output1 = 4,0,1,\"\",6,\"20 04 24 14 30 03\",\"\";";
	struct problem problem;

	(void)state;
	sheet = sheet_parse("eds", text, &problem);
	assert_true(describe_twin(0x16, 0, UINT32_MAX));
	sheet_free(sheet);
	sheet = NULL;
	expect_text("scale is not 0");
	assert_null(strstr(description, "command ="));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(any_error_for_a_missing_object_keeps_the_search_short),
		cmocka_unit_test(the_search_goes_on_after_an_ignored_request),
		cmocka_unit_test(it_ends_if_the_node_ignores_many),
		cmocka_unit_test(a_drive_is_asked_for_a_speed_scale_that_its_eds_lacks),
		cmocka_unit_test(a_node_that_dies_is_not_described),
	};
	const int failures = cmocka_run_group_tests(tests, NULL, NULL);

	free(description);
	return failures;
}
