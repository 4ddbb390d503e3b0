/* The debt file's text. The checksum here is from Python's zlib.crc32. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "devicenetd/state/debt_format.h"
#include "devicenetd/state/seal.h"

#include <stdio.h>
#include <string.h>

/* Every later release must go on reading this. */
static const char version_1[] = "devicenetd debts 1\n"
				"final\n"
				"node-5 /dev/ttyUSB0 1 stop may_run pressing\n"
				"pump /dev/my%20port 247 retired relay_2=0 speed_reference=2500\n"
				"crc32 F53C9D64\n";

static struct debt_list list;
static char text[DEBT_TEXT_SIZE];

static void version_1_is_read_and_written(void **state)
{
	const struct debt *first = &list.debts[0], *second = &list.debts[1];
	const unsigned reference = POINT_SPEED_REFERENCE - POINT_RELAY_1;

	(void)state;
	assert_true(debt_parse(version_1, strlen(version_1), &list));
	assert_true(list.is_final && list.count == 2);
	assert_true(first->owed.stop && first->owed.may_run && !first->owed.quick);
	assert_string_equal(second->port, "/dev/my port");
	assert_true(second->unit == 247 && second->is_retired && !second->owed.stop);
	assert_int_equal(second->owed.outputs, 1U << 1 | 1U << reference);
	assert_int_equal(second->owed.levels[reference], 2500);
	assert_int_equal(debt_format(&list, text), strlen(version_1));
	assert_string_equal(text, version_1);
}

static void any_damage_is_noticed(void **state)
{
	(void)state;
	for (size_t i = 0; i < strlen(version_1); i++) {
		memcpy(text, version_1, sizeof(version_1));
		assert_false(debt_parse(text, i, &list));
		text[i] ^= 1;
		assert_false(debt_parse(text, strlen(version_1), &list));
	}
}

static void a_good_checksum_is_not_enough(void **state)
{
	static const char *const endings[] = {
		"2\n",
		"1\na b\n",
		"1\na b 256 stop\n",
		"1\na b 1 start\n",
		"1\na b 1 relay_1\n",
		"1\na b 1 relay_1=2\n",
		"1\na b%00 1 stop\n",
		"1\na b 1 stop\na b 2 stop",
	};

	(void)state;
	for (size_t i = 0; i < sizeof(endings) / sizeof(endings[0]); i++) {
		const int length = snprintf(text, sizeof(text), "devicenetd debts %s", endings[i]);

		assert_false(debt_parse(text, seal_append(text, (size_t)length), &list));
		assert_int_equal(list.count, 0);
	}
}

static void the_longest_list_fits(void **state)
{
	struct debt debt = { .unit = 247,
		             .is_retired = true,
		             .owed = { true, true, true, true, (1U << STARTER_OUTPUT_COUNT) - 1 } };

	(void)state;
	memset(debt.node, 'n', sizeof(debt.node) - 1);
	memset(debt.port, '\n', sizeof(debt.port) - 1);
	for (list.count = 0; list.count < DEBT_LIST_SIZE; list.count++)
		list.debts[list.count] = debt;
	assert_true(debt_parse(text, debt_format(&list, text), &list));
	assert_string_equal(list.debts[DEBT_LIST_SIZE - 1].port, debt.port);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(version_1_is_read_and_written),
		cmocka_unit_test(any_damage_is_noticed),
		cmocka_unit_test(a_good_checksum_is_not_enough),
		cmocka_unit_test(the_longest_list_fits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
