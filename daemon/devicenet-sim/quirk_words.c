#include "devicenet-sim/quirk_words.h"

#include "common/message/problem.h"
#include "common/message/suggest.h"
#include "devicenet-sim/words.h"

#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum scope {
	ANY_REQUEST,
	ANY_WRITE,
	ONE_SETTING, /* it takes a point and a value */
	WHOLE_STARTER,
};

static const struct sim_quantity exceptions = { "an exception", "", 0, 1, 255 };
static const struct sim_quantity gaps = { "gap", "ms", 0, 0, 60000 };

static const struct kind {
	const char *name, *arguments, *help;
	enum scope scope;
	const struct sim_quantity *quantity; /* NULL if it takes no number */
} kinds[SIM_QUIRK_KIND_COUNT] = {
	[SIM_QUIRK_DEAD] = { "dead", " on|off", "switch the starter off; the motor coasts",
	                     WHOLE_STARTER, NULL },
	[SIM_QUIRK_SILENT] = { "silent", " on|off", "do not receive or reply, as with a cut cable",
	                       ANY_REQUEST, NULL },
	[SIM_QUIRK_GAP] = { "gap", " MS", "miss requests for this long after a reply", ANY_REQUEST,
	                    &gaps },
	[SIM_QUIRK_BUSY] = { "busy", " on|off", "do nothing, and reply with exception 6",
	                     ANY_REQUEST, NULL },
	[SIM_QUIRK_REFUSE] = { "refuse", " EXCEPTION", "do nothing, and reply with this exception",
	                       ANY_REQUEST, &exceptions },
	[SIM_QUIRK_FORGET] = { "forget", " on|off", "accept a write, but store nothing", ANY_WRITE,
	                       NULL },
	[SIM_QUIRK_IGNORE] = { "ignore", " on|off", "accept a write, but do not obey it", ANY_WRITE,
	                       NULL },
	[SIM_QUIRK_CLAMP] = { "clamp", " POINT MAX", "accept a higher value, but store MAX",
	                      ONE_SETTING, NULL },
	[SIM_QUIRK_CLAMP_OPENLY] = { "clamp-openly", " POINT MAX",
	                             "like clamp, but show MAX in the reply", ONE_SETTING, NULL },
	[SIM_QUIRK_ACKNOWLEDGE] = { "acknowledge", " on|off",
	                            "carry out a write, but reply with exception 5", ANY_WRITE,
	                            NULL },
	[SIM_QUIRK_MUTE] = { "mute", " on|off", "obey, but do not reply", ANY_REQUEST, NULL },
	[SIM_QUIRK_GARBLE] = { "garble", " on|off", "reply with the wrong function code",
	                       ANY_REQUEST, NULL },
	[SIM_QUIRK_NOISE] = { "noise", " PERCENT", "damage this share of replies", ANY_REQUEST,
	                      &sim_noise_quantity },
	[SIM_QUIRK_DELAY] = { "delay", " MS", "reply this much later", ANY_REQUEST,
	                      &sim_delay_quantity },
	[SIM_QUIRK_LATCH] = { "latch", " on|off",
	                      "start on the change to remote if the run bit is 1", WHOLE_STARTER,
	                      NULL },
};

static const struct group {
	const char *name;
	struct sim_target target;
} groups[] = {
	{ "reads", { .spares_writes = true } },
	{ "writes", { .spares_reads = true } },
	{ "starts",
	  { .point = POINT_START, .point_count = POINT_CLEAN_REVERSE - POINT_START + 1 } },
	{ "stops", { .point = POINT_STOP, .point_count = POINT_QUICK_STOP - POINT_STOP + 1 } },
};

struct reading {
	const struct kind *kind;
	const struct modbus_map *map;
	char *const *words; /* those not yet read */
	struct sim_quirk quirk;
	uint64_t now_us;
	struct problem *problem;
};

bool sim_quirk_words_find(const char *name, enum sim_quirk_kind *kind,
                          struct suggestion *suggestion)
{
	for (*kind = 0; *kind < SIM_QUIRK_KIND_COUNT; (*kind)++) {
		if (strcasecmp(name, kinds[*kind].name) == 0)
			return true;
		suggest_consider(suggestion, kinds[*kind].name);
	}
	return false;
}

void sim_quirk_words_help(FILE *out)
{
	for (const struct kind *kind = kinds; kind < kinds + COUNT(kinds); kind++)
		sim_words_help(out, kind->name, kind->arguments, kind->help);
	fputs("To choose the requests, add reads or writes, and starts, stops, a POINT or a\n"
	      "REGISTER. To set an end, add `for SECONDS` or `next COUNT`. These words can take\n"
	      "the place of `on`, as in `busy writes for 0.3`. `NAME off` ends it at once.\n",
	      out);
}

static bool fail_with_usage(const struct reading *reading)
{
	const enum scope scope = reading->kind->scope;

	return problem_set(reading->problem, "usage: [unit LIST] %s%s%s%s [for SECONDS]%s",
	                   reading->kind->name, reading->kind->arguments,
	                   scope == ANY_REQUEST ? " [reads|writes]" : "",
	                   scope <= ANY_WRITE ? " [starts|stops|POINT|REGISTER]" : "",
	                   scope == WHOLE_STARTER ? "" : " [next COUNT]");
}

/* Moves past the next word if it is this one. */
static bool skip(struct reading *reading, const char *word)
{
	const bool is_next = *reading->words && strcasecmp(*reading->words, word) == 0;

	reading->words += is_next;
	return is_next;
}

static bool read_number(struct reading *reading, const struct sim_quantity *quantity,
                        int32_t *value)
{
	if (!*reading->words)
		return fail_with_usage(reading);
	return sim_words_number(*reading->words++, quantity, value, reading->problem);
}

static bool aim_at(const struct reading *reading, enum starter_point point,
                   struct sim_target *target)
{
	*target = (struct sim_target){ .point = point, .point_count = 1 };
	return reading->map->entries[point].access ||
	       problem_set(reading->problem, "the map has no %s", starter_points[point].name);
}

static bool read_limit(struct reading *reading)
{
	char *const *words = reading->words;
	enum starter_point point;

	if (!words[0] || !words[1])
		return fail_with_usage(reading);
	reading->words += 2;
	if (!sim_words_setting(words[0], words[1], &point, &reading->quirk.value, reading->problem))
		return false;
	if (starter_points[point].kind != STARTER_KIND_PARAMETER &&
	    starter_points[point].kind != STARTER_KIND_OUTPUT)
		return problem_set(reading->problem,
		                   "cannot clamp %s: it is neither a parameter nor an output",
		                   starter_points[point].name);
	return aim_at(reading, point, &reading->quirk.target);
}

/* A register as vendors print it, in five or six digits. */
static bool is_register(const char *word, struct modbus_span *span)
{
	static const char first_digits[] = { [MODBUS_TABLE_COIL] = '0',
		                             [MODBUS_TABLE_DISCRETE] = '1',
		                             [MODBUS_TABLE_INPUT] = '3',
		                             [MODBUS_TABLE_HOLDING] = '4' };
	const char *table = memchr(first_digits, word[0], sizeof(first_digits));
	const size_t length = strspn(word, "0123456789");
	const unsigned long number = strtoul(word + 1, NULL, 10);

	if (!table || word[length] || length < 5 || length > 6 || !number ||
	    number > UINT16_MAX + 1)
		return false;
	*span = (struct modbus_span){ (enum modbus_table)(table - first_digits),
		                      (uint16_t)(number - 1), 1 };
	return true;
}

static bool find_target(const struct reading *reading, const char *word, struct sim_target *target)
{
	struct suggestion suggestion = { .typed = word };

	for (const struct group *group = groups; group < groups + COUNT(groups); group++) {
		if (strcasecmp(word, group->name) == 0) {
			*target = group->target;
			return true;
		}
		suggest_consider(&suggestion, group->name);
	}
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		if (point == POINT_NUMBERED || point == POINT_REGISTER)
			continue;
		if (strcasecmp(word, starter_points[point].name) == 0)
			return aim_at(reading, point, target);
		suggest_consider(&suggestion, starter_points[point].name);
	}
	if (is_register(word, &target->span))
		return true;
	problem_set(reading->problem,
	            "expected on or off, reads, writes, starts, stops, a point, a register such as "
	            "40020, for or next, not \"%s\"",
	            word);
	return suggest_append(&suggestion, reading->problem);
}

static bool has_place(const struct sim_target *target)
{
	return target->point_count || target->span.count;
}

static bool narrow_target(struct reading *reading)
{
	struct sim_target *target = &reading->quirk.target;
	struct sim_target narrower = { 0 };

	if (reading->kind->scope > ANY_WRITE)
		return fail_with_usage(reading);
	if (!find_target(reading, *reading->words++, &narrower))
		return false;
	if (has_place(&narrower) && has_place(target))
		return fail_with_usage(reading);
	narrower.spares_reads |= target->spares_reads;
	narrower.spares_writes |= target->spares_writes;
	if (has_place(&narrower))
		*target = narrower;
	target->spares_reads = narrower.spares_reads;
	target->spares_writes = narrower.spares_writes;
	return !(target->spares_reads && target->spares_writes) || fail_with_usage(reading);
}

static bool read_qualifier(struct reading *reading)
{
	static const struct sim_quantity times = { "the time after \"for\"", "s", 3, 1, 86400000 };
	static const struct sim_quantity counts = { "the count after \"next\"", "", 0, 1, 1000000 };
	struct sim_quirk *quirk = &reading->quirk;
	int32_t time_ms = 0;

	if (skip(reading, "next"))
		return quirk->count || reading->kind->scope == WHOLE_STARTER
		               ? fail_with_usage(reading)
		               : read_number(reading, &counts, &quirk->count);
	if (!skip(reading, "for"))
		return narrow_target(reading);
	if (quirk->until_us)
		return fail_with_usage(reading);
	if (!read_number(reading, &times, &time_ms))
		return false;
	quirk->until_us = reading->now_us + (uint64_t)time_ms * 1000;
	return true;
}

static bool read_quirk(struct reading *reading)
{
	const struct kind *kind = reading->kind;

	if (kind->scope == ONE_SETTING) {
		if (!read_limit(reading))
			return false;
	} else if (kind->quantity) {
		if (!read_number(reading, kind->quantity, &reading->quirk.value))
			return false;
	} else if (!*reading->words) {
		return fail_with_usage(reading);
	}
	skip(reading, "on");
	reading->quirk.target.spares_reads = kind->scope == ANY_WRITE || kind->scope == ONE_SETTING;
	while (*reading->words) {
		if (!read_qualifier(reading))
			return false;
	}
	return true;
}

static void write_text(struct sim_quirk *quirk, char *const *words)
{
	snprintf(quirk->text, sizeof(quirk->text), "%s", kinds[quirk->kind].name);
	for (; *words; words++) {
		const size_t used = strlen(quirk->text);

		if (strcasecmp(*words, "on") != 0)
			snprintf(quirk->text + used, sizeof(quirk->text) - used, " %s", *words);
	}
}

bool sim_quirk_words_run(struct sim_unit *unit, enum sim_quirk_kind kind, char *const *words,
                         uint64_t now_us, struct problem *problem)
{
	struct reading reading = { &kinds[kind], unit->registers.map,
		                   words,        { .kind = kind },
		                   now_us,       problem };

	if (skip(&reading, "off") ||
	    (kinds[kind].quantity && words[0] && !words[1] && skip(&reading, "0"))) {
		if (*reading.words)
			return problem_set(problem, "usage: [unit LIST] %s off", kinds[kind].name);
		sim_quirks_remove(&unit->quirks, kind);
		return true;
	}
	if (!read_quirk(&reading))
		return false;
	write_text(&reading.quirk, words);
	return sim_quirks_add(&unit->quirks, &reading.quirk) ||
	       problem_set(problem, "unit %u already has %d simulated faults", unit->address,
	                   SIM_MAX_QUIRKS);
}

void sim_quirk_words_preset(struct sim_unit *unit, enum sim_quirk_kind kind, int32_t value)
{
	struct sim_quirk quirk = { .kind = kind, .value = value };

	snprintf(quirk.text, sizeof(quirk.text), "%s %d", kinds[kind].name, value);
	if (value)
		sim_quirks_add(&unit->quirks, &quirk);
}
