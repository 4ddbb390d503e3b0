/* The files and the commands that devicenetd reads. Whatever it accepts is then put to use. */
#include "fuzz/fuzz.h"

#include "common/control/request.h"
#include "common/file/crc32.h"
#include "common/map/map_file.h"
#include "common/map/register_text.h"
#include "common/settings/text.h"
#include "devicenet-master/eds/sheet.h"
#include "devicenetd/offline/eds_writer.h"
#include "devicenetd/offline/summary.h"
#include "devicenetd/state/debt_format.h"
#include "devicenetd/state/format.h"

#include <stdlib.h>
#include <string.h>

/* The canonical form of any settings reads back as itself. */
static struct settings *parse_settings(struct cip_reader input)
{
	struct problem problem = { 0 };
	struct settings *settings = settings_parse(FUZZ_FILE, input.next, input.left, &problem);
	struct settings *reread;
	char *text, *again;

	if (!settings) {
		fuzz_check_refusal(&problem);
		return NULL;
	}
	text = settings_text(settings_root(settings), NULL, NULL);
	reread = settings_parse(FUZZ_FILE, text, strlen(text), &problem);
	assert(reread);
	again = settings_text(settings_root(reread), NULL, NULL);
	assert(strcmp(text, again) == 0);
	settings_free(reread);
	free(again);
	free(text);
	return settings;
}

static void check_summary(const struct config *config)
{
	struct fuzz_output output;
	const bool printed = summary_print(fuzz_output_open(&output), config);

	assert(printed);
	fuzz_check_printable(fuzz_output_close(&output));
	free(output.text);
}

/* The master finds no mistake in the node's EDS. */
static void check_eds(const struct node_config *node)
{
	struct fuzz_output output;
	const bool printed = eds_writer_print(fuzz_output_open(&output), node);
	struct problem problem = { 0 };
	struct sheet *sheet;
	char *text;

	fuzz_output_close(&output);
	text = fuzz_text(
		(struct cip_reader){ .next = (uint8_t *)output.text, .left = output.size });
	assert(printed && text);
	sheet = sheet_parse("eds", text, &problem);
	if (sheet && sheet->flaw_count > 0)
		sheet_flaw_problem(sheet, 0, &problem);
	if (!sheet || sheet->flaw_count > 0)
		printf("%s\n%s\n", problem.text, problem.quote);
	assert(sheet && sheet->flaw_count == 0);
	assert(sheet->identity.product_code == node->node.identity.product_code);
	sheet_free(sheet);
	free(text);
	free(output.text);
}

/* --stop-starters reads a description's text without its bases, and must get the same. */
static void check_description(const struct description *description)
{
	struct problem problem = { 0 };
	struct settings *settings =
		settings_parse(FUZZ_FILE, description->text, strlen(description->text), &problem);
	struct custom_file *list = NULL;
	const struct description *again;

	assert(settings && !settings_member(settings_root(settings), "base"));
	again = custom_file_read(settings_root(settings), FUZZ_FILE, &list, &problem);
	assert(again && strcmp(again->text, description->text) == 0);
	custom_file_free_all(list);
	settings_free(settings);
}

void fuzz_config(struct cip_reader input)
{
	struct problem problem = { 0 };
	struct settings *settings = parse_settings(input);
	struct config *config;

	if (!settings)
		return;
	config = config_from_settings(settings, FUZZ_FILE, &problem);
	settings_free(settings);
	if (!config) {
		fuzz_check_refusal(&problem);
		return;
	}
	check_summary(config);
	if (config->nodes[0].description)
		check_description(config->nodes[0].description);
	check_eds(&config->nodes[0]);
	fuzz_drive_node(&config->nodes[0], NULL, fuzz_stock_events());
	config_free(config);
}

void fuzz_check_description(const char *text)
{
	struct problem problem = { 0 };
	struct fuzz_output file;
	struct settings *settings;
	struct config *config;

	fprintf(fuzz_output_open(&file),
	        "bus = { interface = \"can0\"; }; nodes = ({ mac_id = 5; profile = \"custom\"; "
	        "backend = { type = \"sim\"; }; description = { %s }; });",
	        text);
	fuzz_output_close(&file);
	settings = settings_parse(FUZZ_FILE, file.text, file.size, &problem);
	config = settings ? config_from_settings(settings, FUZZ_FILE, &problem) : NULL;
	if (!config)
		printf("%s\n%s\n", problem.text, problem.quote);
	assert(config);
	check_eds(&config->nodes[0]);
	config_free(config);
	settings_free(settings);
	free(file.text);
}

void fuzz_map(struct cip_reader input)
{
	struct problem problem = { 0 };
	struct settings *settings = parse_settings(input);
	struct modbus_map map;

	if (!settings)
		return;
	if (map_file_read(settings, &map, &problem)) {
		fuzz_drive_line(&map, fuzz_stock_events());
		fuzz_play_map(&map);
	} else {
		fuzz_check_refusal(&problem);
	}
	settings_free(settings);
}

static void check_state(const char *text, size_t length, const struct node_config *node)
{
	char again[STATE_TEXT_SIZE];
	struct cip_image image;

	if (state_parse(text, length, &image) != STATE_GOOD) {
		assert(image.size == 0);
		return;
	}
	assert(state_format(image.bytes, image.size, again) == length);
	assert(memcmp(again, text, length) == 0);
	fuzz_drive_node(node, &image, fuzz_stock_events());
}

/* The first byte chooses a node. The rest is tried as it is, and with a checksum that fits. */
void fuzz_state(struct cip_reader input)
{
	const struct node_config *node = fuzz_example_node(cip_read_u8(&input));
	struct fuzz_output sealed;

	check_state((const char *)input.next, input.left, node);
	fwrite(input.next, 1, input.left, fuzz_output_open(&sealed));
	fprintf(sealed.file, "crc32 %08X\n", crc32_update(0, input.next, input.left));
	fclose(sealed.file);
	check_state(sealed.text, sealed.size, node);
	free(sealed.text);
}

/* What is accepted is fit to be sent to a starter, and means the same when it is written again. */
static void check_debts(const char *text, size_t length)
{
	static struct debt_list list, again;
	static char first[DEBT_TEXT_SIZE], second[DEBT_TEXT_SIZE];
	bool is_readable;

	if (!debt_parse(text, length, &list)) {
		assert(list.count == 0 && !list.is_final);
		return;
	}
	for (const struct debt *debt = list.debts; debt < list.debts + list.count; debt++) {
		assert(debt->owed.outputs >> STARTER_OUTPUT_COUNT == 0);
		assert(strlen(debt->node) < sizeof(debt->node) &&
		       strlen(debt->port) < sizeof(debt->port));
	}
	is_readable = debt_parse(first, debt_format(&list, first), &again);
	assert(is_readable && again.count == list.count);
	debt_format(&again, second);
	assert(strcmp(first, second) == 0);
}

/* It is tried as it is, and with a checksum that fits. */
void fuzz_debts(struct cip_reader input)
{
	struct fuzz_output sealed;

	check_debts((const char *)input.next, input.left);
	fwrite(input.next, 1, input.left, fuzz_output_open(&sealed));
	fprintf(sealed.file, "crc32 %08X\n", crc32_update(0, input.next, input.left));
	fclose(sealed.file);
	check_debts(sealed.text, sealed.size);
	free(sealed.text);
}

/* The value is one that the point can have, and it means the same when it is typed as shown. */
static void check_setting(const struct control_request *request)
{
	const struct starter_point_info *info = &starter_points[request->point];
	struct control_request again = { 0 };
	struct problem problem;
	char text[CONTROL_REQUEST_LIMIT];
	const int length = snprintf(text, sizeof(text), "set 5 %s %.*f", info->name, info->decimals,
	                            control_value_in_units(request->point, request->value));
	const bool parsed = control_request_parse(text, (size_t)length, &again, &problem);

	assert(request->value >= info->min && request->value <= info->max);
	assert(parsed && again.point == request->point && again.value == request->value);
}

/* It is one register on the wire, and the same again when it is typed as shown. */
static void check_register(const struct control_request *request)
{
	const struct modbus_span *span = &request->span;
	char name[MAP_FILE_REGISTER_SIZE], text[CONTROL_REQUEST_LIMIT];
	struct control_request again = { 0 };
	struct problem problem;
	int length;
	bool parsed;

	assert(span->count == 1 && span->table != MODBUS_TABLE_TASKS);
	map_file_name_register(span, name);
	length = snprintf(text, sizeof(text), "get 5 %.*s", (int)strcspn(name, " "), name);
	parsed = control_request_parse(text, (size_t)length, &again, &problem);
	assert(parsed && again.verb == CONTROL_READ && modbus_span_contains(span, &again.span));
}

void fuzz_control(struct cip_reader input)
{
	struct problem problem = { 0 };
	struct control_request request;

	if (!control_request_parse(input.next, input.left, &request, &problem)) {
		assert(problem.text[0]);
		return;
	}
	/* Nothing that acts on a starter is aimed at all of them by default. */
	assert(request.node[0] || request.verb == CONTROL_STATUS ||
	       request.verb == CONTROL_EVENTS || request.verb == CONTROL_RELOAD);
	if (request.verb == CONTROL_GET || request.verb == CONTROL_SET ||
	    request.verb == CONTROL_SWITCH)
		assert(request.point < POINT_COUNT && request.point != POINT_REGISTER);
	if (request.verb == CONTROL_SET)
		check_setting(&request);
	if (request.verb == CONTROL_READ)
		check_register(&request);
}
