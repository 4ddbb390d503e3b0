#include "rigs/face_rig.h"

#include "cip/assembly.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct starter_status states[] = {
	{ .ready = false },
	{ .ready = true },
	{ .ready = true, .running = true },
	{ .ready = true, .running = true, .at_speed = true },
	{ .ready = true, .running = true, .stopping = true, .decelerating = true },
	{ .ready = true, .running = true, .at_speed = true, .reversing = true },
	{ .ready = true, .warning = true },
	{ .ready = true, .in_local = true },
	{ .tripped = true, .fault.cause = STARTER_CAUSE_OVERLOAD },
};

static char text[RIG_TEXT];

__attribute__((format(printf, 1, 2))) static void add_word(const char *format, ...)
{
	size_t length = strlen(text);
	va_list arguments;

	if (length > 0)
		text[length++] = ' ';
	va_start(arguments, format);
	assert_true((size_t)vsnprintf(text + length, sizeof(text) - length, format, arguments) <
	            sizeof(text) - length - 1);
	va_end(arguments);
}

static void start_afresh(const char *profile, const char *keys)
{
	rig_teardown(NULL);
	telegram_start_by_hand(profile, "test", keys);
	telegram_report(POINT_MAX_FREQUENCY, 600);
}

const char *face_key(const char *profile)
{
	start_afresh(profile, "");
	snprintf(text, sizeof(text), "%u %u %u, %u out, %u in", rig_get(1, 1, 1), rig_get(1, 1, 2),
	         rig_get(1, 1, 3), rig_get(5, 2, 8), rig_get(5, 2, 7));
	return text;
}

static void add_size(unsigned number, const char *answer)
{
	if (strncmp(answer, "8E", 2) == 0)
		add_word("%u:%zu", number, strlen(answer) / 3);
}

const char *face_assemblies(const char *profile)
{
	start_afresh(profile, "");
	text[0] = '\0';
	for (unsigned instance = 1; instance <= UINT8_MAX; instance++)
		add_size(instance, rig_ask("0E 04 %02X 03", instance));
	return text;
}

const char *face_attributes(const char *profile, unsigned class_id, unsigned instance)
{
	rig_teardown(NULL);
	telegram_start(profile, "");
	text[0] = '\0';
	for (unsigned id = 0; id <= UINT8_MAX; id++)
		add_size(id, rig_ask("0E %02X %02X %02X", class_id, instance, id));
	return text;
}

const char *face_commands(const char *profile, unsigned output, unsigned held)
{
	char keys[32];

	snprintf(keys, sizeof(keys), "output_assembly = %u;", output);
	text[0] = '\0';
	for (unsigned bit = 0; bit < 16; bit++) {
		const unsigned word = held | 1U << bit;

		start_afresh(profile, keys);
		telegram_poll("%02X %02X", held & 0xFF, held >> 8);
		io_rig_serve();
		telegram_status(states[1]);
		telegram_poll("%02X %02X", word & 0xFF, word >> 8);
		for (const struct starter_request *request; (request = io_rig_request());) {
			add_word("%u:%s", bit, starter_points[request->point].name);
			io_rig_answer(STARTER_DONE);
		}
	}
	return text;
}

/* `size` is the most bytes that are wanted. */
static const char *in_each_state(const char *profile, unsigned class_id, unsigned instance,
                                 unsigned attribute, unsigned size)
{
	start_afresh(profile, "");
	text[0] = '\0';
	for (size_t i = 0; i < CIP_COUNT(states); i++) {
		const char *answer;
		unsigned long number = 0;
		size_t bytes = 0;

		telegram_status(states[i]);
		answer = rig_ask("0E %02X %02X %02X", class_id, instance, attribute);
		assert_memory_equal(answer, "8E", 2);
		for (; bytes < size && bytes < strlen(answer) / 3; bytes++)
			number |= strtoul(answer + 3 * (bytes + 1), NULL, 16) << 8 * bytes;
		add_word("%0*lX", 2 * (int)bytes, number);
	}
	return text;
}

const char *face_status(const char *profile, unsigned input, unsigned size)
{
	return in_each_state(profile, 4, input, 3, size);
}

const char *face_attribute_status(const char *profile, unsigned class_id, unsigned attribute)
{
	return in_each_state(profile, class_id, 1, attribute, 4);
}

uint32_t face_trip(enum starter_cause cause, unsigned attribute)
{
	telegram_status(states[1]);
	telegram_status((struct starter_status){ .tripped = true, .fault.cause = cause });
	return rig_get(0x29, 1, attribute);
}

void face_start_drive(const char *profile, const char *keys)
{
	rig_teardown(NULL);
	telegram_start_with(profile,
	                    "backend = { type = 'sim'; set = { max_frequency = 60; "
	                    "drive_accel_time = 1; drive_decel_time = 1; sim_load = 20; }; };",
	                    keys);
}

void face_hold(const char *outputs)
{
	telegram_poll("%s", outputs);
	telegram_again(20000);
}

int32_t face_decihertz(void)
{
	if (!telegram_sim_value(POINT_RUNNING))
		return 0;
	return telegram_sim_value(POINT_OUTPUT_FREQUENCY) *
	       (telegram_sim_value(POINT_REVERSING) ? -1 : 1);
}
