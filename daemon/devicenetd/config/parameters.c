/* A node's `parameters`: what each parameter number of the old device stands for. */
#include "devicenetd/config/parameters.h"
#include "common/settings/decimal.h"

#include "common/message/suggest.h"
#include "devicenetd/config/register.h"

#include <math.h>
#include <strings.h>

#define MAX_DECIMALS 4
#define ALLOWED "allowed: a parameter, measurement or counter of devicenet-map(5), or \"numbered\""

static const char *const levels[] = { "operator", "supervisor", "read-only", NULL };

static bool can_be_bound(enum starter_point point)
{
	const enum starter_point_kind kind = starter_points[point].kind;

	return kind == STARTER_KIND_PARAMETER || kind == STARTER_KIND_MEASUREMENT ||
	       kind == STARTER_KIND_COUNTER || kind == STARTER_KIND_NUMBERED;
}

static bool read_point(const config_setting_t *setting, enum starter_point *point,
                       struct problem *problem)
{
	struct suggestion suggestion = { 0 };

	if (!settings_get_string(setting, UINT8_MAX, &suggestion.typed, problem))
		return false;
	for (*point = 0; *point < POINT_COUNT; ++*point) {
		const char *name = starter_points[*point].name;

		if (strcasecmp(suggestion.typed, name) == 0)
			return can_be_bound(*point) ||
			       settings_fail(setting, problem,
			                     "\"%s\" cannot be given a number; " ALLOWED, name);
		if (can_be_bound(*point))
			suggest_consider(&suggestion, name);
	}
	settings_fail(setting, problem, "no such point; " ALLOWED);
	return suggest_append(&suggestion, problem);
}

/* Each limit must lie in the range that is known so far, so `max` cannot be below `min`. */
static bool read_limit(const config_setting_t *setting, const struct profile_parameter *parameter,
                       int32_t *limit, struct problem *problem)
{
	const double steps = starter_shift_decimals(1, 0, parameter->decimals);
	double value;

	if (!setting)
		return true;
	if (!settings_get_number(setting, parameter->min / steps, parameter->max / steps, &value,
	                         problem))
		return false;
	if (fabs(value * steps - decimal_round(value * steps)) > 1e-6)
		return settings_fail(setting, problem, "%g is too fine; allowed: steps of %g",
		                     value, 1 / steps);
	*limit = (int32_t)decimal_round(value * steps);
	return true;
}

static bool bind_point(const config_setting_t *group, const struct setting_key *keys,
                       struct profile_parameter *parameter, struct problem *problem)
{
	const config_setting_t *point = settings_member(group, "point");
	const struct starter_point_info *info;

	if (!settings_read(group, keys, parameter, problem))
		return false;
	if (!point)
		return settings_fail(group, problem,
		                     "point is missing; expected point or register");
	if (!read_point(point, &parameter->point, problem))
		return false;
	info = &starter_points[parameter->point];
	if (!settings_member(group, "decimals"))
		parameter->decimals = info->decimals;
	parameter->min = starter_shift_decimals(info->min, info->decimals, parameter->decimals);
	parameter->max = starter_shift_decimals(info->max, info->decimals, parameter->decimals);
	return true;
}

static bool bind_register(const config_setting_t *group, const struct setting_key *keys,
                          struct node_config *node, struct profile_parameter *parameter,
                          struct problem *problem)
{
	const struct modbus_entry *entry;

	for (const struct setting_key *key = keys; key->name; key++)
		if (!settings_read_key(group, key, parameter, problem))
			return false;
	if (settings_member(group, "point"))
		return settings_fail(settings_member(group, "point"), problem,
		                     "expected either point or register");
	entry = config_read_register(group,
	                             (struct register_use){ keys,
	                                                    parameter->level != PROFILE_READ_ONLY,
	                                                    parameter->decimals },
	                             node, problem);
	if (!entry)
		return false;
	parameter->point = POINT_REGISTER;
	parameter->place = entry;
	/* Not INT32_MIN, which would say that the sign is unknown. */
	parameter->min = entry->field.is_signed ? -INT32_MAX : 0;
	parameter->max = INT32_MAX;
	if (!(entry->access & STARTER_WRITABLE))
		parameter->level = PROFILE_READ_ONLY;
	return true;
}

static bool read_parameter(const config_setting_t *group, struct node_config *node,
                           struct profile_parameter *parameter, struct problem *problem)
{
	const struct setting_key keys[] = {
		{ "number",
		  SETTING_INTEGER(struct profile_parameter, number, 1,
		                  node->profile->highest_number),
		  .required = true },
		{ "point", SETTING_OTHER },
		{ "decimals",
		  SETTING_INTEGER(struct profile_parameter, decimals, 0, MAX_DECIMALS) },
		{ "min", SETTING_OTHER },
		{ "max", SETTING_OTHER },
		{ "access", SETTING_CHOICE(struct profile_parameter, level, levels) },
		{ 0 },
	};

	if (settings_member(group, "register")
	            ? !bind_register(group, keys, node, parameter, problem)
	            : !bind_point(group, keys, parameter, problem))
		return false;
	return read_limit(settings_member(group, "min"), parameter, &parameter->min, problem) &&
	       read_limit(settings_member(group, "max"), parameter, &parameter->max, problem);
}

bool config_read_parameters(const config_setting_t *list, struct node_config *node,
                            struct problem *problem)
{
	node->parameter_count = settings_count(list);
	if (list && node->profile->highest_number == 0)
		return settings_fail(list, problem, "the I/O data of %s has no parameter numbers",
		                     node->profile->name);
	if (node->parameter_count > CONFIG_MAX_PARAMETERS)
		return settings_fail(list, problem, "has %zu entries; allowed: up to %d",
		                     node->parameter_count, CONFIG_MAX_PARAMETERS);
	if (node->parameter_count == 0)
		return true;
	node->parameters = arena_allocate(
		&node->arena, node->parameter_count * sizeof(*node->parameters), list, problem);
	if (!node->parameters)
		return false;
	for (unsigned i = 0; i < node->parameter_count; i++) {
		const config_setting_t *group = settings_at(list, i);

		if (!read_parameter(group, node, &node->parameters[i], problem))
			return false;
		for (unsigned earlier = 0; earlier < i; earlier++)
			if (node->parameters[earlier].number == node->parameters[i].number)
				return settings_fail(settings_member(group, "number"), problem,
				                     "an earlier entry has the number %u too",
				                     node->parameters[i].number);
	}
	return true;
}
