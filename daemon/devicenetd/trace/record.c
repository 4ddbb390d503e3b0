#include "devicenetd/trace/record.h"

#include "devicenetd/control/records.h"
#include "devicenetd/explain/exception.h"
#include "devicenetd/explain/point.h"
#include "devicenetd/explain/wire.h"

json_t *trace_record_heading(const struct tracer *tracer, const struct node *node)
{
	const struct node_config *config = node->spec.origin;
	char backend[MODBUS_CONFIG_TEXT_SIZE];
	struct problem text;

	problem_set(&text, "%s (%s): showing %s%s", node->spec.name,
	            modbus_config_describe(&config->modbus, backend),
	            tracer->shows_all ? "all traffic" : "writes, failures and changes",
	            node->line && node->line->is_open ? "" : ", once the port is open");
	return json_pack("{so}", "tracing", control_record_text(text.text));
}

/* "start: write 0x0001 to 40002 (holding 1)" */
static const char *explain_request(const struct modbus_map *map,
                                   const struct modbus_transaction *transaction,
                                   struct problem *text)
{
	const struct modbus_request *request = &transaction->request;
	const enum starter_point purpose = transaction->purpose;
	struct problem span, words, meaning;

	*text = (struct problem){ 0 };
	if (purpose != POINT_COUNT && purpose != POINT_REGISTER)
		problem_set(text, "%s: ", starter_points[purpose].name);
	explain_span(&request->span, &span);
	if (!request->write) {
		problem_append(text, "read %s", span.text);
		return text->text;
	}
	problem_append(text, "write %s to %s",
	               explain_words(&request->span, request->words, &words), span.text);
	if (explain_registers(map, &request->span, request->words, NULL, &meaning)[0])
		problem_append(text, ": %s", meaning.text);
	return text->text;
}

static const char *explain_timeout(const struct node_spec *spec,
                                   const struct modbus_transaction *transaction)
{
	const enum modbus_medium medium = spec->port.wire.medium;

	/* Nothing else ends the wait early. */
	if (transaction->ended_us - transaction->began_us < spec->unit.timeout_us)
		return medium == MODBUS_SERIAL ? "no reply, because the port is lost"
		                               : "no reply, because there is no connection";
	switch (transaction->trouble) {
	case MODBUS_TROUBLE_STRAY_BYTES:
		return "no reply, only garbled bytes";
	case MODBUS_TROUBLE_ECHO:
		return explain_echo(medium);
	case MODBUS_TROUBLE_NO_ECHO:
		return "no echo, though echo is true";
	case MODBUS_TROUBLE_LATE_REPLY:
		return "no reply, only a late one to an earlier request";
	default:
		return "no reply";
	}
}

static const char *explain_reply(const struct node_spec *spec, const struct traced *traced,
                                 struct problem *text)
{
	const struct modbus_request *request = &traced->transaction.request;
	const struct modbus_reply *reply = &traced->transaction.reply;

	if (reply->outcome == MODBUS_TIMED_OUT)
		problem_set(text, "%s", explain_timeout(spec, &traced->transaction));
	else if (reply->outcome == MODBUS_DOUBTFUL)
		problem_set(text,
		            "not believed, because it may be the reply to an earlier request");
	else if (reply->exception)
		problem_set(text, "exception %u (%s)", reply->exception,
		            explain_exception(reply->exception).name);
	else if (reply->is_altered)
		problem_set(text, "acknowledged, but with the value 0x%04X", reply->words[0]);
	else if (request->write)
		problem_set(text, "acknowledged");
	else if (!explain_registers(spec->unit.map, &request->span, reply->words,
	                            traced->has_before ? traced->before : NULL, text)[0])
		explain_words(&request->span, reply->words, text);
	return text->text;
}

static json_t *values_record(const struct modbus_transaction *transaction)
{
	const struct modbus_request *request = &transaction->request;
	const uint16_t *words = request->write ? request->words : transaction->reply.words;
	json_t *list;

	if (!request->write && transaction->reply.outcome != MODBUS_ANSWERED)
		return json_null();
	list = json_array();
	for (unsigned i = 0; i < request->span.count; i++)
		json_array_append_new(list, json_integer(words[i]));
	return list;
}

static json_t *transaction_record(const struct node_spec *spec, const struct traced *traced)
{
	static const char *const outcomes[] = {
		[MODBUS_ANSWERED] = "answered",
		[MODBUS_REJECTED] = "exception",
		[MODBUS_DOUBTFUL] = "doubtful",
		[MODBUS_TIMED_OUT] = "no_reply",
	};
	const struct modbus_transaction *transaction = &traced->transaction;
	const struct modbus_request *request = &transaction->request;
	const uint8_t exception = transaction->reply.exception;
	struct problem sent, heard, asked, answered;

	return json_pack(
		"{so sf ss? si si si so ss so ss ss ss ss}", "time",
		control_record_time(traced->began_wall_us), "duration_ms",
		(double)(transaction->ended_us - transaction->began_us) / 1000, "point",
		transaction->purpose < POINT_COUNT ? starter_points[transaction->purpose].name
						   : NULL,
		"function", modbus_rtu_function(request), "address", request->span.address, "count",
		request->span.count, "values", values_record(transaction), "outcome",
		outcomes[transaction->reply.outcome], "exception",
		exception ? json_integer(exception) : json_null(), "sent",
		explain_bytes(transaction->sent.bytes, transaction->sent.size, &sent), "heard",
		explain_bytes(transaction->heard.bytes, transaction->heard.size, &heard), "request",
		explain_request(spec->unit.map, transaction, &asked), "reply",
		explain_reply(spec, traced, &answered));
}

json_t *trace_record_next(struct tracer *tracer, const struct node *node)
{
	const struct traced *traced = tracer_take(tracer);
	const json_int_t dropped = (json_int_t)tracer->dropped;

	if (traced)
		return transaction_record(&node->spec, traced);
	tracer->dropped = 0;
	return dropped > 0 ? json_pack("{sI}", "dropped", dropped) : NULL;
}
