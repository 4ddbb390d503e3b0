/* The describe command: which sources to read. */
#include "devicenet-master/describe/describe.h"

#include "common/message/log.h"
#include "devicenet-master/commands/command.h"

static void tell(bool is_loss, const char *text)
{
	log_event(is_loss ? LOG_LEVEL_WARNING : LOG_LEVEL_INFO, NULL, "%s", text);
}

static bool take_operands(struct invocation *invocation, int *mac_id, bool *is_live)
{
	const struct options *options = &invocation->options;
	struct words *words = &invocation->operands;
	uint32_t number;

	if (words_peek(words)) {
		if (!words_integer(words, "a MAC ID", DN_MAX_MAC_ID, &number))
			return false;
		*mac_id = (int)number;
	}
	if (!words_end(words))
		return false;
	*is_live = options->live || (!options->log && *mac_id != ANSWERS_ONLY_NODE);
	if (options->live && !options->log && *mac_id == ANSWERS_ONLY_NODE)
		return problem_set(&invocation->problem, "--live needs a MAC ID");
	return options->eds || options->log || *is_live ||
	       problem_set(&invocation->problem,
	                   "describe needs --eds FILE, --log FILE or a MAC ID");
}

static bool read_log(struct answers *answers, const struct options *options, int mac_id,
                     struct problem *problem)
{
	struct log_source source;
	bool good;

	if (!log_source_open(&source, options->log, options->channel, problem))
		return false;
	good = answers_from_log(answers, &source, mac_id, problem);
	log_source_close(&source);
	return good;
}

static enum exit_status read_node(struct invocation *invocation, struct answers *answers,
                                  uint8_t mac_id)
{
	enum exit_status status;

	if (mac_id == invocation->options.settings.mac_id) {
		problem_set(&invocation->problem,
		            "%u is the master's own MAC ID; choose another with --mac", mac_id);
		return STATUS_BAD_INPUT;
	}
	status = invocation_connect(invocation);
	if (status != STATUS_SUCCESS)
		return status;
	return answers_from_node(answers, invocation->client, mac_id, invocation->sheet,
	                         &invocation->problem)
	               ? STATUS_SUCCESS
	               : STATUS_FAILURE;
}

static enum exit_status run(struct invocation *invocation, struct answers *node,
                            struct answers *log)
{
	static const enum exit_status statuses[] = {
		[DESCRIBE_COMPLETE] = STATUS_SUCCESS,
		[DESCRIBE_WITH_LOSSES] = STATUS_FAILURE,
		[DESCRIBE_REFUSED] = STATUS_BAD_INPUT,
	};
	const struct options *options = &invocation->options;
	struct describe_sources sources = { invocation->sheet, .force = options->force,
		                            .tell = tell };
	int mac_id = ANSWERS_ONLY_NODE;
	bool is_live = false;

	if (!take_operands(invocation, &mac_id, &is_live))
		return STATUS_BAD_INPUT;
	if (options->log) {
		if (!read_log(log, options, mac_id, &invocation->problem))
			return STATUS_BAD_INPUT;
		sources.log = log;
		mac_id = log->mac_id;
	}
	if (is_live) {
		const enum exit_status status = read_node(invocation, node, (uint8_t)mac_id);

		if (status != STATUS_SUCCESS)
			return status;
		sources.node = node;
	}
	return statuses[describe(&sources, stdout, &invocation->problem)];
}

enum exit_status command_describe(struct invocation *invocation)
{
	struct answers node = { 0 }, log = { 0 };
	const enum exit_status status = run(invocation, &node, &log);

	answers_free(&node);
	answers_free(&log);
	return status;
}
