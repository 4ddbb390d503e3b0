#include "common/map/points.h"

#include "common/map/entry.h"
#include "common/map/register.h"
#include "common/message/suggest.h"

#include <string.h>

/* The bits that a field takes of each of its registers. */
static uint16_t bits_of(const struct modbus_field *field)
{
	uint16_t words[MODBUS_FIELD_MAX_WORDS] = { 0 };

	modbus_field_put(field, words, UINT32_MAX);
	return words[0];
}

/* Whether a write of `a` changes what `b` holds. */
static bool disturbs(const struct modbus_entry *a, const struct modbus_entry *b)
{
	if (a->has_enable && modbus_span_overlaps(&a->enable.span, &b->field.span))
		return true;
	return modbus_span_overlaps(&a->field.span, &b->field.span) &&
	       (bits_of(&a->field) | a->set_mask | a->clear_mask) & bits_of(&b->field);
}

static bool collide(const struct modbus_entry *a, const struct modbus_entry *b)
{
	return a->access & b->access & STARTER_WRITABLE && !a->repeats && !b->repeats &&
	       (disturbs(a, b) || disturbs(b, a));
}

static bool writes_word(const struct modbus_map *map, enum starter_point command, uint16_t word)
{
	const struct modbus_sequence *sequence = &map->sequences[command];

	for (unsigned i = 0; i < sequence->count; i++)
		if (!sequence->items[i].mask && sequence->items[i].word == word)
			return true;
	return map->entries[command].command == word;
}

/* Sequences may share the words that lead up to a command, but never one that starts the motor. */
static bool have_other_words(const struct modbus_map *map, enum starter_point a,
                             enum starter_point b)
{
	const uint16_t first = map->entries[a].command, second = map->entries[b].command;

	if (starter_point_moves(a) && writes_word(map, b, first))
		return false;
	if (starter_point_moves(b) && writes_word(map, a, second))
		return false;
	return first != second || map->sequences[a].count > 1 || map->sequences[b].count > 1;
}

/* These also go out while the motor runs, and must not replace its command. */
static bool goes_out_unasked(enum starter_point point)
{
	return point == POINT_KEEP_ALIVE || point == POINT_APPLY_PARAMETERS;
}

/* Two commands may share bits if their values or masks differ. `a` comes before `b`. */
static bool are_alternatives(const struct modbus_map *map, enum starter_point a,
                             enum starter_point b)
{
	const struct modbus_entry *first = &map->entries[a];
	const struct modbus_entry *second = &map->entries[b];

	if (starter_points[b].kind != STARTER_KIND_COMMAND ||
	    bits_of(&first->field) != bits_of(&second->field))
		return false;
	if (goes_out_unasked(b))
		return false;
	if (first->field.width > 1)
		return have_other_words(map, a, b);
	if (first->command == second->command)
		return (starter_point_moves(b) || (a == POINT_STOP && b == POINT_QUICK_STOP)) &&
		       (first->set_mask & second->clear_mask ||
		        first->clear_mask & second->set_mask);
	return (starter_point_moves(a) && b == POINT_STOP) ||
	       (a == POINT_REMOTE && b == POINT_LOCAL);
}

/* The numbered parameters may include those that have names, but nothing else that is written. */
static bool numbers_reach(const struct modbus_map *map, const struct modbus_entry *entry)
{
	struct modbus_entry numbered = map->entries[POINT_NUMBERED];

	for (unsigned number = map->numbers.first; number <= map->numbers.last; number++)
		if (modbus_map_numbered(map, (uint16_t)number, &numbered.field) &&
		    collide(&numbered, entry))
			return true;
	return false;
}

static bool points_collide(const struct modbus_map *map, enum starter_point a, enum starter_point b)
{
	const enum starter_point other = a == POINT_NUMBERED ? b : a;

	if (a == POINT_NUMBERED || b == POINT_NUMBERED)
		return starter_points[other].kind != STARTER_KIND_PARAMETER &&
		       numbers_reach(map, &map->entries[other]);
	return collide(&map->entries[a], &map->entries[b]) &&
	       !are_alternatives(map, a < b ? a : b, a < b ? b : a);
}

/* The rule that two commands in one whole register have broken, or "" for other points. */
static const char *rule_for_words(const struct modbus_map *map, enum starter_point a,
                                  enum starter_point b)
{
	if (goes_out_unasked(a) || goes_out_unasked(b))
		return "; keep_alive with a value, and apply_parameters, need a place of their own";
	if (starter_points[a].kind != STARTER_KIND_COMMAND ||
	    starter_points[b].kind != STARTER_KIND_COMMAND || map->entries[a].field.width == 1 ||
	    map->entries[b].field.width == 1)
		return "";
	return "; their values must differ, and no other command may write the last word of a "
	       "motion";
}

/* A typing mistake must not let the write of another point start the motor. */
static bool check_overlap(const config_setting_t *group, const struct modbus_map *map,
                          enum starter_point point, struct problem *problem)
{
	for (enum starter_point other = 0; other < POINT_COUNT; other++)
		if (other != point && points_collide(map, point, other))
			return settings_fail(group, problem, "writes the same bits as %s%s",
			                     starter_points[other].name,
			                     rule_for_words(map, point, other));
	return true;
}

static bool find_point(const config_setting_t *group, enum starter_point *point,
                       struct problem *problem)
{
	struct suggestion suggestion = { .typed = config_setting_name(group) };

	for (*point = 0; *point < POINT_COUNT; ++*point)
		if (*point != POINT_REGISTER &&
		    strcmp(suggestion.typed, starter_points[*point].name) == 0)
			return true;
	for (*point = 0; *point < POINT_COUNT; ++*point)
		if (*point != POINT_REGISTER)
			suggest_consider(&suggestion, starter_points[*point].name);
	settings_fail(group, problem, "not a point of devicenet-map(5)");
	suggest_append(&suggestion, problem);
	return false;
}

static bool read_point(const config_setting_t *group, struct modbus_map *map,
                       struct problem *problem)
{
	enum starter_point point;

	if (!find_point(group, &point, problem))
		return false;
	if (config_setting_type(group) == CONFIG_TYPE_BOOL && !config_setting_get_bool(group))
		return true;
	return map_file_read_entry(group, point, map, problem) &&
	       check_overlap(group, map, point, problem);
}

static bool check_whole(const config_setting_t *points, const struct modbus_map *map,
                        struct problem *problem)
{
	const struct modbus_entry *entries = map->entries;
	const struct modbus_field *quick = &entries[POINT_QUICK_STOP].field;

	if (!entries[POINT_RUNNING].access || !entries[POINT_TRIPPED].access)
		return settings_fail(points, problem, "every map needs running and tripped");
	for (enum starter_point point = 0; point <= POINT_QUICK_STOP; point++)
		if (entries[point].access && !entries[POINT_STOP].access)
			return settings_fail(points, problem, "a map with %s needs stop",
			                     starter_points[point].name);
	/* The gateway remembers only the register of stop, so that a stop needs no read. */
	if (modbus_field_is_partial(quick) &&
	    !modbus_span_overlaps(&quick->span, &entries[POINT_STOP].field.span))
		return settings_fail(points, problem,
		                     "the bit of quick_stop must be in the register of stop");
	if (entries[POINT_TRIP].access && !entries[POINT_FAULT_RESET].access)
		return settings_fail(points, problem, "a map with trip needs fault_reset");
	if (modbus_map_is_bit(map, POINT_APPLY_PARAMETERS))
		return settings_fail(points, problem, "apply_parameters must be a whole register");
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (entries[point].has_basis &&
		    entries[entries[point].basis].field.span.table == MODBUS_TABLE_TASKS)
			return settings_fail(
				points, problem,
				"the unit of %s needs %s in a register, or as a fixed value",
				starter_points[point].name,
				starter_points[entries[point].basis].name);
	if (modbus_map_has_own_bit(map, POINT_LOCAL) && !entries[POINT_LOCAL].command)
		return settings_fail(
			points, problem,
			"local can have value = 0 only if it shares its bit with remote");
	return true;
}

static bool check_free(const config_setting_t *setting, const char *name,
                       const struct modbus_entry *entry, const struct modbus_map *map,
                       struct problem *problem)
{
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (point == POINT_NUMBERED ? numbers_reach(map, entry)
		                            : collide(entry, &map->entries[point]))
			return settings_fail(setting, problem, "%s writes the same bits as %s",
			                     name, starter_points[point].name);
	return true;
}

/* Reads the first of `count` registers or bits. `tables` has a bit for each allowed table. */
static bool read_place(const config_setting_t *setting, unsigned tables, uint16_t count,
                       struct modbus_span *span, struct problem *problem)
{
	if (!map_file_get_register(setting, span, problem))
		return false;
	span->count = count;
	return (tables & 1U << span->table && span->address + count <= UINT16_MAX + 1) ||
	       settings_fail(setting, problem,
	                     "wrong kind of register; task must be the first of three holding "
	                     "registers, toggle a coil, response the first of three coils or "
	                     "discrete inputs, and result an input or holding register");
}

static bool read_tasks(const config_setting_t *group, struct modbus_tasks_layout *tasks,
                       struct problem *problem)
{
	static const struct setting_key keys[] = {
		{ "task", SETTING_OTHER, .required = true },
		{ "toggle", SETTING_OTHER, .required = true },
		{ "response", SETTING_OTHER, .required = true },
		{ "result", SETTING_OTHER, .required = true },
		{ 0 },
	};
	const unsigned bits = 1U << MODBUS_TABLE_COIL | 1U << MODBUS_TABLE_DISCRETE;

	return settings_read(group, keys, NULL, problem) &&
	       read_place(settings_member(group, "task"), 1U << MODBUS_TABLE_HOLDING,
	                  MODBUS_TASK_WORDS, &tasks->task, problem) &&
	       read_place(settings_member(group, "toggle"), 1U << MODBUS_TABLE_COIL, 1,
	                  &tasks->toggle, problem) &&
	       read_place(settings_member(group, "response"), bits, MODBUS_TASKS_RESPONSE_BITS,
	                  &tasks->response, problem) &&
	       read_place(settings_member(group, "result"), ~bits, 1, &tasks->result, problem);
}

static bool check_tasks(const config_setting_t *points, const struct modbus_map *map,
                        struct problem *problem)
{
	const struct modbus_entry task = { STARTER_WRITABLE,
		                           .field = { map->tasks.task, .width = 32 } };
	const struct modbus_entry toggle = { STARTER_WRITABLE,
		                             .field = { map->tasks.toggle, .width = 1 } };

	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (map->entries[point].field.span.table == MODBUS_TABLE_TASKS &&
		    !task.field.span.count)
			return settings_fail(points, problem, "%s needs the key mailbox",
			                     starter_points[point].name);
	if (collide(&task, &map->control_enable) || collide(&toggle, &map->control_enable))
		return settings_fail(points, problem,
		                     "mailbox writes the same bits as control_enable");
	return check_free(points, "mailbox", &task, map, problem) &&
	       check_free(points, "mailbox", &toggle, map, problem);
}

static void remove_point(struct modbus_map *map, enum starter_point point)
{
	map->entries[point] = (struct modbus_entry){ 0 };
	map->fixed[point].is_given = false;
	if (point < MODBUS_COMMAND_COUNT)
		map->sequences[point].count = 0;
}

bool map_file_read_points(const config_setting_t *root, struct modbus_map *map,
                          struct problem *problem)
{
	const config_setting_t *points = settings_member(root, "points");
	const config_setting_t *enable = settings_member(root, "control_enable");
	const config_setting_t *tasks = settings_member(root, "mailbox");
	const config_setting_t *blamed = points ? points : root;

	/* Remove the replaced entries first, so that one may move to where the base had another. */
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (settings_member(points, starter_points[point].name))
			remove_point(map, point);
	for (unsigned i = 0; i < settings_count(points); i++)
		if (!read_point(settings_at(points, i), map, problem))
			return false;
	return check_whole(blamed, map, problem) &&
	       (!enable || map_file_read_switch(enable, &map->control_enable, problem)) &&
	       check_free(blamed, "control_enable", &map->control_enable, map, problem) &&
	       (!tasks || read_tasks(tasks, &map->tasks, problem)) &&
	       check_tasks(blamed, map, problem);
}
