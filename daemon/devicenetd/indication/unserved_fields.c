#include "devicenetd/indication/unserved_fields.h"

#include "gateway/node_io.h"
#include "profiles/common/fields.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct text {
	char letters[512];
};

struct inspection {
	const struct node *node;
	const struct cip_assembly *assembly;
	bool is_output;
	unserved_field_listener *listener;
	void *context;
};

__attribute__((format(printf, 2, 3))) static void append(struct text *text, const char *format, ...)
{
	const size_t length = strlen(text->letters);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text->letters + length, sizeof(text->letters) - length, format, arguments);
	va_end(arguments);
}

struct naming {
	const struct profile_field *field;
	struct text names;
};

static void name_if_within(void *context, const struct profile_member *member)
{
	struct naming *naming = context;
	const unsigned first = naming->field->first_bit;

	if (member->place.first_bit < first + naming->field->bit_count &&
	    member->place.first_bit + member->place.bit_count > first)
		append(&naming->names, "%s%s", naming->names.letters[0] ? " and " : "",
		       member->name);
}

static struct text subject_of(const struct inspection *in, const struct profile_field *field)
{
	const unsigned first = field->first_bit;
	const unsigned last = first + field->bit_count - 1;
	struct naming naming = { field, { "" } };
	struct text text = { "" };

	if (!field->name)
		profile_members(&in->node->binding, in->assembly,
		                &(struct member_visitor){ name_if_within, &naming });
	if (field->bit_count > 0) {
		append(&text, in->is_output ? "output " : "input ");
		if (first / 8 != last / 8)
			append(&text, "bytes %u-%u, ", first / 8, last / 8);
		else if (field->bit_count == 8)
			append(&text, "byte %u, ", first / 8);
		else if (field->bit_count > 1)
			append(&text, "byte %u, bits %u-%u, ", first / 8, first % 8, last % 8);
		else
			append(&text, "byte %u, bit %u, ", first / 8, first % 8);
	}
	append(&text, "%s", field->name ? field->name : naming.names.letters);
	if (field->number)
		append(&text, " %u", field->number);
	return text;
}

static bool is_served(const struct inspection *in, enum starter_point point)
{
	const struct starter *starter = &in->node->starter;
	const struct modbus_map *map = in->node->spec.unit.map;

	if (point == POINT_FAULT_CAUSE)
		return modbus_map_has(map, point) ||
		       (modbus_map_has(map, POINT_FAULT_CODE) && map->fault_count > 0);
	if (modbus_map_lacks_basis(map, point))
		return false;
	return in->is_output ? starter->access[point] & STARTER_WRITABLE
	                     : starter_offers(starter, point);
}

/* What the user can know as well as the starter does. */
static bool is_steady(enum starter_point point)
{
	return starter_points[point].kind == STARTER_KIND_PARAMETER || point == POINT_VOLTAGE ||
	       point == POINT_FREQUENCY || point == POINT_PHASE_SEQUENCE;
}

static enum starter_point missing_for(const struct inspection *in, enum starter_point point)
{
	const struct modbus_map *map = in->node->spec.unit.map;

	return modbus_map_lacks_basis(map, point) ? map->entries[point].basis : point;
}

/* Adds what is missing for a point that is not served, and the fixed value that would mend it. */
static void explain(const struct inspection *in, enum starter_point point, struct text *lacks,
                    struct text *fixed)
{
	const enum starter_point missing = missing_for(in, point);
	const bool lacks_basis = missing != point;

	if (lacks->letters[0])
		append(lacks, " and ");
	if (point == POINT_FAULT_CAUSE)
		append(lacks, "the causes of trips");
	else if (starter_offers(&in->node->starter, missing))
		append(lacks, "a way to set %s", starter_points[point].name);
	else
		append(lacks, "%s", starter_points[missing].name);
	if (is_steady(missing) && (lacks_basis || !in->is_output))
		append(fixed, " %s = ...;", starter_points[missing].name);
}

static void inspect(void *context, const struct profile_field *field)
{
	const struct inspection *in = context;
	struct text lacks = { "" }, fixed = { "" }, text = { "" };
	bool can_be_mended = !field->lack;
	bool is_named[POINT_COUNT] = { false };

	append(&lacks, "%s", field->lack ? field->lack : "");
	for (size_t i = 0; i < field->need_count; i++) {
		const size_t before = strlen(fixed.letters);
		const enum starter_point missing = missing_for(in, field->needs[i]);

		if (is_served(in, field->needs[i]) || is_named[missing])
			continue;
		is_named[missing] = true;
		explain(in, field->needs[i], &lacks, &fixed);
		can_be_mended &= strlen(fixed.letters) > before;
	}
	if (!lacks.letters[0])
		return;
	append(&text, "the map lacks %s, so ", lacks.letters);
	if (field->otherwise)
		append(&text, "%s", field->otherwise);
	else
		append(&text, in->is_output ? "it has no effect" : "it reads 0");
	if (can_be_mended)
		append(&text, "; to mend this, add fixed = {%s }; to the backend", fixed.letters);
	in->listener(in->context, subject_of(in, field).letters, text.letters);
}

void unserved_fields_tell(const struct node *node, unserved_field_listener *listener, void *context)
{
	const struct cip_assembly *const assemblies[] = { node_default_assembly(node, true),
		                                          node_default_assembly(node, false) };

	for (size_t i = 0; i < CIP_COUNT(assemblies) && node_spec_is_real(&node->spec); i++) {
		const struct cip_assembly *assembly = assemblies[i];
		struct inspection in = { node, assembly, assembly && assembly->is_output, listener,
			                 context };

		if (assembly)
			profile_fields(&node->binding, assembly,
			               &(struct profile_field_visitor){ inspect, &in });
	}
}
