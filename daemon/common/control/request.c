#include "common/control/request.h"

#include "common/map/choices.h"
#include "common/map/register_text.h"
#include "common/message/problem.h"
#include "common/message/suggest.h"
#include "common/settings/decimal.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MOST_ARGUMENTS 4
#define DIGITS "0123456789"

static const struct command {
	const char *name;
	const char *usage;
	size_t least, most; /* arguments */
	enum control_verb verb;
	enum starter_point point; /* POINT_COUNT unless the command implies one */
} commands[] = {
	{ "status", " [NODE]", 0, 1, CONTROL_STATUS, POINT_COUNT },
	{ "events", " [NODE]", 0, 1, CONTROL_EVENTS, POINT_COUNT },
	{ "reload", "", 0, 0, CONTROL_RELOAD, POINT_COUNT },
	{ "trace", " NODE [" CONTROL_TRACE_ALL "]", 1, 2, CONTROL_TRACE, POINT_COUNT },
	{ "why", " NODE", 1, 1, CONTROL_WHY, POINT_COUNT },
	{ "curve", " NODE", 1, 1, CONTROL_CURVE, POINT_COUNT },
	{ "io", " NODE", 1, 1, CONTROL_IO, POINT_COUNT },
	{ "get", " NODE [POINT|REGISTER]", 1, 3, CONTROL_LIST, POINT_COUNT },
	{ "set", " NODE POINT VALUE", 3, 4, CONTROL_SET, POINT_COUNT },
	{ "stop", " NODE", 1, 1, CONTROL_STOP, POINT_COUNT },
	{ "reset", " NODE", 1, 1, CONTROL_RESET, POINT_COUNT },
	{ "local", " NODE", 1, 1, CONTROL_SWITCH, POINT_LOCAL },
	{ "remote", " NODE", 1, 1, CONTROL_SWITCH, POINT_REMOTE },
	{ "trip", " NODE CAUSE|CODE", 2, 2, CONTROL_SET, POINT_SIM_TRIP },
	{ "load", " NODE PERCENT", 2, 2, CONTROL_SET, POINT_SIM_LOAD },
	{ 0 },
};

double control_value_in_units(enum starter_point point, int32_t value)
{
	return (double)value / starter_shift_decimals(1, 0, starter_points[point].decimals);
}

bool control_append_range(struct problem *problem, enum starter_point point, int32_t min,
                          int32_t max)
{
	const struct starter_point_info *info = &starter_points[point];

	return problem_append(problem, "; allowed: %.*f to %.*f%s%s", info->decimals,
	                      control_value_in_units(point, min), info->decimals,
	                      control_value_in_units(point, max), info->unit[0] ? " " : "",
	                      info->unit);
}

static const struct command *find_command(const char *word, struct problem *problem)
{
	struct suggestion suggestion = { .typed = word };

	for (const struct command *command = commands; command->name; command++) {
		if (strcmp(command->name, word) == 0)
			return command;
		suggest_consider(&suggestion, command->name);
	}
	problem_set(problem, "unknown command \"%s\"", word);
	suggest_append(&suggestion, problem);
	return NULL;
}

static bool parse_point(const char *word, enum starter_point *point, struct problem *problem)
{
	struct suggestion suggestion = { .typed = word };

	for (*point = 0; *point < POINT_COUNT; (*point)++) {
		if (*point == POINT_REGISTER)
			continue;
		if (suggest_is_alike(starter_points[*point].name, word))
			return true;
		suggest_consider(&suggestion, starter_points[*point].name);
	}
	problem_set(problem, "unknown point \"%s\"", word);
	return suggest_append(&suggestion, problem);
}

static bool parse_cause(const char *word, int32_t *cause, struct problem *problem)
{
	problem_set(problem, "unknown cause \"%s\"; allowed: a vendor's fault code", word);
	for (*cause = STARTER_CAUSE_UNKNOWN; *cause < STARTER_CAUSE_COUNT; (*cause)++) {
		if (suggest_is_alike(starter_cause_names[*cause], word))
			return true;
		problem_append(problem, ", %s", starter_cause_names[*cause]);
	}
	return false;
}

/* The length of the plain decimal number that begins `word`, or 0. */
static size_t number_length(const char *word)
{
	size_t length = word[0] == '-' || word[0] == '+';
	size_t digits = strspn(word + length, DIGITS);

	length += digits;
	if (word[length] == '.') {
		digits += strspn(word + length + 1, DIGITS);
		length += 1 + strspn(word + length + 1, DIGITS);
	}
	return digits > 0 ? length : 0;
}

/* The point's own unit may follow the number. */
static bool parse_number(const char *word, enum starter_point point, int32_t *value,
                         struct problem *problem)
{
	const struct starter_point_info *info = &starter_points[point];
	const int32_t min = point == POINT_SIM_TRIP_CODE ? 1 : info->min;
	const int32_t max = info->kind == STARTER_KIND_COUNTER ? 0 : info->max;
	const size_t length = number_length(word);
	const double step = control_value_in_units(point, 1);
	const double steps = strtod(word, NULL) / step;

	if (length == 0 || (word[length] != '\0' && strcasecmp(word + length, info->unit) != 0)) {
		problem_set(problem, "%s: \"%s\" is not a decimal number", info->name, word);
	} else if (decimal_round(steps) < min || decimal_round(steps) > max) {
		problem_set(problem, "%s: %s is out of range", info->name, word);
	} else if (fabs(steps - decimal_round(steps)) > 1e-5) {
		return problem_set(problem, "%s: %s is too fine; allowed: steps of %g", info->name,
		                   word, step);
	} else {
		*value = (int32_t)decimal_round(steps);
		return true;
	}
	return control_append_range(problem, point, min, max);
}

/* One word, or two. */
static const char *join(char *const *words, char text[CONTROL_REQUEST_LIMIT + 1])
{
	snprintf(text, CONTROL_REQUEST_LIMIT + 1, "%s%s%s", words[0], words[1] ? " " : "",
	         words[1] ? words[1] : "");
	return text;
}

static bool parse_value(const char *word, struct control_request *request, struct problem *problem)
{
	if (request->point == POINT_SIM_TRIP && number_length(word) == 0)
		return parse_cause(word, &request->value, problem);
	if (!point_has_choices(request->point) || number_length(word) > 0)
		return parse_number(word, request->point, &request->value, problem);
	request->is_choice = true;
	return point_choice_parse(request->point, word, &request->value, problem) ||
	       problem_set(problem, "%s: %s", starter_points[request->point].name, problem->text);
}

/* A choice may be two words, as in "voltage decel". */
static bool parse_words_of_value(char *const *words, struct control_request *request,
                                 struct problem *problem)
{
	char text[CONTROL_REQUEST_LIMIT + 1];

	return parse_value(join(words, text), request, problem);
}

static bool show_usage(const struct command *command, struct problem *problem)
{
	return problem_set(problem, "usage: %s%s", command->name, command->usage);
}

/* No point's name begins with a digit or is a table's name, and none has an address after it. */
static bool is_register(char *const *words)
{
	char table[CONTROL_REQUEST_LIMIT + sizeof(" 0")];
	struct modbus_span span;

	snprintf(table, sizeof(table), "%s 0", words[0]);
	return strspn(words[0], DIGITS) > 0 || (words[1] && strspn(words[1], DIGITS) > 0) ||
	       map_file_parse_register(table, &span);
}

static bool parse_register(char *const *words, struct control_request *request,
                           struct problem *problem)
{
	char text[CONTROL_REQUEST_LIMIT + 1];

	request->verb = CONTROL_READ;
	return map_file_parse_register(join(words, text), &request->span) ||
	       problem_set(
		       problem,
		       "\"%s\" is not a register; expected a number of five or six digits such "
		       "as 40102, or coil, discrete, input or holding with an address from 0 to "
		       "65535, such as holding 101",
		       text);
}

/* `arguments` are as many as the command takes, and end with NULL. */
static bool parse_arguments(const struct command *command, char *const *arguments,
                            struct control_request *request, struct problem *problem)
{
	if (!arguments[0])
		return true;
	snprintf(request->node, sizeof(request->node), "%s", arguments[0]);
	if (!arguments[1])
		return true;
	if (command->verb == CONTROL_TRACE) {
		request->shows_all = true;
		return strcmp(arguments[1], CONTROL_TRACE_ALL) == 0 || show_usage(command, problem);
	}
	if (command->point == POINT_SIM_TRIP && number_length(arguments[1]) > 0)
		request->point = POINT_SIM_TRIP_CODE;
	if (command->point != POINT_COUNT)
		return parse_value(arguments[1], request, problem);
	if (command->verb == CONTROL_SET && strspn(arguments[1], DIGITS) > 0)
		return problem_set(problem,
		                   "set takes a point's name; it never writes a register by "
		                   "its number, because that could start a motor");
	if (command->verb == CONTROL_LIST && is_register(arguments + 1))
		return parse_register(arguments + 1, request, problem);
	if (!parse_point(arguments[1], &request->point, problem))
		return false;
	if (!arguments[2]) {
		request->verb = CONTROL_GET;
		return true;
	}
	return command->verb == CONTROL_SET ? parse_words_of_value(arguments + 2, request, problem)
	                                    : show_usage(command, problem);
}

bool control_request_parse(const void *bytes, size_t size, struct control_request *request,
                           struct problem *problem)
{
	char text[CONTROL_REQUEST_LIMIT + 1];
	char *words[1 + MOST_ARGUMENTS + 1] = { NULL };
	const struct command *command;
	char *rest = text;
	size_t count = 0;

	if (size > CONTROL_REQUEST_LIMIT)
		return problem_set(problem, "the command is too long; the limit is %d bytes",
		                   CONTROL_REQUEST_LIMIT);
	if (memchr(bytes, '\0', size))
		return problem_set(problem, "the command is not text");
	memcpy(text, bytes, size);
	text[size] = '\0';
	for (char *word; count <= 1 + MOST_ARGUMENTS && (word = strtok_r(rest, " \t\r\n", &rest));)
		words[count++] = word;
	if (count == 0)
		return problem_set(problem, "no command");
	command = find_command(words[0], problem);
	if (!command)
		return false;
	*request = (struct control_request){ .verb = command->verb,
		                             .point = command->point,
		                             .follows = command->verb == CONTROL_TRACE };
	if (command->verb == CONTROL_EVENTS && strcmp(words[count - 1], CONTROL_FOLLOW) == 0) {
		request->follows = true;
		words[--count] = NULL;
	}
	if (count - 1 < command->least || count - 1 > command->most)
		return show_usage(command, problem);
	return parse_arguments(command, words + 1, request, problem);
}
