/* The state file's text. The checksums here are from Python's zlib.crc32. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "devicenetd/state/format.h"

#include <string.h>

/* Every later release must go on reading this: MAC ID 5 moved to 9, and a catalogue number. */
static const char version_1[] = "devicenetd state 1\n"
				"0003 0001 01 0509\n"
				"0028 0001 04 03414243\n"
				"crc32 FA3FB144\n";
static const uint8_t records[] = {
	0x03, 0, 1, 0, 1, 2, 5, 9, 0x28, 0, 1, 0, 4, 4, 3, 'A', 'B', 'C'
};

static struct cip_image image;

static enum state_verdict parse(const char *text)
{
	return state_parse(text, strlen(text), &image);
}

static void version_1_is_read_and_written(void **state)
{
	char text[STATE_TEXT_SIZE];

	(void)state;
	assert_int_equal(parse(version_1), STATE_GOOD);
	assert_int_equal(image.size, sizeof(records));
	assert_memory_equal(image.bytes, records, sizeof(records));
	assert_int_equal(state_format(records, sizeof(records), text), strlen(version_1));
	assert_string_equal(text, version_1);
}

static void any_flipped_bit_and_any_cut_is_damage(void **state)
{
	const size_t length = strlen(version_1);
	char text[sizeof(version_1)];

	(void)state;
	for (size_t bit = 0; bit < length * 8; bit++) {
		memcpy(text, version_1, sizeof(text));
		text[bit / 8] = (char)(text[bit / 8] ^ 1 << bit % 8);
		assert_int_equal(state_parse(text, length, &image), STATE_DAMAGED);
		assert_int_equal(state_parse(version_1, bit / 8, &image), STATE_DAMAGED);
		assert_int_equal(image.size, 0);
	}
}

static void a_later_version_is_told_from_damage(void **state)
{
	(void)state;
	assert_int_equal(parse("devicenetd state 2\nanything\ncrc32 EDD0B083\n"), STATE_TOO_NEW);
	assert_int_equal(parse("devicenetd state 1\n0003 0001 01 050\ncrc32 6D8A9846\n"),
	                 STATE_DAMAGED);
}

static void the_fullest_store_fits_its_text(void **state)
{
	static const uint8_t empty_records[CIP_STORE_CAPACITY / 6 * 6];
	char text[STATE_TEXT_SIZE];

	(void)state;
	assert_int_equal(
		state_parse(text, state_format(empty_records, sizeof(empty_records), text), &image),
		STATE_GOOD);
	assert_int_equal(image.size, sizeof(empty_records));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(version_1_is_read_and_written),
		cmocka_unit_test(any_flipped_bit_and_any_cut_is_damage),
		cmocka_unit_test(a_later_version_is_told_from_damage),
		cmocka_unit_test(the_fullest_store_fits_its_text),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
