/* What real starters are owed, in a form that outlives their nodes and the process. */
#ifndef GATEWAY_DEBT_H
#define GATEWAY_DEBT_H

#include "gateway/node.h"

/* Room for every node, and for as many again that are no longer configured. */
#define DEBT_LIST_SIZE 128

struct debt {
	char node[NODE_NAME_SIZE];
	char port[PORT_NAME_SIZE];
	uint8_t unit;
	bool is_retired; /* its node was removed, so the name may be reused */
	struct starter_owed owed;
};

/* Starts as { 0 }. */
struct debt_list {
	/* Whoever wrote it had applied on_timeout, and has started nothing since. */
	bool is_final;
	/* There was a list, but it cannot be read. Every real starter is then owed a stop. */
	bool is_lost;
	size_t count;
	struct debt debts[DEBT_LIST_SIZE];
};

/* False for a mere hint that the motor may be running. */
static inline bool debt_is_due(const struct starter_owed *owed)
{
	return owed->stop || owed->outputs != 0;
}

struct debt debt_of_node(const struct node *node);

/* Merges it with any debt to the same port and unit. A full list takes no more. */
void debt_list_add(struct debt_list *list, const struct debt *debt);

#endif
