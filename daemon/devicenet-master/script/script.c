/* Reads a script's lines into steps. */
#include <stdlib.h>
#include <string.h>

#include "common/file/text_file.h"
#include "common/message/suggest.h"
#include "devicenet-master/script/statements.h"

#define STEPS_AT_ONCE 256

static const struct statement {
	const char *keyword;
	bool (*take)(struct script *script, struct words *words, struct step *step);
	enum step_kind kind;
	uint8_t choice;
} statements[] = {
	{ "heading", statement_heading, STEP_HEADING, 0 },
	{ "wait", statement_wait, STEP_WAIT, 0 },
	{ "connect", statement_connect, STEP_CONNECT, 0 },
	{ "allocate", statement_allocation, STEP_ALLOCATE, 0 },
	{ "release", statement_allocation, STEP_RELEASE, 0 },
	{ "get", statement_get, STEP_GET, 0 },
	{ "set", statement_set, STEP_REQUEST, 0 },
	{ "service", statement_service, STEP_REQUEST, 0 },
	{ "expect", statement_expect, STEP_EXPECT_ATTRIBUTE, 0 },
	{ "poll", statement_open, STEP_OPEN, DN_CHOICE_POLL },
	{ "strobe", statement_open, STEP_OPEN, DN_CHOICE_STROBE },
	{ "cos", statement_open, STEP_OPEN, DN_CHOICE_COS },
	{ "cyclic", statement_open, STEP_OPEN, DN_CHOICE_CYCLIC },
	{ "output", statement_output, STEP_OUTPUT, 0 },
	{ "idle", NULL, STEP_IDLE, 0 },
	{ "silence", NULL, STEP_SILENCE, 0 },
	{ "resume", NULL, STEP_RESUME, 0 },
	{ "trip", statement_trip, STEP_REQUEST, 0 },
	{ "load", statement_load, STEP_REQUEST, 0 },
	{ "send", statement_send, STEP_SEND, 0 },
};

struct step *script_add(struct script *script, enum step_kind kind, struct problem *problem)
{
	struct step *step;

	if (script->step_count == SCRIPT_STEP_LIMIT) {
		problem_set(problem, "more than %d statements", SCRIPT_STEP_LIMIT);
		return NULL;
	}
	if (script->step_count % STEPS_AT_ONCE == 0) {
		step = reallocarray(script->steps, script->step_count + STEPS_AT_ONCE,
		                    sizeof(*step));
		if (!step) {
			problem_set(problem, "out of memory");
			return NULL;
		}
		script->steps = step;
	}
	step = memset(&script->steps[script->step_count++], 0, sizeof(*step));
	step->kind = kind;
	step->nodes = script->nodes;
	step->sheet = script->sheet;
	return step;
}

bool script_take_nodes(struct script *script, struct words *words)
{
	if (!words_nodes(words, &script->nodes))
		return false;
	if (script->nodes & NODE_BIT(script->own_mac_id))
		return problem_set(words->problem,
		                   "%u is the master's own MAC ID; give it another with --mac",
		                   script->own_mac_id);
	return true;
}

static bool take_eds(struct script *script, struct words *words)
{
	const char *slash = strrchr(script->name, '/');
	const char *file;
	int directory;
	struct sheet *sheet;

	if (!words_text(words, "a file", &file))
		return false;
	if (script->sheet_count == SCRIPT_SHEET_LIMIT)
		return problem_set(words->problem, "more than %d eds statements",
		                   SCRIPT_SHEET_LIMIT);
	directory = slash && file[0] != '/' ? (int)(slash + 1 - script->name) : 0;
	sheet = sheet_load(phrase_of("%.*s%s", directory, script->name, file).text, words->problem);
	if (sheet)
		script->sheet = script->sheets[script->sheet_count++] = sheet;
	return sheet;
}

static bool needs_nodes(enum step_kind kind)
{
	return kind != STEP_HEADING && kind != STEP_WAIT && kind != STEP_SEND &&
	       kind != STEP_EXPECT_FRAME && kind != STEP_EXPECT_NO_FRAME;
}

/* Follows which connections are open, to catch a statement that could never succeed. */
static bool follow_connections(struct script *script, const struct step *step,
                               struct problem *problem)
{
	FOR_EACH_NODE (mac_id, step->nodes) {
		uint8_t *opened = &script->opened[mac_id];
		const uint8_t chosen = step->choice ? step->choice : UINT8_MAX;

		if ((step->kind == STEP_EXPECT_INPUT || step->kind == STEP_EXPECT_LOST) &&
		    !(*opened & chosen))
			return problem_set(problem,
			                   "node %u has no %s connection open here; open it first "
			                   "with poll, strobe, cos or cyclic",
			                   mac_id, step->choice ? "such" : "I/O");
		if (step->kind == STEP_OPEN && step->choice & MASTER_CHANGE)
			*opened &= (uint8_t)~MASTER_CHANGE;
		if (step->kind == STEP_OPEN)
			*opened |= step->choice;
		if (step->kind == STEP_EXPECT_LOST ||
		    (step->kind == STEP_RELEASE && !step->failure.outcome))
			*opened &= (uint8_t)~chosen;
	}
	return true;
}

static bool take_step(struct script *script, const struct statement *statement, struct words *words,
                      unsigned line)
{
	struct step *step = script_add(script, statement->kind, words->problem);

	if (!step)
		return false;
	step->line = line;
	step->choice = statement->choice;
	if (statement->take && !statement->take(script, words, step))
		return false;
	if (needs_nodes(step->kind) && !step->nodes)
		return problem_set(words->problem, "no node is chosen; write \"node MAC\" first");
	return follow_connections(script, step, words->problem);
}

bool script_take_statement(struct script *script, const char *keyword, struct words *words,
                           unsigned line)
{
	struct suggestion suggestion = { .typed = keyword };

	for (size_t i = 0; i < sizeof(statements) / sizeof(statements[0]); i++) {
		if (strcasecmp(statements[i].keyword, keyword) == 0)
			return take_step(script, &statements[i], words, line);
		suggest_consider(&suggestion, statements[i].keyword);
	}
	suggest_consider(&suggestion, "node");
	problem_set(words->problem, "unknown statement \"%.80s\"", keyword);
	return suggest_append(&suggestion, words->problem);
}

static bool take_line(void *context, struct words *words, unsigned line)
{
	struct script *script = context;

	if (words_accept(words, "node"))
		return script_take_nodes(script, words);
	if (words_accept(words, "eds"))
		return take_eds(script, words);
	return script_take_statement(script, words->list[words->next++].text, words, line);
}

bool script_parse(struct script *script, const char *name, const char *text,
                  struct problem *problem)
{
	script->name = name;
	script->text = strdup(text);
	if (!script->text)
		return problem_set(problem, "%s: out of memory", name);
	if (!words_each_line(name, text, take_line, script, problem))
		return false;
	return script->step_count > 0 || problem_set(problem, "%s: the script does nothing", name);
}

bool script_load(struct script *script, const char *path, struct problem *problem)
{
	char *text = text_file_read(path, SCRIPT_SIZE_LIMIT, problem);
	const bool parsed = text && script_parse(script, path, text, problem);

	free(text);
	return parsed;
}

void script_free(struct script *script)
{
	for (size_t i = 0; i < script->sheet_count; i++)
		sheet_free(script->sheets[i]);
	for (size_t i = 0; i < script->step_count; i++)
		free(script->steps[i].terms);
	free(script->steps);
	free(script->text);
}
