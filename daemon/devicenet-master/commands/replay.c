/* The command replay: which nodes of the log are played against which on the bus. */
#include <stdlib.h>

#include "devicenet-master/commands/command.h"
#include "devicenet-master/logs/reader.h"
#include "devicenet-master/replay/replay.h"

/* Sets of nodes. They differ only if each has one. */
struct casting {
	uint64_t on_bus, recorded;
};

static bool is_single(uint64_t nodes)
{
	return nodes && !(nodes & (nodes - 1));
}

static struct phrase nodes_text(uint64_t nodes)
{
	struct phrase text = phrase_of("node%s", nodes & (nodes - 1) ? "s" : "");
	const char *separator = " ";

	FOR_EACH_NODE (mac_id, nodes) {
		phrase_add(&text, "%s%u", separator, mac_id);
		separator = ", ";
	}
	return text;
}

static bool take_casting(struct words *words, struct casting *casting)
{
	uint32_t recorded;

	if (words_peek(words) && !words_nodes(words, &casting->on_bus))
		return false;
	if (words_accept(words, "as")) {
		if (!words_integer(words, "the recorded MAC ID", DN_MAX_MAC_ID, &recorded))
			return false;
		if (!is_single(casting->on_bus))
			return problem_set(words->problem, "only one node can stand before \"as\"");
		casting->recorded = NODE_BIT(recorded);
	}
	return words_end(words);
}

static bool cast(struct invocation *invocation, const struct plan *plan, const char *name,
                 struct casting *casting)
{
	const uint64_t shown = plan->answering ? plan->answering : plan->asked;
	const uint8_t own_mac_id = invocation->options.settings.mac_id;

	if (!casting->on_bus)
		casting->on_bus = shown;
	if (!casting->recorded)
		casting->recorded = is_single(casting->on_bus) && is_single(shown) &&
		                                    !(casting->on_bus & plan->asked)
		                            ? shown
		                            : casting->on_bus;
	if (casting->recorded & ~shown)
		return problem_set(&invocation->problem,
		                   "%s: the log shows %s, but not %s; to play one against another, "
		                   "write \"%d as %d\"",
		                   name, nodes_text(shown).text,
		                   nodes_text(casting->recorded & ~shown).text,
		                   __builtin_ctzll(casting->on_bus), __builtin_ctzll(shown));
	if (casting->on_bus & NODE_BIT(own_mac_id))
		return problem_set(&invocation->problem,
		                   "node %u has the master's own MAC ID; choose another with --mac",
		                   own_mac_id);
	FOR_EACH_NODE (mac_id, casting->recorded)
		if (plan->nodes[mac_id].step_count == 0)
			return problem_set(&invocation->problem,
			                   "%s: the log has nothing to play for node %u", name,
			                   mac_id);
	return true;
}

static bool prepare(struct invocation *invocation, struct plan *plan, struct casting *casting)
{
	struct log_source source;
	const char *path;
	bool good;

	if (!words_text(&invocation->operands, "a log", &path) ||
	    !take_casting(&invocation->operands, casting))
		return false;
	if (!log_source_open(&source, path, invocation->options.channel, &invocation->problem))
		return false;
	plan->wanted = casting->recorded ? casting->recorded : casting->on_bus;
	plan->or_only_node = !casting->recorded && is_single(casting->on_bus);
	if (!plan->wanted)
		plan->wanted = UINT64_MAX;
	plan->with_outputs = invocation->options.outputs;
	plan->with_writes = invocation->options.write;
	plan->sheet = invocation->sheet;
	good = plan_read(plan, &source, &invocation->problem);
	log_source_close(&source);
	return good && cast(invocation, plan, source.name, casting);
}

static enum exit_status play(struct invocation *invocation, const struct plan *plan,
                             const struct casting *casting)
{
	struct replay replay = { .plan = plan,
		                 .force = invocation->options.force,
		                 .client = invocation->client,
		                 .out = stdout };
	bool matches = true;

	FOR_EACH_NODE (mac_id, casting->recorded) {
		replay.recorded = mac_id;
		replay.mac_id = is_single(casting->on_bus)
		                        ? (uint8_t)__builtin_ctzll(casting->on_bus)
		                        : mac_id;
		matches &= replay_node(&replay);
	}
	if (matches)
		puts("passed");
	return matches ? STATUS_SUCCESS : STATUS_FAILURE;
}

enum exit_status command_replay(struct invocation *invocation)
{
	struct plan *plan = calloc(1, sizeof(*plan));
	struct casting casting = { 0 };
	enum exit_status status;

	if (!plan) {
		problem_set(&invocation->problem, "out of memory");
		return STATUS_FAILURE;
	}
	status = prepare(invocation, plan, &casting) ? invocation_connect(invocation)
	                                             : STATUS_BAD_INPUT;
	if (status == STATUS_SUCCESS)
		status = play(invocation, plan, &casting);
	plan_free(plan);
	free(plan);
	return status;
}
