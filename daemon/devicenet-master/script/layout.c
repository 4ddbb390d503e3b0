#include "devicenet-master/script/layout.h"

#include "cip/codes.h"
#include "devicenet-master/data/epath.h"

/* What a profile has in place of a vendor ID or a product code that nobody knows. */
#define UNKNOWN_NUMBER UINT16_MAX

static void learn_side(struct layouts *layouts, struct client *client, uint64_t nodes,
                       unsigned side, uint8_t choice, const uint16_t sizes[MASTER_NODES])
{
	static const uint16_t instances[] = { [MASTER_POLL_INPUT] = DN_INSTANCE_POLL,
		                              [MASTER_CHANGE_INPUT] = DN_INSTANCE_CHANGE,
		                              [MASTER_STROBE_INPUT] = DN_INSTANCE_STROBE,
		                              [LAYOUT_OUTPUTS] = DN_INSTANCE_POLL };
	const uint64_t answered = client_get(
		client, nodes,
		(struct attribute_path){ CIP_CLASS_CONNECTION, instances[side],
	                                 side == LAYOUT_OUTPUTS ? ATTRIBUTE_CONSUMED_PATH
	                                                        : ATTRIBUTE_PRODUCED_PATH });

	FOR_EACH_NODE (mac_id, nodes) {
		struct carried *carried = &layouts->nodes[mac_id].carried[side];

		*carried = (struct carried){ .choice = choice, .size = sizes[mac_id] };
		carried->has_path =
			answered & NODE_BIT(mac_id) &&
			epath_decode_io(&client_reply(client, mac_id)->data, &carried->path);
	}
}

void layouts_learn(struct layouts *layouts, struct client *client, uint64_t nodes, uint8_t choice,
                   const struct io_sizes *sizes)
{
	struct identity identities[MASTER_NODES] = { 0 };
	const uint64_t identified = identity_read(client, nodes, identities);

	FOR_EACH_NODE (mac_id, nodes) {
		layouts->nodes[mac_id].has_identity = identified & NODE_BIT(mac_id);
		layouts->nodes[mac_id].identity = identities[mac_id];
	}
	learn_side(layouts, client, nodes, client_input_kind(choice), choice, sizes->input);
	if (!(choice & DN_CHOICE_STROBE))
		learn_side(layouts, client, nodes, LAYOUT_OUTPUTS, choice, sizes->output);
}

static bool may_be(uint32_t in_sheet, uint32_t in_node)
{
	return in_sheet == in_node || in_sheet == UNKNOWN_NUMBER;
}

/* Users fill in the numbers that a profile lacks. Its product name then tells it from others. */
static bool describes(const struct sheet *sheet, const struct identity *node)
{
	const struct sheet_identity *own = &sheet->identity;

	if (own->product_code != UNKNOWN_NUMBER && identity_same_product(own, &node->product))
		return true;
	return sheet_has_product_name(sheet, node->name, node->name_size) &&
	       own->device_type == node->product.device_type &&
	       may_be(own->vendor_id, node->product.vendor_id) &&
	       may_be(own->product_code, node->product.product_code);
}

static const struct sheet_assembly *usual_assembly(const struct sheet *sheet, uint8_t choice,
                                                   bool is_output)
{
	for (size_t i = 0; i < SHEET_CONNECTION_TYPES; i++)
		if (sheet->connections[i].choice & choice)
			return is_output ? sheet->connections[i].output
			                 : sheet->connections[i].input;
	return NULL;
}

static const struct sheet_assembly *find_assembly(const struct sheet *sheet,
                                                  const struct carried *carried, bool is_output)
{
	const struct sheet_assembly *usual = usual_assembly(sheet, carried->choice, is_output);
	/* A strobe carries only the start of a larger assembly. */
	const bool may_be_cut =
		carried->choice & DN_CHOICE_STROBE && carried->size == DN_FRAME_DATA;

	if (!carried->has_path)
		return usual && usual->size == carried->size ? usual : NULL;
	for (size_t i = 0; i < sheet->assembly_count; i++) {
		const struct sheet_assembly *assembly = &sheet->assemblies[i];

		if (assembly->is_output == is_output && assembly->has_path &&
		    names_same_path(assembly->path, carried->path) &&
		    (assembly->size == carried->size ||
		     (may_be_cut && assembly->size > carried->size)))
			return assembly;
	}
	return NULL;
}

static void ignore(void *context, const struct member *member)
{
	(void)context;
	(void)member;
}

static bool try_sheet(const struct sheet *sheet, const struct node_layouts *node, unsigned side,
                      struct layout *layout)
{
	*layout = (struct layout){ sheet, find_assembly(sheet, &node->carried[side],
		                                        side == LAYOUT_OUTPUTS) };
	return layout->assembly && members_visit(sheet, layout->assembly, ignore, NULL);
}

static const struct sheet *find_shipped(struct layouts *layouts, const struct identity *identity)
{
	const struct sheet *sheet;

	for (size_t i = 0; (sheet = shipped_sheet_at(&layouts->shipped, i)); i++)
		if (describes(sheet, identity))
			return sheet;
	return NULL;
}

bool layouts_find(struct layouts *layouts, const struct sheet *given, uint8_t mac_id, unsigned side,
                  struct layout *layout, struct problem *problem)
{
	const struct node_layouts *node = &layouts->nodes[mac_id];
	const struct identity *identity = &node->identity;
	const struct sheet *shipped = node->has_identity ? find_shipped(layouts, identity) : NULL;
	const bool suits =
		given &&
		(layouts->force ||
	         (node->has_identity &&
	          (describes(given, identity) ||
	           (!shipped && identity_same_product(&given->identity, &identity->product)))));

	/* The user's own file of a node knows better than a shipped one, even where it has no
	 * names. */
	if (suits && given->member_count > 0)
		shipped = NULL;
	if ((suits && try_sheet(given, node, side, layout)) ||
	    (shipped && try_sheet(shipped, node, side, layout)))
		return true;
	if (suits || shipped)
		return problem_set(problem, "%s has no names for these %zu bytes of %s",
		                   (suits ? given : shipped)->name, node->carried[side].size,
		                   side == LAYOUT_OUTPUTS ? "outputs" : "inputs");
	if (!node->has_identity)
		return problem_set(problem, "it does not tell its identity; for names, give its "
		                            "EDS with --eds and --force");
	return problem_set(
		problem,
		"it is %s, which no shipped profile is%s; for names, give its EDS with --eds",
		identity_text(&identity->product).text, given ? ", nor the EDS in use" : "");
}

struct relay {
	member_visitor *visit;
	void *context;
};

static void visit_with_bits(void *context, const struct member *member)
{
	const struct relay *relay = context;
	const struct cip_choice *bit =
		value_is_bits(member->format.type) ? member->format.choices : NULL;

	relay->visit(relay->context, member);
	for (; bit && bit->text && !member->big_endian; bit++)
		if (bit->value >= 0 && (uint32_t)bit->value < member->bit_count)
			relay->visit(relay->context,
			             &(struct member){ bit->text,
			                               member->first_bit + (uint32_t)bit->value, 1,
			                               .format.type = CIP_BOOL });
}

void layout_visit(const struct layout *layout, member_visitor *visit, void *context)
{
	members_visit(layout->sheet, layout->assembly, visit_with_bits,
	              &(struct relay){ visit, context });
}

struct listing {
	const struct value *data;
	struct phrase text;
};

static void list_member(void *context, const struct member *member)
{
	struct listing *listing = context;
	const struct value value = member_value(member, listing->data);

	if (!member_is_in(member, listing->data) ||
	    value_equal(&value, &(struct value){ .size = value.size }))
		return;
	phrase_add(&listing->text, "%s%s", listing->text.length ? ", " : "", member->name);
	if (member->bit_count > 1)
		phrase_add(&listing->text, " %s", value_text(&member->format, &value).text);
}

struct phrase layout_text(const struct layout *layout, const struct value *data)
{
	struct listing listing = { .data = data };

	members_visit(layout->sheet, layout->assembly, list_member, &listing);
	return listing.text.length ? listing.text : phrase_of("all off");
}
