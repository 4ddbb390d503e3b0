/* The status page's limits, on simulated time. The figures are those of devicenetd-page(8). */
#include "common/message/problem.h"
#include "devicenetctl/serve/cache.h"
#include "devicenetctl/serve/visitors.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#define SECOND UINT64_C(1000000)

static struct cache cache;
static struct visitors visitors;

static int reset(void **state)
{
	(void)state;
	cache_close(&cache);
	memset(&cache, 0, sizeof(cache));
	memset(&visitors, 0, sizeof(visitors));
	return 0;
}

static void test_addresses_to_listen_at(void **state)
{
	static const char *const good[][2] = {
		{ "80", "127.0.0.1:80" },
		{ "0.0.0.0:65535", "0.0.0.0:65535" },
		{ "[0::1]:0", "[::1]:0" },
	};
	static const char *const bad[] = {
		"",    ":80", "10.0.0.5",   "10.0.0.5:",         "10.0.0.5:65536",
		"::1", "-1",  "gateway:80", "http://10.0.0.5:80"
	};
	char text[TCP_NAME_SIZE];
	struct problem problem;
	union address address;

	(void)state;
	for (size_t i = 0; i < sizeof(good) / sizeof(good[0]); i++) {
		assert_true(address_parse(good[i][0], &address, &problem));
		assert_string_equal(address_text(&address, text), good[i][1]);
	}
	for (size_t i = 0; i < sizeof(bad) / sizeof(bad[0]); i++)
		assert_false(address_parse(bad[i], &address, &problem));
}

static void test_only_our_own_names_are_answered(void **state)
{
	static const char *const ours[] = { "10.0.0.5",       "10.0.0.5:80", "[::1]",
		                            "[::1]:8480",     "localhost:1", "MCC3",
		                            "mcc3.example:80" };
	static const char *const foreign[] = { "",
		                               ":80",
		                               "mcc",
		                               "mcc3.example.test",
		                               "10.0.0.5.test",
		                               "localhost.test:80",
		                               "mcc3,mcc3.example",
		                               "mcc3:80:80" };

	(void)state;
	for (size_t i = 0; i < sizeof(ours) / sizeof(ours[0]); i++)
		assert_true(address_is_ours(ours[i], "mcc3,mcc3.example,"));
	for (size_t i = 0; i < sizeof(foreign) / sizeof(foreign[0]); i++)
		assert_false(address_is_ours(foreign[i], "mcc3,mcc3.example,"));
}

static struct visitor *come(const char *from, uint64_t now_us)
{
	struct problem problem;
	union address address;

	assert_true(address_parse(from, &address, &problem));
	return visitors_add(&visitors, &visitors, &address, now_us);
}

static void test_a_visitor_has_ten_seconds(void **state)
{
	const struct visitor *slow = come("10.0.0.1:1", SECOND);

	(void)state;
	assert_int_equal(visitors_deadline(&visitors), 11 * SECOND);
	assert_null(visitors_dismiss(&visitors, 11 * SECOND - 1));
	assert_ptr_equal(visitors_dismiss(&visitors, 11 * SECOND), slow);
	assert_null(visitors_dismiss(&visitors, 11 * SECOND));
	assert_int_equal(visitors_deadline(&visitors), UINT64_MAX);
}

static void test_a_greedy_computer_displaces_only_itself(void **state)
{
	const struct visitor *oldest_greedy;

	(void)state;
	come("10.0.0.1:1", 0);
	oldest_greedy = come("10.0.0.2:1", 1);
	for (unsigned count = 2; count < 64; count++)
		come("10.0.0.2:2", count);
	assert_null(visitors_dismiss(&visitors, 100));
	come("10.0.0.3:1", 100);
	assert_ptr_equal(visitors_dismiss(&visitors, 100), oldest_greedy);
	assert_null(visitors_dismiss(&visitors, 100));
}

/* A daemon whose nodes are PREFIX0 to PREFIX63, or with NULL one that is away. */
static const struct cache_topic *play_daemon(const char *prefix, uint64_t now_us)
{
	const struct cache_topic *topic = cache_take(&cache, now_us);
	struct reading reading = { .outcome = prefix ? READING_OK : READING_FAILED };

	if (!topic)
		return NULL;
	assert_null(cache_take(&cache, now_us));
	if (prefix && topic == &cache.status) {
		json_t *nodes = json_array();

		for (int i = 0; i < 64; i++)
			json_array_append_new(
				nodes, json_pack("{so}", "name", json_sprintf("%s%d", prefix, i)));
		reading.answer = json_pack("{so}", "nodes", nodes);
	}
	cache_store(&cache, &reading, now_us);
	return topic;
}

/* Visitors of all nodes ask without pause. Returns how often the daemon was asked. */
static unsigned crowd(const char *prefix, uint64_t from_us, uint64_t until_us)
{
	uint64_t served = 0;
	unsigned asked = 0;

	for (uint64_t now_us = from_us; now_us < until_us; now_us += 10000) {
		for (int i = 0; i < 64; i++) {
			char name[NODE_NAME_SIZE];
			const struct reading *reading;

			snprintf(name, sizeof(name), "%s%d", prefix, i);
			reading = cache_look(&cache, name, now_us);
			if (reading && reading->outcome == READING_OK)
				served |= UINT64_C(1) << i;
		}
		asked += play_daemon(prefix, now_us) != NULL;
	}
	assert_int_equal(served, UINT64_MAX);
	return asked;
}

static void test_a_crowd_is_served_in_turn_even_after_all_names_have_changed(void **state)
{
	(void)state;
	assert_in_range(crowd("pump-", 0, 5 * SECOND), 64, 5 * 20);
	assert_in_range(crowd("fan-", 5 * SECOND, 13 * SECOND), 64, 8 * 20);
}

static void test_an_answer_is_shared_for_a_second(void **state)
{
	(void)state;
	assert_null(play_daemon("pump-", 0));
	assert_null(cache_look(&cache, NULL, 0));
	assert_non_null(play_daemon("pump-", 0));
	assert_non_null(cache_look(&cache, NULL, SECOND - 1));
	assert_int_equal(cache_look(&cache, "pump-1 stop", 1)->outcome, READING_NO_SUCH_NODE);
	assert_int_equal(cache_look(&cache, "", 1)->outcome, READING_NO_SUCH_NODE);
	assert_null(play_daemon("pump-", SECOND));
	assert_null(cache_look(&cache, NULL, SECOND));
}

static void test_one_failure_answers_all_who_wait(void **state)
{
	(void)state;
	cache_look(&cache, NULL, 0);
	play_daemon("pump-", 0);
	assert_null(cache_look(&cache, "pump-1", 0));
	assert_null(cache_look(&cache, NULL, SECOND));
	assert_ptr_equal(play_daemon(NULL, SECOND), &cache.status);
	assert_int_equal(cache_look(&cache, "pump-1", SECOND)->outcome, READING_FAILED);
	assert_int_equal(cache_deadline(&cache), UINT64_MAX);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_addresses_to_listen_at),
		cmocka_unit_test(test_only_our_own_names_are_answered),
		cmocka_unit_test_teardown(test_a_visitor_has_ten_seconds, reset),
		cmocka_unit_test_teardown(test_a_greedy_computer_displaces_only_itself, reset),
		cmocka_unit_test_teardown(
			test_a_crowd_is_served_in_turn_even_after_all_names_have_changed, reset),
		cmocka_unit_test_teardown(test_an_answer_is_shared_for_a_second, reset),
		cmocka_unit_test_teardown(test_one_failure_answers_all_who_wait, reset),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
