/* The files that devicenet-master reads. */
#include "fuzz/fuzz.h"

#include "devicenet-master/commands/backup.h"
#include "devicenet-master/describe/describe.h"
#include "devicenet-master/eds/members.h"
#include "devicenet-master/logs/candump.h"
#include "devicenet-master/replay/plan.h"
#include "devicenet-master/replay/rules.h"
#include "devicenet-master/script/script.h"

#include <stdlib.h>
#include <string.h>

static unsigned line_count(const char *text)
{
	unsigned count = 0;

	for (; (text = strchr(text, '\n')); text++)
		count++;
	return count;
}

static void check_member(void *context, const struct member *member)
{
	const struct sheet_assembly *assembly = context;
	const struct value data = { 3, { 0x81, 0xFF, 0x7E } };
	const struct value value = member_value(member, &data);

	assert(member->bit_count > 0 &&
	       member->first_bit + member->bit_count <= 8 * assembly->size);
	fuzz_check_printable(member->name);
	fuzz_check_printable(value_text(&member->format, &value).text);
}

/* Whatever describe prints, the daemon accepts. */
static void check_describe(const struct describe_sources *sources)
{
	struct problem problem = { 0 };
	struct fuzz_output output;
	const enum describe_result result = describe(sources, fuzz_output_open(&output), &problem);

	fuzz_check_printable(fuzz_output_close(&output));
	if (result == DESCRIBE_REFUSED)
		assert(output.size == 0 && problem.text[0]);
	else
		fuzz_check_description(output.text);
	free(output.text);
}

static void describe_log(struct cip_reader input)
{
	FILE *in = fmemopen((void *)input.next, input.left, "r");
	struct problem problem = { 0 };
	struct answers answers = { 0 };
	const struct describe_sources sources = {
		.sheet = input.left % 4 == 0 ? fuzz_micro2_sheet() : NULL,
		.log = &answers,
		.force = true,
	};

	assert(in);
	if (answers_from_log(&answers, &(struct log_source){ in, FUZZ_FILE, NULL },
	                     input.left & 1 ? ANSWERS_ONLY_NODE : 5, &problem))
		check_describe(&sources);
	else
		fuzz_check_refusal(&problem);
	answers_free(&answers);
	fclose(in);
}

static void check_sheet(const struct sheet *sheet)
{
	const unsigned lines = line_count(sheet->text);
	struct problem problem;

	for (size_t i = 0; i < sheet->flaw_count && i < SHEET_KEPT_FLAWS; i++) {
		assert(sheet->flaws[i].line >= 1 && sheet->flaws[i].line <= lines);
		sheet_flaw_problem(sheet, i, &problem);
		fuzz_check_refusal(&problem);
	}
	fuzz_check_printable(sheet->product_name);
	check_describe(&(struct describe_sources){ .sheet = sheet });
	for (size_t i = 0; i < sheet->parameter_count; i++) {
		const struct sheet_parameter *parameter = &sheet->parameters[i];
		const struct phrase name = phrase_of("Param%u", parameter->number);

		assert(sheet_find(sheet, name.text, &problem) == parameter);
		fuzz_check_printable(parameter->name);
		fuzz_check_printable(sheet_allowed_text(parameter).text);
	}
	for (size_t i = 0; i < sheet->assembly_count; i++)
		members_visit(sheet, &sheet->assemblies[i], check_member, &sheet->assemblies[i]);
}

void fuzz_eds(struct cip_reader input)
{
	struct problem problem = { 0 };
	char *text = fuzz_text(input);
	struct sheet *sheet = text ? sheet_parse(FUZZ_FILE, text, &problem) : NULL;

	if (sheet)
		check_sheet(sheet);
	else if (text)
		fuzz_check_refusal(&problem);
	sheet_free(sheet);
	free(text);
}

/* When the step runs, an assembly either has its names or refuses them with a reason. */
static void check_terms(const struct step *step)
{
	for (size_t i = 0; step->terms && i < step->sheet->assembly_count; i++) {
		const struct layout layout = { step->sheet, &step->sheet->assemblies[i] };
		struct problem problem = { 0 };
		struct terms terms;

		if (terms_bind(step->terms, &layout, &terms, &problem))
			assert(terms.count > 0 && terms.count <= TERMS_LIMIT);
		else
			assert(problem.text[0]);
	}
}

static void check_steps(const struct script *script)
{
	const unsigned lines = line_count(script->text);
	unsigned line = 1;

	assert(script->step_count > 0);
	for (size_t i = 0; i < script->step_count; i++) {
		const struct step *step = &script->steps[i];

		assert(step->line >= line && step->line <= lines);
		line = step->line;
		check_terms(step);
		assert(!(step->nodes & NODE_BIT(script->own_mac_id)));
		if (step->kind == STEP_SEND || step->kind == STEP_EXPECT_FRAME)
			assert(step->pattern.frame.id <= CAN_SFF_MASK &&
			       step->pattern.frame.size <= DN_FRAME_DATA);
	}
}

void fuzz_script(struct cip_reader input)
{
	struct problem problem = { 0 };
	struct script script = { .sheet = fuzz_micro2_sheet() };
	char *text = fuzz_text(input);

	if (text && script_parse(&script, FUZZ_FILE, text, &problem))
		check_steps(&script);
	else if (text)
		fuzz_check_refusal(&problem);
	script_free(&script);
	free(text);
}

/* No saved file can move a motor, or write what the EDS forbids. */
void fuzz_backup(struct cip_reader input)
{
	struct problem problem = { 0 };
	struct backup backup = { .sheet = fuzz_micro2_sheet() };
	char *text = fuzz_text(input);

	if (text && !backup_parse(&backup, FUZZ_FILE, text, &problem))
		fuzz_check_refusal(&problem);
	for (size_t i = 0; i < backup.entry_count; i++) {
		const struct backup_entry *entry = &backup.entries[i];

		assert(backup.has_product && sheet_is_setting(entry->parameter));
		assert(sheet_allows(entry->parameter, &entry->value));
	}
	free(backup.entries);
	free(text);
}

/* A frame that has been read prints as itself. */
static void check_log_line(char *text)
{
	struct log_record line, again;
	struct phrase printed;
	enum record_kind result = candump_parse(text, &line);

	if (result != RECORD_FRAME)
		return;
	printed = candump_text(&line.frame);
	result = candump_parse(printed.text, &again);
	assert(result == RECORD_FRAME && again.frame.can_id == line.frame.can_id);
	assert(line.frame.can_id & CAN_RTR_FLAG ||
	       memcmp(&again.frame, &line.frame, sizeof(line.frame)) == 0);
}

static void check_decoding(FILE *in, size_t variant)
{
	struct decoder *decoder = calloc(1, sizeof(*decoder));
	struct problem problem = { 0 };
	struct fuzz_output output;

	assert(decoder);
	decoder->hide_repeats = variant & 1;
	decoder->match.sheet = variant & 2 ? fuzz_micro2_sheet() : NULL;
	if (!decoder_print_log(decoder, &(struct log_source){ in, FUZZ_FILE, NULL },
	                       fuzz_output_open(&output), &problem))
		fuzz_check_refusal(&problem);
	fuzz_check_printable(fuzz_output_close(&output));
	free(output.text);
	free(decoder);
}

/* No log can make a replay send a command that it was not told to send. */
static void check_replay_step(const struct plan *plan, uint8_t mac_id,
                              const struct replay_step *step)
{
	const enum request_effect effect = rules_effect(&step->request);

	assert(plan->with_outputs || step->kind != REPLAY_OUTPUT);
	assert(step->pause_us <= PLAN_LONGEST_PAUSE_US);
	assert(!(step->started & ~link_instances(step->held)));
	if (step->kind != REPLAY_REQUEST)
		return;
	assert(effect != EFFECT_ADDRESS && (plan->with_writes || effect != EFFECT_WRITE));
	assert(step->reply.outcome > MASTER_PENDING &&
	       plan_has_reply(plan, mac_id, step, &step->reply));
}

static void check_plan(FILE *in, size_t variant)
{
	struct plan *plan = calloc(1, sizeof(*plan));
	struct problem problem = { 0 };

	assert(plan);
	plan->wanted = UINT64_MAX;
	plan->with_outputs = variant & 1;
	plan->with_writes = variant & 2;
	if (!plan_read(plan, &(struct log_source){ in, FUZZ_FILE, NULL }, &problem))
		fuzz_check_refusal(&problem);
	FOR_EACH_NODE (mac_id, UINT64_MAX)
		for (size_t i = 0; i < plan->nodes[mac_id].step_count; i++)
			check_replay_step(plan, mac_id, &plan->nodes[mac_id].steps[i]);
	plan_free(plan);
	free(plan);
}

static bool check_item(void *context, const struct log_item *item)
{
	const struct can_frame *frame = &item->record->frame;
	unsigned *line = context;

	assert(item->line > *line && item->channel < LOG_MOST_CHANNELS);
	*line = item->line;
	fuzz_check_printable(item->record->time);
	assert(item->kind != RECORD_STATUS || strlen(item->record->status) < 4096);
	if (item->kind == RECORD_FRAME) {
		assert(frame->can_dlc <= CAN_MAX_DLEN);
		assert(frame->can_id & (CAN_EFF_FLAG | CAN_ERR_FLAG) ||
		       (frame->can_id & CAN_EFF_MASK) <= CAN_SFF_MASK);
	}
	return true;
}

/* Without the decoder, this tries many more inputs. */
void fuzz_log_format(struct cip_reader input)
{
	const struct log_source source = { fmemopen((void *)input.next, input.left, "r"), FUZZ_FILE,
		                           input.left % 8 == 0 ? "1" : NULL };
	struct problem problem = { 0 };
	unsigned line = 0;

	assert(source.in);
	if (!log_read(&source, check_item, &line, &problem))
		fuzz_check_refusal(&problem);
	log_source_close(&source);
}

void fuzz_candump(struct cip_reader input)
{
	FILE *in = fmemopen((void *)input.next, input.left, "r");
	char *lines = strndup((const char *)input.next, input.left);

	assert(in && lines);
	check_decoding(in, input.left);
	rewind(in);
	check_plan(in, input.left);
	for (char *rest = lines; rest;)
		check_log_line(strsep(&rest, "\n"));
	free(lines);
	describe_log(input);
	fclose(in);
}
