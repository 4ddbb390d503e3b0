#include "devicenet-sim/words.h"

#include "common/device/address_list.h"
#include "common/map/choices.h"
#include "common/message/problem.h"
#include "common/message/suggest.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const struct sim_quantity sim_delay_quantity = { "delay", "ms", 0, 0, 60000 };
const struct sim_quantity sim_noise_quantity = { "noise", "%", 0, 0, 100 };

/* False unless it is a decimal number that needs no more than `decimals` places. */
static bool read_decimal(const char *text, unsigned decimals, int64_t *value)
{
	const char *const digits = "0123456789";
	const bool negative = *text == '-';
	const char *whole = text + negative;
	const char *end = whole + strspn(whole, digits);
	const char *fraction = end + (*end == '.');

	if (end == whole && !isdigit((unsigned char)*fraction))
		return false;
	for (*value = 0; whole < end && *value <= UINT32_MAX; whole++)
		*value = *value * 10 + (*whole - '0');
	for (unsigned place = 0; place < decimals; place++)
		*value = *value * 10 + (isdigit((unsigned char)*fraction) ? *fraction++ - '0' : 0);
	if (negative)
		*value = -*value;
	return fraction[strspn(fraction, "0")] == '\0';
}

const char *sim_words_format(char text[SIM_NUMBER_SIZE], int32_t value, unsigned decimals)
{
	snprintf(text, SIM_NUMBER_SIZE, "%.*f", (int)decimals,
	         (double)value / starter_shift_decimals(1, 0, decimals));
	return text;
}

bool sim_words_number(const char *text, const struct sim_quantity *quantity, int32_t *value,
                      struct problem *problem)
{
	char min[SIM_NUMBER_SIZE], max[SIM_NUMBER_SIZE], step[SIM_NUMBER_SIZE];
	int64_t number;

	if (read_decimal(text, quantity->decimals, &number) && number >= quantity->min &&
	    number <= quantity->max) {
		*value = (int32_t)number;
		return true;
	}
	return problem_set(problem,
	                   "%s must be a number from %s to %s%s%s in steps of %s, not \"%s\"",
	                   quantity->name, sim_words_format(min, quantity->min, quantity->decimals),
	                   sim_words_format(max, quantity->max, quantity->decimals),
	                   *quantity->unit ? " " : "", quantity->unit,
	                   sim_words_format(step, 1, quantity->decimals), text);
}

bool sim_words_units(const char *text, bool chosen[SIM_MAX_UNIT + 1], struct problem *problem)
{
	return address_list_parse(text, 1, SIM_MAX_UNIT, chosen) ||
	       problem_set(problem, "\"%s\" is not a list of units from 1 to %d, such as 1-8,12",
	                   text, SIM_MAX_UNIT);
}

bool sim_words_point(const char *name, enum starter_point *point, struct problem *problem)
{
	struct suggestion suggestion = { .typed = name };

	for (*point = 0; *point < POINT_COUNT; (*point)++) {
		if (*point == POINT_NUMBERED || *point == POINT_REGISTER)
			continue;
		if (strcasecmp(name, starter_points[*point].name) == 0)
			return true;
		suggest_consider(&suggestion, starter_points[*point].name);
	}
	if (strcasecmp(name, starter_points[POINT_NUMBERED].name) == 0)
		return problem_set(
			problem,
			"give the parameter's number instead, as in the command \"set 12 1\"");
	problem_set(problem, "unknown point \"%s\"", name);
	return suggest_append(&suggestion, problem);
}

bool sim_words_cause(const char *name, enum starter_cause *cause, struct problem *problem)
{
	problem_set(problem, "unknown cause \"%s\"; the causes are", name);
	for (*cause = STARTER_CAUSE_UNKNOWN; *cause < STARTER_CAUSE_COUNT; (*cause)++) {
		if (strcasecmp(name, starter_cause_names[*cause]) == 0)
			return true;
		problem_append(problem, " %s", starter_cause_names[*cause]);
	}
	return false;
}

bool sim_words_setting(const char *name, const char *text, enum starter_point *point,
                       int32_t *value, struct problem *problem)
{
	const struct starter_point_info *info;
	struct sim_quantity quantity;

	if (!sim_words_point(name, point, problem))
		return false;
	info = &starter_points[*point];
	if (!sim_writable(*point))
		return problem_set(problem, "%s is read-only", info->name);
	if (point_has_choices(*point) && isalpha((unsigned char)*text))
		return point_choice_parse(*point, text, value, problem) ||
		       problem_set(problem, "%s: %s", info->name, problem->text);
	quantity = (struct sim_quantity){ info->name, info->unit, info->decimals, info->min,
		                          info->kind == STARTER_KIND_COUNTER ? 0 : info->max };
	return sim_words_number(text, &quantity, value, problem);
}

static bool refuse(const struct sim_unit *unit, struct problem *problem)
{
	return problem_set(problem, "unit %u refuses: it is %s", unit->address, unit->state);
}

bool sim_words_is_powered(const struct sim_unit *unit, struct problem *problem)
{
	return !sim_quirks_has(&unit->quirks, SIM_QUIRK_DEAD) || refuse(unit, problem);
}

bool sim_words_write(struct sim_unit *unit, enum starter_point point, int32_t value,
                     struct problem *problem)
{
	return sim_words_is_powered(unit, problem) &&
	       (sim_write(&unit->registers.sim, point, value) == STARTER_DONE ||
	        refuse(unit, problem));
}

void sim_words_help(FILE *out, const char *name, const char *arguments, const char *help)
{
	fprintf(out, "  %s%-*s %s\n", name, 23 - (int)strlen(name), arguments, help);
}
