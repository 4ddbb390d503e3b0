/* Picks one node out of a log. The log is read once, since it may be a pipe. */
#include "devicenet-master/describe/answers.h"

struct listener {
	struct answers *answers;
	bool is_fixed;
	uint64_t addressed, answering;
};

static bool take(void *context, const struct transaction *transaction, struct problem *problem)
{
	struct listener *listener = context;
	struct answers *answers = listener->answers;
	const uint64_t node = NODE_BIT(transaction->mac_id);
	const bool is_answer = transaction_shows_node(transaction);
	const bool is_traffic = transaction->kind != TRANSACTION_RESTART;

	(void)problem;
	/* A scanner also calls nodes that are missing, so the first that answers takes over. */
	if (!listener->is_fixed && is_traffic &&
	    (!listener->addressed ||
	     (is_answer && !listener->answering && transaction->mac_id != answers->mac_id))) {
		answers_free(answers);
		answers->mac_id = transaction->mac_id;
	}
	listener->addressed |= is_traffic ? node : 0;
	listener->answering |= is_answer ? node : 0;
	if (transaction->mac_id == answers->mac_id)
		answers_take(answers, transaction);
	return true;
}

static struct phrase list_of(uint64_t nodes)
{
	struct phrase list = { 0 };

	FOR_EACH_NODE (mac_id, nodes)
		phrase_add(&list, "%s%u", list.length ? ", " : "", mac_id);
	return list;
}

bool answers_from_log(struct answers *answers, const struct log_source *source, int mac_id,
                      struct problem *problem)
{
	struct listener listener = { answers, .is_fixed = mac_id != ANSWERS_ONLY_NODE };
	const char *name = source->name;
	uint64_t nodes;

	answers->mac_id = listener.is_fixed ? (uint8_t)mac_id : 0;
	if (!transactions_read(source, take, &listener, problem))
		return false;
	answers->is_recorded = true;
	nodes = listener.answering ? listener.answering : listener.addressed;
	if (!nodes)
		return problem_set(problem, "%s: the log has no request and no I/O data", name);
	if (!(listener.addressed & NODE_BIT(answers->mac_id)))
		return problem_set(problem, "%s: node %u is not in the log, which has %s", name,
		                   answers->mac_id, list_of(nodes).text);
	return listener.is_fixed || nodes == NODE_BIT(answers->mac_id) ||
	       problem_set(problem, "%s: the log has the nodes %s; give the MAC ID of one", name,
	                   list_of(nodes).text);
}
