/* Logs as transactions, on frames built by hand for node 5 and master 0. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "devicenet-master/decode/transactions.h"

#include <cmocka.h>

static struct transaction taken[16];
static size_t taken_count;
static struct problem problem;

/* One frame for each word. */
static FILE *open_log(const char *frames)
{
	static struct phrase lines;

	lines = phrase_of("%s", frames);
	for (char *next = lines.text; *next; next++)
		if (*next == ' ' && next[-1] != ')')
			*next = '\n';
	return fmemopen(lines.text, lines.length, "r");
}

static bool keep(void *context, const struct transaction *transaction, struct problem *unused)
{
	(void)context;
	(void)unused;
	assert_in_range(taken_count, 0, 15);
	taken[taken_count++] = *transaction;
	return true;
}

static void add_transaction(struct phrase *text, const struct transaction *one)
{
	static const char *const streams[STREAM_KINDS] = { "out", "in",    "strobed",  "change",
		                                           "ack", "multi", "multi in", "strobe" };
	const struct value written = transaction_value(&one->request);

	phrase_add(text, "%s%u ", text->length ? "; " : "", one->mac_id);
	if (one->kind == TRANSACTION_RESTART) {
		phrase_add(text, "restart");
	} else if (one->kind == TRANSACTION_IO) {
		phrase_add(text, "%s %s", streams[one->stream],
		           phrase_hex(one->data.bytes, one->data.size).text);
	} else {
		phrase_add(text, "%s",
		           names_request_text(one->request.service, transaction_path(&one->request))
		                   .text);
		if (written.size > 0)
			phrase_add(text, " %s", phrase_hex(written.bytes, written.size).text);
		if (one->reply.outcome == MASTER_OK)
			phrase_add(text, " > %s",
			           phrase_hex(one->reply.data.bytes, one->reply.data.size).text);
		else if (one->reply.outcome == MASTER_ERROR)
			phrase_add(text, " > error %02X/%02X", one->reply.general,
			           one->reply.additional);
	}
}

static struct phrase read_all(const char *frames)
{
	FILE *in = open_log(frames);
	struct phrase text = { 0 };

	taken_count = 0;
	assert_true(
		transactions_read(&(struct log_source){ in, "log", NULL }, keep, NULL, &problem));
	fclose(in);
	for (size_t i = 0; i < taken_count; i++)
		add_transaction(&text, &taken[i]);
	return text;
}

#define READS(frames, transactions) assert_string_equal(read_all(frames).text, transactions)

static void joins_requests_and_replies(void **state)
{
	(void)state;
	READS("42E#004B03010100 42B#00CB02 42C#8000100500020009 42B#80C000 42C#80814B00 42B#80C100 "
	      "42B#00904C00 "
	      "42C#000E0100010007 42B#80008E0741424344 42C#80C000 42B#8081454647 42C#80C100 "
	      "42C#000E6400010001 42B#009416FF",
	      "5 allocate 0x01 (explicit) 00 > 02; 5 set connection/2/expected-packet-rate 4B 00 > "
	      "4C 00; "
	      "5 get identity/1/product-name > 07 41 42 43 44 45 46 47; 5 get 0x64/1/1 > error "
	      "16/FF");
	assert_int_equal(taken[0].format, DN_BODY_16_16);
	assert_int_equal(taken[1].line, 5);
}

static void gives_no_request_the_reply_of_another(void **state)
{
	(void)state;
	/* A late reply, a reply without a request, and the end of the log. */
	READS("42B#008E09 42C#000E640101 42C#400E640102 42B#008E01 42B#408E02 42C#000E640103",
	      "5 get 0x64/1/1; 5 get 0x64/1/2 > 02; 5 get 0x64/1/3");
	/* Master 62 and node 6 speak in between. */
	READS("42C#000E640101 42E#3E4B0301013E 434#000E640102 42B#3E940C01 433#008E06 42B#008E05",
	      "5 allocate 0x01 (explicit) 3E > error 0C/01; 6 get 0x64/1/2 > 06; 5 get 0x64/1/1 > "
	      "05");
	/* A heartbeat is no reply, and a shutdown ends the wait. */
	READS("42C#000E640101 42B#05CD010003000000 42B#05CE010001000400",
	      "5 get 0x64/1/1; 5 restart");
	READS("600#050E640101 605#008E07", "5 get 0x64/1/1 > 07");
}

static void tells_a_restart_from_a_quick_connect(void **state)
{
	(void)state;
	READS("42C#000E640101 42F#00010002000000 42B#008E01 42E#004B03010100 42B#00CB00",
	      "5 get 0x64/1/1 > 01; 5 allocate 0x01 (explicit) 00 > 00");
	READS("42F#00010002000000 42D#01 42E#004B03010100 42B#00CB00",
	      "5 out 01; 5 restart; 5 allocate 0x01 (explicit) 00 > 00");
}

static void works_out_the_body_format(void **state)
{
	(void)state;
	READS("42C#000E6400020003 42B#008E01", "5 get 0x64/2/3 > 01");
	READS("42C#0010640002000307 42B#0090", "5 set 0x64/2/3 07 > no data");
	READS("42C#00106402000307 42B#0090", "5 set 0x64/2/3 07 > no data");
	READS("42C#00106400020307 42B#0090", "5 set 0x64/2/3 07 > no data");
	READS("42C#00106402030000 42B#0090", "5 set 0x64/2/3 00 00 > no data");
}

static void finds_the_fragments_of_a_log_that_begins_among_them(void **state)
{
	(void)state;
	READS("3C5#4108090A0B0C0D0E 3C5#820F 3C5#0001020304050607 3C5#4108090A0B0C0D0E 3C5#820F",
	      "5 in 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F");
	READS("3C5#0001020304050607 3C5#8108090A0B0C0D0E 3C5#0001020304050607 3C5#8108090A0B0C0D0F",
	      "5 in 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0F");
}

static void takes_no_plain_data_for_fragments(void **state)
{
	(void)state;
	READS("3C5#9400 3C5#9401", "5 in 94 00; 5 in 94 01");
	READS("3C5#9400", "5 in 94 00");
	READS("42D#0000000000000000 3C5#01 42D#8100000000000000 3C5#02",
	      "5 out 00 00 00 00 00 00 00 00; 5 in 01; 5 out 81 00 00 00 00 00 00 00; 5 in 02");
}

static void gives_each_strobed_node_its_bit(void **state)
{
	(void)state;
	READS("385#10 386#11 400#2000000000000000 400#",
	      "5 strobed 10; 6 strobed 11; 5 strobe 01; 6 strobe 00; 5 strobe no data; 6 strobe no "
	      "data");
}

static void follows_each_kind_of_time(void **state)
{
	(void)state;
	read_all("(1700000000.50) 42D#01 (1700000000.75) 42D#02");
	assert_int_equal(taken[1].time_us - taken[0].time_us, 250000);
	read_all("(01:02:59.90) 42D#01 (01:03:00.15) 42D#02");
	assert_int_equal(taken[1].time_us - taken[0].time_us, 250000);
	read_all("(000.25) 42D#01 (000.001) 3C5#01 (000.25) 42D#02 (000.25) 42D#03");
	assert_int_equal(taken[3].time_us - taken[1].time_us, 500000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(joins_requests_and_replies),
		cmocka_unit_test(gives_no_request_the_reply_of_another),
		cmocka_unit_test(tells_a_restart_from_a_quick_connect),
		cmocka_unit_test(works_out_the_body_format),
		cmocka_unit_test(finds_the_fragments_of_a_log_that_begins_among_them),
		cmocka_unit_test(takes_no_plain_data_for_fragments),
		cmocka_unit_test(gives_each_strobed_node_its_bit),
		cmocka_unit_test(follows_each_kind_of_time),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
