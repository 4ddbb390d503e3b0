#include "devicenet-sim/commands.h"

#include "common/message/log.h"
#include "common/message/problem.h"
#include "common/message/suggest.h"
#include "devicenet-sim/quirk_words.h"
#include "devicenet-sim/words.h"

#include <ctype.h>
#include <string.h>

#define BLANKS " \t"
#define MAX_WORDS 12 /* one more than the longest command, so that an extra word is noticed */

struct call {
	struct sim_line *line;
	struct sim_unit *unit; /* NULL for a command that is about the whole line */
	char **arguments;      /* they end with NULL */
	enum sim_key key;
	enum sim_quirk_kind quirk;
	uint64_t now_us;
	FILE *out;
	struct problem *problem;
};

static bool run_status(const struct call *call)
{
	const struct sim *sim = &call->unit->registers.sim;
	char current[SIM_NUMBER_SIZE];

	sim_words_format(current, sim_read(sim, POINT_CURRENT),
	                 starter_points[POINT_CURRENT].decimals);
	fprintf(call->out, "unit %u: %s, %s A, %d rpm, thermal %d %%", call->unit->address,
	        call->unit->state, current, sim_read(sim, POINT_SPEED),
	        sim_read(sim, POINT_SIM_THERMAL));
	for (size_t i = call->unit->quirks.count; i-- > 0;)
		fprintf(call->out, ", %s", call->unit->quirks.list[i].text);
	fputc('\n', call->out);
	return true;
}

static bool is_number(const char *word)
{
	return isdigit((unsigned char)*word);
}

static bool read_parameter_number(const struct call *call, int32_t *number)
{
	static const struct sim_quantity numbers = { "a parameter's number", "", 0, 1,
		                                     SIM_LAST_NUMBERED };

	return sim_words_number(call->arguments[0], &numbers, number, call->problem);
}

static bool get_numbered(const struct call *call)
{
	/* Read from a copy, because only a read over Modbus may clear changed_parameter. */
	struct sim sim = call->unit->registers.sim;
	int32_t number, value;

	if (!read_parameter_number(call, &number))
		return false;
	sim_read_numbered(&sim, (unsigned)number, &value);
	fprintf(call->out, "unit %u: parameter %d = %d\n", call->unit->address, number, value);
	return true;
}

static bool set_numbered(const struct call *call)
{
	static const struct sim_quantity values = { "a numbered parameter's value", "", 0,
		                                    INT32_MIN, INT32_MAX };
	int32_t number, value;

	if (!read_parameter_number(call, &number) ||
	    !sim_words_number(call->arguments[1], &values, &value, call->problem) ||
	    !sim_words_is_powered(call->unit, call->problem))
		return false;
	sim_write_numbered(&call->unit->registers.sim, (unsigned)number, value);
	return sim_words_write(call->unit, POINT_SIM_CHANGED_PARAMETER, number, call->problem);
}

static bool run_get(const struct call *call)
{
	const struct starter_point_info *info;
	char number[SIM_NUMBER_SIZE];
	enum starter_point point;
	int32_t value;

	if (is_number(call->arguments[0]))
		return get_numbered(call);
	if (!sim_words_point(call->arguments[0], &point, call->problem))
		return false;
	info = &starter_points[point];
	value = sim_read(&call->unit->registers.sim, point);
	fprintf(call->out, "unit %u: %s = %s%s%s\n", call->unit->address, info->name,
	        point == POINT_FAULT_CAUSE ? starter_cause_names[value]
	                                   : sim_words_format(number, value, info->decimals),
	        *info->unit ? " " : "", info->unit);
	return true;
}

static bool run_set(const struct call *call)
{
	enum starter_point point;
	int32_t value;

	if (is_number(call->arguments[0]))
		return set_numbered(call);
	return sim_words_setting(call->arguments[0], call->arguments[1], &point, &value,
	                         call->problem) &&
	       sim_words_write(call->unit, point, value, call->problem);
}

static bool run_trip(const struct call *call)
{
	static const struct sim_quantity codes = { "a fault code", "", 0, 1, UINT16_MAX };
	const char *fault = call->arguments[0];
	enum starter_cause cause;
	int32_t code;

	if (is_number(fault))
		return sim_words_number(fault, &codes, &code, call->problem) &&
		       sim_words_write(call->unit, POINT_SIM_TRIP_CODE, code, call->problem);
	return sim_words_cause(fault, &cause, call->problem) &&
	       sim_words_write(call->unit, POINT_SIM_TRIP, (int32_t)cause, call->problem);
}

static bool run_key(const struct call *call)
{
	return sim_words_write(call->unit, POINT_SIM_KEY, (int32_t)call->key, call->problem);
}

static bool run_local(const struct call *call)
{
	return sim_words_write(call->unit, POINT_LOCAL, 1, call->problem);
}

static bool run_remote(const struct call *call)
{
	return sim_words_write(call->unit, POINT_REMOTE, 1, call->problem);
}

static bool read_switch(const struct call *call, bool *on)
{
	const char *word = call->arguments[0];

	if (strcasecmp(word, "on") != 0 && strcasecmp(word, "off") != 0)
		return problem_set(call->problem, "expected on or off, not \"%s\"", word);
	*on = strcasecmp(word, "on") == 0;
	return true;
}

static bool run_echo(const struct call *call)
{
	if (call->line->framed || call->line->networked)
		return problem_set(call->problem, "%s has no echo",
		                   call->line->framed ? "the CAN loopback" : "TCP");
	return read_switch(call, &call->line->echo);
}

static bool run_quirk(const struct call *call)
{
	return sim_quirk_words_run(call->unit, call->quirk, call->arguments, call->now_us,
	                           call->problem);
}

static bool run_behave(const struct call *call)
{
	call->unit->quirks.count = 0;
	return true;
}

static bool run_help(const struct call *call)
{
	sim_commands_help(call->out);
	return true;
}

static const struct command {
	const char *name, *arguments, *help;
	bool (*run)(const struct call *call);
	enum sim_key key;
	uint8_t argument_count;
	bool whole_line;
} commands[] = {
	{ "status", "", "show state, current, speed and thermal content", .run = run_status },
	{ "get", " POINT", "show a point, or a parameter by its number", run_get,
	  .argument_count = 1 },
	{ "set", " POINT VALUE", "set a point or a parameter, in its own unit", run_set,
	  .argument_count = 2 },
	{ "trip", " CAUSE|CODE", "trip the starter", run_trip, .argument_count = 1 },
	{ "start", "", "press the start key", run_key, .key = SIM_KEY_START },
	{ "stop", "", "press the stop key", run_key, .key = SIM_KEY_STOP },
	{ "reset", "", "press the fault reset key", run_key, .key = SIM_KEY_RESET },
	{ "emergency-reset", "", "set the thermal content to 0", run_key,
	  .key = SIM_KEY_EMERGENCY_RESET },
	{ "local", "", "switch to local: refuse starts over Modbus", .run = run_local },
	{ "remote", "", "switch to remote: accept starts over Modbus", .run = run_remote },
	{ "behave", "", "end all simulated faults", .run = run_behave },
	{ "echo", " on|off", "send back every byte that is received", run_echo, .argument_count = 1,
	  .whole_line = true },
	{ "help", "", "list these commands", run_help, .whole_line = true },
};

#define COMMANDS_END (commands + sizeof(commands) / sizeof(commands[0]))

void sim_commands_help(FILE *out)
{
	for (const struct command *command = commands; command < COMMANDS_END; command++)
		sim_words_help(out, command->name, command->arguments, command->help);
	fputs("A command acts on every unit, unless it follows `unit LIST`.\n"
	      "\n"
	      "Commands for simulated faults:\n",
	      out);
	sim_quirk_words_help(out);
}

static const struct command *find_command(const char *name, struct suggestion *suggestion)
{
	for (const struct command *command = commands; command < COMMANDS_END; command++) {
		if (strcasecmp(name, command->name) == 0)
			return command;
		suggest_consider(suggestion, command->name);
	}
	return NULL;
}

static bool choose_units(struct sim_line *line, const char *list, bool *chosen,
                         struct problem *problem)
{
	if (!sim_words_units(list, chosen, problem))
		return false;
	for (unsigned address = 1; address <= SIM_MAX_UNIT; address++) {
		if (chosen[address] && !sim_line_unit(line, address))
			return problem_set(problem, "there is no unit %u", address);
	}
	return true;
}

/* If one unit refuses, the others still get the command. A NULL `chosen` means all units. */
static bool run_on_units(bool (*run)(const struct call *call), struct call *call,
                         const bool *chosen)
{
	struct problem *first = call->problem;
	struct problem problem;
	bool done = true;

	for (size_t i = 0; i < call->line->unit_count; i++) {
		struct call own = *call;

		own.unit = &call->line->units[i];
		own.problem = done ? first : &problem;
		if (chosen && !chosen[own.unit->address])
			continue;
		sim_unit_advance(own.unit, call->now_us);
		done &= run(&own);
		sim_unit_advance(own.unit, call->now_us);
	}
	return done;
}

static bool run_words(struct call *call, char **words, size_t count)
{
	const bool listed = strcasecmp(words[0], "unit") == 0;
	bool chosen[SIM_MAX_UNIT + 1] = { false };
	struct suggestion suggestion;
	const struct command *command;

	if (listed) {
		if (count < 3)
			return problem_set(call->problem, "usage: unit LIST COMMAND");
		if (!choose_units(call->line, words[1], chosen, call->problem))
			return false;
		words += 2;
		count -= 2;
	}
	call->arguments = words + 1;
	suggestion = (struct suggestion){ .typed = words[0] };
	if (sim_quirk_words_find(words[0], &call->quirk, &suggestion))
		return run_on_units(run_quirk, call, listed ? chosen : NULL);
	command = find_command(words[0], &suggestion);
	if (!command) {
		problem_set(call->problem, "unknown command \"%s\"", words[0]);
		return suggest_append(&suggestion, call->problem);
	}
	if (count - 1 != command->argument_count || (listed && command->whole_line))
		return problem_set(call->problem, "usage: %s%s%s",
		                   command->whole_line ? "" : "[unit LIST] ", command->name,
		                   command->arguments);
	call->key = command->key;
	if (command->whole_line)
		return command->run(call);
	return run_on_units(command->run, call, listed ? chosen : NULL);
}

bool sim_commands_obey(struct sim_line *line, char *text, FILE *out, uint64_t now_us,
                       struct problem *problem)
{
	struct call call = { .line = line, .now_us = now_us, .out = out, .problem = problem };
	char *words[MAX_WORDS + 1] = { NULL };
	size_t count = 0;

	text[strcspn(text, "#")] = '\0';
	while (count < MAX_WORDS && (words[count] = strtok_r(text, BLANKS, &text)))
		count++;
	return !count || run_words(&call, words, count);
}

void sim_commands_run(struct sim_line *line, char *text, FILE *out, uint64_t now_us)
{
	const char first = text[strspn(text, BLANKS)];
	struct problem problem;
	char safe[sizeof(problem.text)];

	if (first == '\0' || first == '#')
		return;
	if (sim_commands_obey(line, text, out, now_us, &problem))
		fputs("ok\n", out);
	else
		fprintf(out, "error: %s\n",
		        log_escape(safe, sizeof(safe), problem.text, strlen(problem.text)));
}
