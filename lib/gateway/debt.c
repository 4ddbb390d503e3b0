#include "gateway/debt.h"

#include <string.h>

struct debt debt_of_node(const struct node *node)
{
	struct debt debt = {
		.unit = node->spec.unit.address,
		.is_retired = node->stage == NODE_LINGERING,
		.owed = starter_owed(&node->starter),
	};

	strncpy(debt.node, node->spec.name, sizeof(debt.node) - 1);
	memcpy(debt.port, node->spec.port.name, sizeof(debt.port));
	return debt;
}

/* If both have a level for an output, that of `owed` is kept. */
static void merge(struct starter_owed *owed, const struct starter_owed *more)
{
	owed->stop |= more->stop;
	owed->quick |= more->quick;
	owed->may_run |= more->may_run;
	owed->pressing |= more->pressing || (owed->stop && owed->may_run);
	for (unsigned i = 0; i < STARTER_OUTPUT_COUNT; i++)
		if (!(owed->outputs >> i & 1))
			owed->levels[i] = more->levels[i];
	owed->outputs |= more->outputs;
}

void debt_list_add(struct debt_list *list, const struct debt *debt)
{
	for (struct debt *old = list->debts; old < list->debts + list->count; old++) {
		if (old->unit == debt->unit && strcmp(old->port, debt->port) == 0) {
			merge(&old->owed, &debt->owed);
			return;
		}
	}
	if (list->count < DEBT_LIST_SIZE)
		list->debts[list->count++] = *debt;
}
