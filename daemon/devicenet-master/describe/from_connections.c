/* The connections and the assemblies that a log or a live node adds to the model. */
#include "devicenet-master/describe/model.h"

static void resize(struct model_assembly *assembly, size_t size)
{
	if (assembly->size != size && !assembly->is_unsized)
		MODEL_SAY(assembly->remark, "Another source gives it %zu bytes.", assembly->size);
	assembly->size = size;
	assembly->is_unsized = false;
}

static void take_assembly(struct model *model, const struct answered_assembly *answered)
{
	const uint16_t instance = answered->path.instance;
	struct model_assembly *assembly = model_find_assembly(model, instance);

	if (!assembly) {
		assembly = model_add_assembly(model, instance, INPUT, 1);
		if (!assembly)
			return;
		assembly->is_undirected = assembly->is_unsized = true;
	}
	if (answered->has_size)
		resize(assembly, answered->size);
	if (answered->has_direction && assembly->is_undirected) {
		assembly->is_undirected = false;
		assembly->direction = answered->direction;
	}
}

/*
 * A size names an assembly only among those of the EDS, since no other source lists them all.
 * Otherwise the data gets an assembly of its own, which is never bound.
 */
static struct model_assembly *find_by_size(struct model *model, enum direction direction,
                                           const struct answered_data *data)
{
	const size_t size = data->size;
	struct model_assembly *listed = NULL, *unnamed = NULL;
	struct phrase candidates = { 0 };
	size_t count = 0;

	for (size_t i = 0; i < model->assembly_count; i++) {
		struct model_assembly *assembly = &model->assemblies[i];

		if (assembly->direction != direction || assembly->size != size)
			continue;
		if (!assembly->instance) {
			unnamed = assembly;
		} else if (assembly->entry && !data->is_elsewhere) {
			listed = assembly;
			phrase_add(&candidates, "%s%u", count++ ? ", " : "", assembly->instance);
		}
	}
	if (count == 1 && !unnamed)
		return listed;
	if (unnamed)
		return unnamed;
	unnamed = model_add_assembly(model, 0, direction, size);
	if (unnamed && count > 0)
		MODEL_SAY(unnamed->remark, "It is one of the assemblies %s.", candidates.text);
	return unnamed;
}

static struct model_assembly *find_named(struct model *model, const struct answered_data *data,
                                         enum direction direction, bool may_be_cut)
{
	struct model_assembly *assembly = model_find_assembly(model, data->instance);

	if (!assembly || assembly->direction != direction)
		return NULL;
	if (data->has_size && !(may_be_cut && assembly->size > data->size))
		resize(assembly, data->size);
	assembly->is_named = true;
	return assembly;
}

static void take_data(struct model *model, const struct answered_connection *answered,
                      enum io_type type, enum direction direction)
{
	const struct answered_data *data = &answered->data[direction];
	struct model_connection *connection = &model->connections[type];
	struct model_assembly **assembly = &connection->assemblies[direction];
	struct model_assembly *polled = model->connections[IO_POLL].assemblies[direction];
	const struct model_assembly *present = *assembly ? *assembly : polled;
	const bool may_be_cut = type == IO_STROBE && data->size == DN_FRAME_DATA;
	struct model_assembly *named;

	if (type == IO_STROBE && data->has_size) {
		connection->answers_nothing = data->size == 0;
		if (connection->answers_nothing)
			return;
	}
	named = data->is_elsewhere ? NULL : find_named(model, data, direction, may_be_cut);
	/* The node has ruled out the assembly that an earlier source gives. */
	if (data->is_elsewhere && present && present->instance)
		present = *assembly = NULL;
	if (named) {
		*assembly = named;
	} else if (data->has_size) {
		if (!present ||
		    !(present->size == data->size || (may_be_cut && present->size > data->size)))
			*assembly = find_by_size(model, direction, data);
	} else if (!*assembly && !data->is_elsewhere) {
		named = model_find_assembly(model, answered->chosen[direction]);
		*assembly = named && named->direction == direction ? named : NULL;
	}
}

void model_take_connections(struct model *model, const struct answers *answers)
{
	model->attributes.overflowed |= answers->assemblies.overflowed;
	for (size_t i = 0; i < answers->assemblies.count; i++)
		take_assembly(model, answers->assemblies.rows[i]);
	for (enum io_type type = 0; type < IO_TYPES; type++) {
		const struct answered_connection *answered = &answers->connections[type];

		if (answered->is_used || answered->is_refused)
			model->connections[type].is_offered = answered->is_used;
		take_data(model, answered, type, INPUT);
		if (type != IO_STROBE)
			take_data(model, answered, type, OUTPUT);
	}
	if (answers->is_owned)
		model_note(model, "Another master owns the node, so it showed only the connections "
		                  "that this master uses.");
	if (answers->uses_multicast)
		model_lose(model, "The PLC uses multicast poll, which the gateway does not have.");
}
