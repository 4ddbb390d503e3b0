/* Judging replies, and the words of the report. */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "devicenet-master/audit/auditor.h"

#define MOST_SHOWN 10 /* findings of one rule */
#define MOST_BYTES_SHOWN 40

static const struct rule {
	const char *name;
	enum audit_depth depth;
} rules[] = {
#define RULE(id, name, depth) { name, AUDIT_##depth },
#include "devicenet-master/audit/rules.def"
#undef RULE
};

static const char *const flags[] = { [AUDIT_WRITE] = "--write", [AUDIT_RESET] = "--write --reset" };

struct answer {
	enum master_outcome outcome;
	uint8_t general, additional;
	bool has_additional;
};

/* Takes the first of a list of answers. */
static struct answer take_answer(const char **list)
{
	struct answer answer = { .outcome = MASTER_ERROR, .additional = CIP_NO_ADDITIONAL_STATUS };
	const char *word = *list;
	char *end;

	*list += strcspn(word, " ");
	*list += strspn(*list, " ");
	if (word[0] == 'o' || word[0] == 'n')
		return (struct answer){ .outcome = word[0] == 'o' ? MASTER_OK : MASTER_NO_ANSWER };
	answer.general = (uint8_t)strtoul(word, &end, 16);
	answer.has_additional = *end == '/';
	if (answer.has_additional)
		answer.additional = (uint8_t)strtoul(end + 1, NULL, 16);
	return answer;
}

bool audit_got(const struct auditor *auditor, const char *answers)
{
	const struct master_reply *reply = &auditor->reply;

	while (*answers) {
		const struct answer answer = take_answer(&answers);

		if (answer.outcome == reply->outcome &&
		    (answer.outcome != MASTER_ERROR ||
		     (answer.general == reply->general &&
		      (!answer.has_additional || answer.additional == reply->additional))))
			return true;
	}
	return false;
}

static struct phrase answer_text(struct answer answer)
{
	const char *name = names_find(names_errors, answer.general);
	struct phrase text;

	if (answer.outcome == MASTER_TOO_LONG)
		return phrase_of("a message that was too long for its receiver");
	if (answer.outcome != MASTER_ERROR)
		return phrase_of(answer.outcome == MASTER_OK ? "success" : "no answer");
	text = phrase_of("error 0x%02X", answer.general);
	if (answer.has_additional)
		phrase_add(&text, "/0x%02X", answer.additional);
	if (name)
		phrase_add(&text, " (%s)", name);
	return text;
}

bool audit_expect(struct auditor *auditor, enum audit_rule rule, const char *answers)
{
	struct phrase wanted = { 0 };

	if (audit_got(auditor, answers))
		return true;
	/* Silence is a finding of its own. */
	if (auditor->reply.outcome == MASTER_NO_ANSWER)
		return false;
	while (*answers)
		phrase_add(&wanted, "%s%s", wanted.length ? " or " : "",
		           answer_text(take_answer(&answers)).text);
	return audit_require(auditor, rule, false, "%s", wanted.text);
}

static void add_bytes(struct phrase *text, const uint8_t *bytes, size_t size)
{
	if (size > MOST_BYTES_SHOWN)
		phrase_add(text, " with %zu bytes, %s ...", size,
		           phrase_hex(bytes, MOST_BYTES_SHOWN).text);
	else if (size > 0)
		phrase_add(text, " with %s", phrase_hex(bytes, size).text);
}

static void find_in_exchange(struct auditor *auditor, enum audit_rule rule, const char *wanted)
{
	const struct master_request *request = &auditor->request;
	const struct master_reply *reply = &auditor->reply;
	const size_t head =
		request->data.size > 0 && (request->service == CIP_GET_ATTRIBUTE_SINGLE ||
	                                   request->service == CIP_SET_ATTRIBUTE_SINGLE);
	const struct phrase place =
		head ? names_path_text(audit_path(request->class_id, request->instance,
	                                          request->data.bytes[0]))
		     : names_object_text(request->class_id, request->instance);
	struct phrase sent = names_service_text(request->service);
	struct phrase got =
		answer_text((struct answer){ reply->outcome, reply->general, reply->additional,
	                                     reply->additional != CIP_NO_ADDITIONAL_STATUS });

	add_bytes(&sent, request->data.bytes + head, request->data.size - head);
	if (reply->outcome == MASTER_OK)
		add_bytes(&got, reply->data.bytes, reply->data.size);
	audit_find(auditor, rule,
	           (struct audit_finding){ place.text, sent.text, got.text, wanted });
}

bool audit_require(struct auditor *auditor, enum audit_rule rule, bool holds, const char *wanted,
                   ...)
{
	char text[sizeof(struct phrase)];
	va_list arguments;

	if (holds || auditor->reply.outcome == MASTER_UNADDRESSABLE)
		return holds;
	va_start(arguments, wanted);
	vsnprintf(text, sizeof(text), wanted, arguments);
	va_end(arguments);
	find_in_exchange(auditor, rule, text);
	return false;
}

void audit_find(struct auditor *auditor, enum audit_rule rule, struct audit_finding finding)
{
	if (!audit_has_stopped(auditor) && ++auditor->findings[rule] <= MOST_SHOWN)
		fprintf(auditor->out, "FAIL %s: %s: sent %s; got %s; wanted %s\n", rules[rule].name,
		        finding.place, finding.sent, finding.got, finding.wanted);
}

void audit_skip(struct auditor *auditor, enum audit_rule rule, const char *what)
{
	struct phrase *skipped = &auditor->skipped[rule];

	if (!audit_has_stopped(auditor) && !strstr(skipped->text, what))
		phrase_add(skipped, "%s%s", skipped->length ? "; " : "", what);
}

bool audit_has_stopped(const struct auditor *auditor)
{
	return auditor->client->halt || auditor->stop_reason.length > 0;
}

void audit_stop(struct auditor *auditor, struct phrase reason)
{
	if (!audit_has_stopped(auditor))
		auditor->stop_reason = reason;
}

static void report_skipped(const struct auditor *auditor, enum audit_depth depth)
{
	for (size_t i = 0; i < RULE_COUNT; i++)
		if (auditor->skipped[i].length > 0)
			fprintf(auditor->out, "skipped %s: %s\n", rules[i].name,
			        auditor->skipped[i].text);
	for (enum audit_depth deeper = depth + 1; deeper <= AUDIT_RESET; deeper++) {
		fprintf(auditor->out, "skipped without %s:", flags[deeper]);
		if (deeper == AUDIT_WRITE)
			fputs(" each test that sends a Set,", auditor->out);
		for (size_t i = 0, count = 0; i < RULE_COUNT; i++)
			if (rules[i].depth == deeper)
				fprintf(auditor->out, "%s %s", count++ ? "," : "", rules[i].name);
		fputc('\n', auditor->out);
	}
}

bool audit_report(struct auditor *auditor, enum audit_depth depth)
{
	const struct client *client = auditor->client;
	unsigned long findings = 0;

	for (size_t i = 0; i < RULE_COUNT; i++) {
		findings += auditor->findings[i];
		if (auditor->findings[i] > MOST_SHOWN)
			fprintf(auditor->out, "FAIL %s: %lu more\n", rules[i].name,
			        auditor->findings[i] - MOST_SHOWN);
	}
	if (auditor->requests > 0)
		report_skipped(auditor, depth);
	if (audit_has_stopped(auditor))
		fprintf(auditor->out, "node %u: the audit did not finish: %s\n", auditor->mac_id,
		        client->halt ? client->halt_reason.text : auditor->stop_reason.text);
	if (auditor->requests > 0)
		fprintf(auditor->out,
		        "node %u: %lu finding%s in %lu requests. This is not a conformance test; "
		        "devicenet-audit(7) lists what it leaves out.\n",
		        auditor->mac_id, findings, findings == 1 ? "" : "s", auditor->requests);
	return findings == 0 && !audit_has_stopped(auditor);
}
