#include "devicenet-master/script/statements.h"

#include <string.h>

#include "cip/codes.h"
#include "devicenet-master/data/digits.h"
#include "time/compare.h"

#define POLL_PERIOD_US 50000
#define CHANGE_PERIOD_US 250000
#define LEAST_DEFAULT_EPR_US 250000 /* so that a busy test machine trips no watchdog */
#define LAST_VALID_ID 0x7FF

bool statement_heading(struct script *script, struct words *words, struct step *step)
{
	struct phrase text = { 0 };

	(void)script;
	while (words_peek(words))
		phrase_add(&text, "%s%s", text.length ? " " : "", words->list[words->next++].text);
	step->value = value_of_bytes((const uint8_t *)text.text, text.length);
	return text.length > 0 || words_wanted(words, "a text");
}

bool statement_wait(struct script *script, struct words *words, struct step *step)
{
	(void)script;
	return words_time(words, &step->for_us);
}

static bool take_optional_time(struct words *words, const char *keyword, uint64_t *time_us)
{
	if (!words_accept(words, keyword))
		return true;
	return words_time(words, time_us) &&
	       (*time_us > 0 || problem_set(words->problem, "\"%s\" needs some time", keyword));
}

static bool take_failure(struct words *words, struct expected_failure *failure)
{
	struct phrase copy;
	char *additional;
	const char *text;

	if (!words_accept(words, "fails"))
		return true;
	failure->outcome = words_accept(words, "no-answer") ? MASTER_NO_ANSWER : MASTER_ERROR;
	if (failure->outcome == MASTER_NO_ANSWER)
		return true;
	if (!words_text(words, "an error such as 0x0E or no-answer", &text))
		return false;
	copy = phrase_of("%s", text);
	additional = copy.text;
	if (!operand_find_code(strsep(&additional, "/"), names_errors, "error", &failure->general,
	                       words->problem))
		return false;
	failure->has_additional = additional;
	return !additional ||
	       operand_find_code(additional, (const struct cip_choice[]){ { 0 } },
	                         "additional code", &failure->additional, words->problem);
}

static uint8_t take_connection(struct words *words)
{
	for (const struct cip_choice *bit = names_choice_bits; bit->text; bit++)
		if (words_accept(words, bit->text))
			return (uint8_t)(1U << bit->value);
	return 0;
}

bool script_take_route(struct words *words, enum master_route *route)
{
	if (words_accept(words, "auto"))
		*route = MASTER_UCMM_FIRST;
	else if (words_accept(words, "ucmm"))
		*route = MASTER_UCMM_ONLY;
	else if (words_accept(words, "group2"))
		*route = MASTER_GROUP2_ONLY;
	else
		return words_wanted(words, "auto, ucmm or group2");
	return true;
}

bool statement_connect(struct script *script, struct words *words, struct step *step)
{
	(void)script;
	return script_take_route(words, &step->route) &&
	       take_optional_time(words, "within", &step->within_us) &&
	       (step->within_us || take_failure(words, &step->failure));
}

bool statement_allocation(struct script *script, struct words *words, struct step *step)
{
	(void)script;
	for (uint8_t bit; (bit = take_connection(words));)
		step->choice |= bit;
	if (step->kind == STEP_ALLOCATE && !take_optional_time(words, "within", &step->within_us))
		return false;
	if (!step->within_us && !take_failure(words, &step->failure))
		return false;
	if (!step->choice && (step->kind == STEP_ALLOCATE || step->failure.outcome))
		step->choice = DN_CHOICE_EXPLICIT;
	return !words_peek(words) ||
	       words_wanted(words, "explicit, poll, strobe, multicast, cos, cyclic or no-ack");
}

bool statement_get(struct script *script, struct words *words, struct step *step)
{
	if (!operand_take_attribute(words, script->sheet, &step->operand))
		return false;
	step->request = client_attribute_request(step->operand.path, NULL);
	return take_failure(words, &step->failure);
}

bool statement_set(struct script *script, struct words *words, struct step *step)
{
	const struct operand *operand = &step->operand;
	struct value value;

	if (!operand_take_attribute(words, script->sheet, &step->operand))
		return false;
	if (operand->untyped)
		return words_wanted(words, "the attribute's type, such as usint, uint, int, "
		                           "string or bytes");
	words_accept(words, "=");
	if (!operand_take_value(words, &operand->format, &value) ||
	    !take_failure(words, &step->failure))
		return false;
	step->request = client_attribute_request(operand->path, &value);
	return !operand->parameter || step->failure.outcome ||
	       operand_check_setting(operand->parameter, &value, words->problem);
}

bool statement_service(struct script *script, struct words *words, struct step *step)
{
	struct master_request *request = &step->request;
	struct cip_writer writer = { .data = request->data.bytes, .capacity = VALUE_CAPACITY };
	struct value_format format = { 0 };
	struct attribute_path path;
	struct value value;
	const char *code;

	(void)script;
	if (!words_text(words, "a service such as 0x05 or reset", &code) ||
	    !operand_find_code(code, names_services, "service", &request->service,
	                       words->problem) ||
	    !operand_take_object(words, &path))
		return false;
	if (request->service & CIP_RESPONSE)
		return problem_set(words->problem, "a service is at most 0x7F");
	request->class_id = path.class_id;
	request->instance = path.instance;
	while (words_accept_type(words, &format.type)) {
		if (!operand_take_value(words, &format, &value))
			return false;
		cip_write_bytes(&writer, value.bytes, value.size);
	}
	if (writer.overrun)
		return problem_set(words->problem, "more than %d bytes of data", VALUE_CAPACITY);
	request->data.size = writer.size;
	step->checks_reply = words_accept(words, "returns");
	if (step->checks_reply)
		return words_bytes(words, &step->reply);
	return take_failure(words, &step->failure) &&
	       (!words_peek(words) || words_wanted(words, "a type and a value, such as usint 1"));
}

struct io_plan script_io_plan(uint8_t choice, uint64_t period_us)
{
	if (!period_us)
		period_us = choice & MASTER_CHANGE ? CHANGE_PERIOD_US : POLL_PERIOD_US;
	return (struct io_plan){
		.choice = choice,
		.period_us = period_us,
		.epr_us = time_later(period_us, LEAST_DEFAULT_EPR_US),
	};
}

static bool take_assembly(struct words *words, uint16_t *assembly)
{
	const struct word *word = words_peek(words);
	uint32_t number;

	if (!word || !digits_integer(word->text, UINT16_MAX, &number) || number == 0)
		return words_wanted(words, "an assembly from 1 to 65535");
	*assembly = (uint16_t)number;
	words->next++;
	return true;
}

bool script_take_size(struct words *words, struct io_size *size)
{
	uint32_t bytes;

	if (!words_integer(words, "a number of bytes", CIP_MAX_DATA, &bytes))
		return false;
	*size = (struct io_size){ true, (uint16_t)bytes };
	return true;
}

static bool take_io_option(struct words *words, struct io_plan *plan)
{
	const bool change = plan->choice & MASTER_CHANGE;
	const bool strobe = plan->choice & DN_CHOICE_STROBE;

	if (words_accept(words, "every"))
		return words_milliseconds(words, 1, &plan->period_us);
	if (words_accept(words, "epr"))
		return words_milliseconds(words, 0, &plan->epr_us);
	if (words_accept(words, "input"))
		return take_assembly(words, &plan->input_assembly);
	if (!strobe && words_accept(words, "output"))
		return take_assembly(words, &plan->output_assembly);
	if (words_accept(words, "input-size"))
		return script_take_size(words, &plan->input_size);
	if (!strobe && words_accept(words, "output-size"))
		return script_take_size(words, &plan->output_size);
	if (words_accept(words, "short")) {
		plan->takes_short_inputs = true;
		return true;
	}
	if (change && words_accept(words, "inhibit"))
		return words_milliseconds(words, 0, &plan->inhibit_us);
	if (change && words_accept(words, "no-ack")) {
		plan->choice |= DN_CHOICE_NO_ACKS;
		return true;
	}
	if (change)
		return words_wanted(words, "every, epr, input, output, input-size, output-size, "
		                           "short, inhibit or no-ack");
	return words_wanted(words,
	                    strobe ? "every, epr, input, input-size or short"
	                           : "every, epr, input, output, input-size, output-size or short");
}

bool statement_open(struct script *script, struct words *words, struct step *step)
{
	struct io_plan *plan = &step->plan;
	struct io_plan usual;

	(void)script;
	*plan = (struct io_plan){ .choice = step->choice, .epr_us = MASTER_NEVER };
	while (words_peek(words))
		if (!take_io_option(words, plan))
			return false;
	usual = script_io_plan(plan->choice, plan->period_us);
	plan->period_us = usual.period_us;
	if (plan->epr_us == MASTER_NEVER)
		plan->epr_us = usual.epr_us;
	return true;
}

static bool has_terms(const struct words *words, const struct step *step)
{
	return (step->kind == STEP_OUTPUT || step->kind == STEP_EXPECT_INPUT) &&
	       step->operand.part == OPERAND_WHOLE && terms_follow(words);
}

static bool take_terms(struct script *script, struct words *words, struct step *step)
{
	step->terms = terms_check(words, step->kind == STEP_OUTPUT, script->sheet,
	                          script->layouts ? &script->layouts->shipped : NULL);
	script->named_nodes |= step->nodes;
	return step->terms != NULL;
}

bool statement_output(struct script *script, struct words *words, struct step *step)
{
	if (words_accept(words, "strobe")) {
		step->kind = STEP_OUTPUT_STROBE;
		step->operand.format.type = CIP_BOOL;
	} else if (!operand_take_field(words, &step->operand)) {
		return false;
	}
	if (has_terms(words, step))
		return take_terms(script, words, step);
	words_accept(words, "=");
	if (!operand_take_value(words, &step->operand.format, &step->value))
		return false;
	return step->operand.offset + step->value.size <= CIP_MAX_DATA ||
	       problem_set(words->problem, "outputs have at most %d bytes", CIP_MAX_DATA);
}

static bool read_pattern(const char *text, bool wildcards, struct frame_pattern *pattern)
{
	const int64_t id = digits_hex(text, 3);
	struct dn_frame *frame = &pattern->frame;

	if (id < 0 || id > LAST_VALID_ID)
		return false;
	frame->id = (uint16_t)id;
	pattern->any_data = text[3] == '\0';
	if (text[3] != '#')
		return pattern->any_data && wildcards;
	for (text += 4; *text; text += text[2] == '.' ? 3 : 2) {
		if (frame->size == DN_FRAME_DATA)
			return false;
		if (wildcards && strncasecmp(text, "xx", 2) == 0)
			pattern->any_bytes |= (uint8_t)(1U << frame->size++);
		else if (digits_hex(text, 2) >= 0)
			frame->data[frame->size++] = (uint8_t)digits_hex(text, 2);
		else
			return false;
	}
	return true;
}

static bool take_pattern(struct words *words, struct step *step)
{
	const struct word *word = words_peek(words);

	if (!word || !read_pattern(word->text, step->kind != STEP_SEND, &step->pattern))
		return words_wanted(words, "a frame such as 42C#000E010101, of at most 8 bytes");
	words->next++;
	return true;
}

bool statement_send(struct script *script, struct words *words, struct step *step)
{
	(void)script;
	return take_pattern(words, step);
}

static bool take_subject(struct script *script, struct words *words, struct step *step)
{
	const size_t first = words->next;

	step->choice = take_connection(words);
	if (words_accept(words, "input")) {
		step->kind = STEP_EXPECT_INPUT;
		return operand_take_field(words, &step->operand);
	}
	step->choice = 0;
	words->next = first;
	return operand_take_attribute(words, script->sheet, &step->operand);
}

bool statement_expect(struct script *script, struct words *words, struct step *step)
{
	if (words_accept(words, "no")) {
		step->kind = STEP_EXPECT_NO_FRAME;
		return (words_accept(words, "frame") || words_wanted(words, "\"frame\"")) &&
		       take_pattern(words, step) &&
		       take_optional_time(words, "for", &step->for_us) &&
		       (step->for_us || words_wanted(words, "\"for\" and a time"));
	}
	if (words_accept(words, "frame")) {
		step->kind = STEP_EXPECT_FRAME;
		return take_pattern(words, step) &&
		       take_optional_time(words, "within", &step->within_us);
	}
	if (words_accept(words, "lost")) {
		step->kind = STEP_EXPECT_LOST;
		return take_optional_time(words, "within", &step->within_us);
	}
	return take_subject(script, words, step) &&
	       (has_terms(words, step) ? take_terms(script, words, step)
	                               : condition_take(words, &step->operand, &step->condition)) &&
	       take_optional_time(words, "within", &step->within_us) &&
	       take_optional_time(words, "for", &step->for_us);
}
