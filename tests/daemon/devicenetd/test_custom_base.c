/* Custom profiles that build on each other, and the defaults that they give. ' stands for ". */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "cip/assembly.h"
#include "common/message/problem.h"
#include "common/profile/shipped.h"
#include "devicenetd/config/identity.h"
#include "devicenetd/config/text.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define ON_BASE "base = 'base.conf';\n"

static const char base[] =
	"identity = { vendor_id = 1; device_type = 3; product_code = 7; };\n"
	"vendor_name = 'Old'; type_name = 'Overload';\n"
	"outputs = ({ instance = 20; size = 1; }, { instance = 21; size = 2; });\n"
	"inputs = ({ instance = 70; size = 1; name = 'Short'; }, { instance = 71; size = 2; });\n"
	"fault_codes = { overload = 21; phase_loss = 22; unknown = 10; };\n"
	"unconfirmed = [ 'First.' ];\n"
	"objects = ({ class = 0x29; name = 'Control'; attributes = (\n"
	"  { id = 1; type = 'usint'; constant = 1; parameter = 1; name = 'One'; },\n"
	"  { id = 2; type = 'usint'; constant = 2; }); },\n"
	"  { class = 0x29; instance = 0; attributes = ({ id = 1; type = 'uint'; constant = 1; }); "
	"});\n";

static char folder[PATH_MAX];
static struct problem problem;
static struct config *config;

static int enter_folder(void **state)
{
	char name[] = "/tmp/test_custom_base.XXXXXX";

	(void)state;
	return mkdtemp(name) && realpath(name, folder) ? chdir(folder) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
	(void)status;
	(void)type;
	(void)place;
	return remove(path);
}

static int remove_folder(void **state)
{
	(void)state;
	config_free(config);
	return nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

static void save(const char *name, const char *text)
{
	FILE *file = fopen(name, "w");

	assert_non_null(file);
	for (; *text; text++)
		fputc(*text == '\'' ? '"' : *text, file);
	assert_int_equal(fclose(file), 0);
}

/* The node's keys are on line 2. NULL on a problem. */
static const struct node_config *load_node(const char *keys)
{
	char text[1024];

	snprintf(text, sizeof(text),
	         "bus = { interface = 'can0'; }; nodes = ({ mac_id = 1; profile = 'custom';\n"
	         "%s backend = { type = 'sim'; }; });",
	         keys);
	save("main.conf", text);
	config_free(config);
	config = config_load("main.conf", &problem);
	return config ? &config->nodes[0] : NULL;
}

static const struct node_config *try(const char *own, const char *node_keys)
{
	char keys[512];

	save("base.conf", base);
	save("own.conf", own);
	snprintf(keys, sizeof(keys), "description = 'own.conf'; %s", node_keys);
	return load_node(keys);
}

static const struct node_config *load(const char *own, const char *node_keys)
{
	const struct node_config *node = try(own, node_keys);

	if (!node)
		fail_msg("%s", problem.text);
	return node;
}

static void expect_refusal(const struct node_config *node, const char *words)
{
	assert_null(node);
	if (!strstr(problem.text, words))
		fail_msg("wanted \"%s\", got \"%s\"", words, problem.text);
}

static void expect_mistake(const char *own, const char *words)
{
	expect_refusal(try(own, ""), words);
}

static const struct cip_object *object_at(const struct node_config *node, size_t index)
{
	return &node->profile->device.objects[index];
}

static void groups_merge_by_key(void **state)
{
	const struct node_config *node = load(
		ON_BASE "identity = { product_code = 8; }; fault_codes = { overload = 99; };", "");
	const struct custom_profile *custom = (const struct custom_profile *)node->profile;

	(void)state;
	assert_int_equal(node->node.identity.vendor_id, 1);
	assert_int_equal(node->node.identity.product_code, 8);
	assert_int_equal(custom->fault_codes[STARTER_CAUSE_OVERLOAD], 99);
	assert_int_equal(custom->fault_codes[STARTER_CAUSE_PHASE_LOSS], 22);
}

static void the_name_of_a_number_goes_with_the_number(void **state)
{
	const struct node_config *node =
		load(ON_BASE "identity = { vendor_id = 2; device_type = 3; };", "");

	(void)state;
	assert_null(node->profile->vendor_name);
	assert_string_equal(node->profile->type_name, "Overload");
	node = load(ON_BASE "identity = { vendor_id = 2; }; vendor_name = 'New';", "");
	assert_string_equal(node->profile->vendor_name, "New");
}

static void assemblies_are_replaced_added_and_removed(void **state)
{
	const struct node_config *node =
		load(ON_BASE "inputs = ({ instance = 5; size = 5; }, { instance = 70; size = 4; });"
	                     "outputs = ({ instance = 21; remove = true; });",
	             "");
	const struct cip_device *device = &node->profile->device;

	(void)state;
	assert_int_equal(device->assembly_count, 4);
	assert_null(cip_find_assembly(device, 21));
	assert_int_equal(cip_find_assembly(device, 5)->size, 5);
	assert_int_equal(cip_find_assembly(device, 70)->size, 4);
	assert_string_equal(cip_find_assembly(device, 70)->name, "Inputs");
	assert_int_equal(node->node.input_assembly, 70);
}

static void objects_merge_and_attributes_are_replaced(void **state)
{
	const struct node_config *node = load(
		ON_BASE "objects = ({ class = 0x29; instance = 1; attributes = ("
			"{ id = 9; type = 'bool'; constant = 1; remove = false; },"
			"{ id = 2; remove = true; }, { id = 1; type = 'uint'; record = 5; }); });",
		"");
	const struct cip_object *object = object_at(node, 0);

	(void)state;
	assert_string_equal(object->name, "Control");
	assert_int_equal(object->attribute_count, 2);
	assert_int_equal(object->attributes[0].type, CIP_UINT);
	assert_int_equal(object->attributes[0].parameter, 0);
	assert_int_equal(object->attributes[1].id, 9);
	assert_int_equal(object_at(node, 1)->attribute_count, 1);

	node = load(ON_BASE "objects = ({ class = 0x29; remove = true; });", "");
	assert_int_equal(object_at(node, 0)->instance, 0);
	assert_int_not_equal(object_at(node, 1)->class_id, 0x29);
}

static void mistakes_in_merging(void **state)
{
	(void)state;
	expect_mistake(ON_BASE "inputs = ({ instance = 72; remove = true; });",
	               "own.conf:2: remove: the base's inputs have nothing with instance 72");
	expect_mistake(ON_BASE "objects = ({ class = 5; remove = true; });",
	               "have nothing with class 5 and instance 1");
	expect_mistake(ON_BASE "inputs = ({ remove = true; });", "own.conf:2: remove: say what");
	expect_mistake(ON_BASE "inputs = ({ instance = 71; remove = 1; });",
	               "own.conf:2: remove: found an integer");
	expect_mistake(ON_BASE "inputs = ({ instance = 71; size = 1; remove = true; });",
	               "own.conf:2: size: not allowed beside remove");
	expect_mistake(ON_BASE
	               "inputs = ({ instance = 71; size = 1; },\n{ instance = 71; size = 1; });",
	               "own.conf:3: instance: an earlier assembly");
	expect_mistake(ON_BASE "inputs = ({ instance = '71'; size = 1; });",
	               "own.conf:2: instance: found text");
	expect_mistake(ON_BASE "inputs = (71);", "own.conf:2: inputs: found an integer");
	expect_mistake(ON_BASE "identity = 1;", "own.conf:2: identity: found an integer");
	expect_mistake("bsae = 'base.conf';", "own.conf:1: bsae: unknown key; did you mean");
	expect_mistake("base = 5;", "own.conf:1: base: found an integer");
	expect_mistake("base = 'wsiq';", "own.conf:1: base: no shipped profile is called \"wsiq\"");
	expect_mistake("base = 'gone.conf';", "gone.conf: No such file");
}

static void a_mistake_in_a_base_names_both_files(void **state)
{
	(void)state;
	expect_mistake(ON_BASE "fault_codes = { none = 22; };",
	               "/base.conf:5: phase_loss: 22 is already the code of \"none\"");
	assert_non_null(strstr(problem.text, "/own.conf builds on this file)"));
	assert_non_null(strstr(problem.quote, "phase_loss = 22"));
	save("broken.conf", "\n\nsize 1");
	expect_mistake("base = 'broken.conf';", "/broken.conf:3: size: expected =");
}

static void a_path_starts_from_the_file_that_names_it(void **state)
{
	(void)state;
	assert_int_equal(mkdir("sub", 0700), 0);
	save("sub/base.conf", "base = '../base.conf'; identity = { product_code = 9; };");
	save("sub/middle.conf", ON_BASE);
	assert_int_equal(load("base = 'sub/middle.conf';", "")->node.identity.product_code, 9);
	assert_non_null(load_node("description = { base = 'sub/middle.conf'; };"));
	expect_refusal(load_node("description = { base = 'base.conf'; size = 1; };"),
	               "main.conf:2: size: unknown key");
}

static void circles_and_long_chains_are_refused(void **state)
{
	(void)state;
	expect_mistake("base = './own.conf';",
	               "own.conf:1: base: the bases form a circle: own.conf builds on own.conf");
	save("a.conf", "base = 'b.conf';");
	save("b.conf", "\nbase = 'a.conf';");
	expect_mistake("base = 'a.conf';", "b.conf:2: base: the bases form a circle: "
	                                   "a.conf builds on b.conf builds on a.conf");
	save("b.conf", "base = 'c.conf';");
	save("c.conf", ON_BASE);
	load("base = 'a.conf';", "");
	save("c.conf", "base = 'd.conf';");
	save("d.conf", ON_BASE);
	expect_mistake("base = 'a.conf';", "d.conf:1: base: a chain may have at most 4 bases");
}

static void defaults_yield_to_the_node(void **state)
{
	static const char own[] = ON_BASE "output_assembly = 21; input_assembly = 71;"
					  "connections = [ 'poll', 'cos' ]; body_format = '16/16';"
					  "objects = ({ class = 0x300; attributes = ("
					  "{ id = 1; type = 'bool'; constant = 1; }); });";
	const struct dn_config *node = &load(own, "")->node;

	(void)state;
	assert_int_equal(node->output_assembly, 21);
	assert_int_equal(node->input_assembly, 71);
	assert_int_equal(node->io_types, DN_IO_POLL | DN_IO_COS);
	assert_int_equal(node->body_format, DN_BODY_16_16);
	node = &load(own, "input_assembly = 70; connections = [ 'cyclic' ]; body_format = '16/8';")
	                ->node;
	assert_int_equal(node->output_assembly, 21);
	assert_int_equal(node->input_assembly, 70);
	assert_int_equal(node->io_types, DN_IO_CYCLIC);
	assert_int_equal(node->body_format, DN_BODY_16_8);
	expect_refusal(try(own, "body_format = '8/8';"),
	               "write body_format = \"16/16\" in the node");
	assert_int_equal(load(ON_BASE, "")->node.io_types, DN_IO_ALL);
	expect_mistake(ON_BASE "input_assembly = 20;", "own.conf:2: input_assembly: not an input");
	expect_mistake(ON_BASE "connections = [ 'pol' ];", "did you mean \"poll\"");
	expect_mistake(ON_BASE "body_format = '16';", "own.conf:2: body_format: \"16\" is unknown");
}

/* Otherwise the PLC's bits would silently get another meaning. */
static void a_chosen_default_cannot_be_removed_unnoticed(void **state)
{
	(void)state;
	save("middle.conf", ON_BASE "output_assembly = 21;");
	assert_int_equal(load("base = 'middle.conf';", "")->node.output_assembly, 21);
	expect_mistake("base = 'middle.conf'; outputs = ({ instance = 21; remove = true; });",
	               "middle.conf:2: output_assembly: not an output assembly");
}

static void hear(const void *context, const char *subject, const char *text)
{
	(void)context;
	problem_set(&problem, "%s: %s", subject, text);
}

static const char *warning(const struct node_config *node)
{
	problem.text[0] = '\0';
	config_warn_of_identity(node, hear, NULL);
	return problem.text;
}

static void an_unknown_identity_is_asked_for_until_someone_gives_it(void **state)
{
	const struct node_config *node;

	(void)state;
	save("middle.conf",
	     ON_BASE "identity = { product_code = 'unknown'; major_revision = 'unknown'; };");
	node = load("base = 'middle.conf';", "");
	assert_int_equal(node->node.identity.product_code, 65535);
	assert_int_equal(node->node.identity.major_revision, 1);
	assert_non_null(strstr(warning(node), "{ product_code = ...; major_revision = ...; }"));
	node = load("base = 'middle.conf'; identity = { major_revision = 3; };", "");
	assert_non_null(strstr(warning(node), "{ product_code = ...; }"));
	node = load("base = 'middle.conf'; identity = { major_revision = 3; };",
	            "identity = { product_code = 0; };");
	assert_string_equal(warning(node), "");
	expect_refusal(try(ON_BASE, "identity = { product_code = 'unknown'; };"),
	               "main.conf:2: product_code: found text");
	expect_mistake(ON_BASE "identity = { product_code = 'what'; };",
	               "product_code: found text");
}

static void unconfirmed_sentences_add_up(void **state)
{
	const struct description *description =
		load(ON_BASE "unconfirmed = [ 'Second.' ];", "")->description;

	(void)state;
	assert_int_equal(description->unconfirmed_count, 2);
	assert_string_equal(description->unconfirmed[0], "First.");
	assert_string_equal(description->unconfirmed[1], "Second.");
	expect_mistake(ON_BASE "unconfirmed = [ 1 ];", "own.conf:2: unconfirmed: found an integer");
}

static void stored_as_names_the_state_file(void **state)
{
	(void)state;
	assert_string_equal(load(ON_BASE, "")->state_name, "node-1");
	assert_string_equal(load(ON_BASE "stored_as = 'old';", "name = 'pump';")->state_name,
	                    "pump@old");
	expect_mistake(ON_BASE "stored_as = '../x';", "own.conf:2: stored_as: not a plain name");
	expect_mistake(ON_BASE "stored_as = '';", "own.conf:2: stored_as: not a plain name");
}

static void the_text_has_the_bases_in_it(void **state)
{
	struct config *before;

	(void)state;
	save("middle.conf", ON_BASE "inputs = ({ instance = 71; remove = true; });");
	load("base = 'middle.conf';", "");
	before = config_hold(config);
	save("middle.conf", "# Only a comment is new.\n" ON_BASE
	                    "inputs = ({ remove = true; instance = 0x47; });");
	assert_true(config_text_is_twin(before->nodes, load("base = 'middle.conf';", "")));
	save("middle.conf", ON_BASE);
	assert_false(config_text_is_twin(before->nodes, load("base = 'middle.conf';", "")));

	assert_int_equal(unlink("middle.conf"), 0);
	assert_true(config_text_is_twin(before->nodes, load(before->nodes->description->text, "")));
	config_free(before);
}

static void the_shipped_identities_are_listed(void **state)
{
	struct shipped_profile list[CATALOGUE_MOST_NAMES];
	const size_t count = shipped_profiles_list(list, CATALOGUE_MOST_NAMES);
	size_t at = 0;

	(void)state;
	while (at < count && strcmp(list[at].name, "odva-drive") != 0)
		at++;
	assert_true(at < count);
	assert_int_equal(list[at].device_type, 2); /* ODVA's AC drive */
	assert_int_equal(list[at].product_code, SHIPPED_UNKNOWN);
	assert_int_equal(shipped_profiles_list(list, 1), 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(groups_merge_by_key),
		cmocka_unit_test(the_name_of_a_number_goes_with_the_number),
		cmocka_unit_test(assemblies_are_replaced_added_and_removed),
		cmocka_unit_test(objects_merge_and_attributes_are_replaced),
		cmocka_unit_test(mistakes_in_merging),
		cmocka_unit_test(a_mistake_in_a_base_names_both_files),
		cmocka_unit_test(a_path_starts_from_the_file_that_names_it),
		cmocka_unit_test(circles_and_long_chains_are_refused),
		cmocka_unit_test(defaults_yield_to_the_node),
		cmocka_unit_test(a_chosen_default_cannot_be_removed_unnoticed),
		cmocka_unit_test(an_unknown_identity_is_asked_for_until_someone_gives_it),
		cmocka_unit_test(unconfirmed_sentences_add_up),
		cmocka_unit_test(stored_as_names_the_state_file),
		cmocka_unit_test(the_text_has_the_bases_in_it),
		cmocka_unit_test(the_shipped_identities_are_listed),
	};

	return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
