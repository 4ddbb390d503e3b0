/* A description's top level and its assemblies. */
#include "devicenet-master/describe/print.h"

#include "devicenet-master/eds/members.h"

static const char *const io_names[IO_TYPES] = { "poll", "strobe", "cos", "cyclic" };
static const char *const direction_names[DIRECTIONS] = { "input", "output" };

static void print_head(struct page *page, const struct model *model)
{
	page_comment(page, phrase_of("A custom profile, made by devicenet-master describe from %s. "
	                             "See devicenet-custom(7).",
	                             model->sources)
	                           .text);
	page_comment(page,
	             "Search for \"Left to bind\" to find what does not reach the starter yet.");
	if (model->note_count > 0)
		page_blank_line(page);
	for (size_t i = 0; i < model->note_count && i < MODEL_MOST_NOTES; i++)
		page_comment(page, model->notes[i].text);
	if (model->note_count > MODEL_MOST_NOTES)
		page_comment(page, phrase_of("%zu more notes are not shown.",
		                             model->note_count - MODEL_MOST_NOTES)
		                           .text);
	page_blank_line(page);
}

static void print_identity(struct page *page, const struct model *model)
{
	static const char *const keys[MODEL_KEYS] = { "vendor_id", "device_type", "product_code",
		                                      "major_revision", "minor_revision" };

	if (model->has_serial_number)
		page_comment(page,
		             phrase_of("The device's serial_number is 0x%08X. That key belongs in "
		                       "the node's identity.",
		                       model->serial_number)
		                     .text);
	page_word(page, "identity = {");
	for (enum model_key key = 0; key < MODEL_KEYS; key++) {
		if (model->key[key] != MODEL_UNKNOWN)
			page_word(page, "%s = %d;", keys[key], model->key[key]);
		else if (key != KEY_MINOR_REVISION)
			page_word(page, "%s = \"unknown\";", keys[key]);
	}
	page_text_key(page, "product_name", &model->product_name);
	page_word(page, "};");
	page_end_line(page);
	page_text_key(page, "vendor_name", &model->vendor_name);
	page_end_line(page);
	page_text_key(page, "type_name", &model->type_name);
	page_blank_line(page);
}

static void print_offer(struct page *page, const struct model *model)
{
	static const char *const formats[] = { "8/8", "8/16", "16/16", "16/8" };
	struct phrase offered = { 0 };

	for (enum io_type type = 0; type < IO_TYPES; type++)
		if (model->connections[type].is_offered)
			phrase_add(&offered, "%s\"%s\"", offered.length ? ", " : "",
			           io_names[type]);
	if (offered.length)
		page_word(page, "connections = [ %s ];", offered.text);
	page_end_line(page);
	if (model->format != DN_BODY_8_8)
		page_word(page, "body_format = \"%s\";", formats[model->format]);
	page_end_line(page);
	page_comment(page,
	             "A device can be set to other assemblies. Check that the PLC uses these.");
	for (enum direction direction = 0; direction < DIRECTIONS; direction++)
		page_word(page, "%s_assembly = %u;", direction_names[direction],
		          model->defaults[direction]->instance);
	for (enum io_type type = IO_STROBE; type < IO_TYPES; type++) {
		const struct model_connection *connection = &model->connections[type];

		page_end_line(page);
		if (connection->answers_nothing)
			page_word(page, "strobe_input = 0;");
		for (enum direction direction = 0; direction < DIRECTIONS; direction++) {
			const struct model_assembly *assembly = connection->assemblies[direction];

			if (assembly && assembly != model->defaults[direction] &&
			    !connection->answers_nothing)
				page_word(page, "%s_%s = %u;", io_names[type],
				          direction_names[direction], assembly->instance);
		}
	}
	page_blank_line(page);
}

static void print_member(void *page, const struct member *member)
{
	struct phrase place =
		phrase_of("Byte %u, bit %u", member->first_bit / 8, member->first_bit % 8);

	if (member->bit_count > 1)
		phrase_add(&place, ", %u bits", member->bit_count);
	phrase_add(&place, ": %s", text_of_utf8(member->name, TEXT_LONGEST).utf8);
	page_comment(page, place.text);
}

static void print_assembly(struct page *page, const struct model *model,
                           const struct model_assembly *assembly, bool is_last)
{
	const bool is_output = assembly->direction == OUTPUT;

	page_comment(page, assembly->help.utf8);
	if (assembly->entry && !assembly->standard)
		members_visit(model->sheet, assembly->entry, print_member, page);
	page_comment(page, assembly->remark);
	if (assembly->is_undirected)
		page_comment(page, "No source says whether it is an input or an output.");
	if (!assembly->standard && assembly->size > 0)
		page_comment(page,
		             is_output
		                     ? "Left to bind: its fields. Until then, its data is ignored."
		                     : "Left to bind: its fields. Until then, it is all zeros.");
	page_word(page, "{ instance = %u; size = %zu;", assembly->instance, assembly->size);
	if (assembly->name.length)
		page_text_key(page, "name", &assembly->name);
	else
		page_copy(page, settings_member(assembly->standard, "name"));
	if (assembly->standard)
		page_copy(page, settings_member(assembly->standard, "fields"));
	else
		page_word(page, "fields = ();");
	page_word(page, is_last ? "}" : "},");
	page_end_line(page);
}

/* In the order of their instances. */
static const struct model_assembly *next_assembly(const struct model *model,
                                                  enum direction direction, uint16_t after)
{
	const struct model_assembly *next = NULL;

	for (size_t i = 0; i < model->assembly_count; i++) {
		const struct model_assembly *assembly = &model->assemblies[i];

		if (assembly->direction == direction && !assembly->is_left_out &&
		    assembly->instance > after && (!next || assembly->instance < next->instance))
			next = assembly;
	}
	return next;
}

static void print_assemblies(struct page *page, const struct model *model, enum direction direction)
{
	page_word(page, "%ss = (", direction_names[direction]);
	page_end_line(page);
	page->depth++;
	for (const struct model_assembly *assembly = next_assembly(model, direction, 0), *next;
	     assembly; assembly = next) {
		next = next_assembly(model, direction, assembly->instance);
		print_assembly(page, model, assembly, !next);
	}
	page->depth--;
	page_word(page, ");");
	page_blank_line(page);
}

/* What the bound fields and attributes rest on. */
static void print_tables(struct page *page, const struct model *model)
{
	static const char *const keys[] = { "run_rules",  "state_codes", "fault_codes",
		                            "fault_bits", "unconfirmed", NULL };

	if (!model->uses_standard)
		return;
	page_comment(page, "These are ODVA's. Compare the fault codes with the device's manual.");
	for (const char *const *key = keys; *key; key++) {
		page_copy(page, settings_member(layers_root(model->standards[0]), *key));
		page_end_line(page);
	}
	page_blank_line(page);
}

void model_print(const struct model *model, FILE *out)
{
	struct page page = { .out = out };

	print_head(&page, model);
	print_identity(&page, model);
	print_offer(&page, model);
	print_assemblies(&page, model, OUTPUT);
	print_assemblies(&page, model, INPUT);
	print_tables(&page, model);
	print_objects(&page, model);
}
