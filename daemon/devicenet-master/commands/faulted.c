/* The commands for nodes that a duplicate MAC ID has faulted: faulted, flash and move. */
#include "common/message/log.h"
#include "devicenet-master/client/offline_set.h"
#include "devicenet-master/commands/command.h"

#define DEFAULT_FLASH_US 30000000

struct order {
	struct faulted_node node;
	uint64_t time_us;
};

static enum exit_status run_as_owner(struct invocation *invocation, const struct order *order,
                                     bool (*work)(struct offline_set *set,
                                                  const struct order *order,
                                                  struct problem *problem))
{
	const enum exit_status status = invocation_connect(invocation);
	struct offline_set set = { 0 };
	bool done;

	if (status != STATUS_SUCCESS)
		return status;
	done = offline_claim(&set, invocation->client, &invocation->problem) &&
	       work(&set, order, &invocation->problem);
	offline_leave(&set);
	return done ? STATUS_SUCCESS : STATUS_FAILURE;
}

static bool take_node(struct words *words, struct faulted_node *node)
{
	uint32_t vendor_id;

	if (!words_integer(words, "a vendor ID", UINT16_MAX, &vendor_id))
		return false;
	node->vendor_id = (uint16_t)vendor_id;
	return words_integer(words, "a serial number", UINT32_MAX, &node->serial_number);
}

static bool list(struct offline_set *set, const struct order *order, struct problem *problem)
{
	(void)order;
	if (!offline_find(set))
		return false;
	if (set->node_count == 0 && set->identified)
		return problem_set(problem, "a faulted node answers Identify, but not Who");
	puts(set->node_count ? "MAC  VENDOR  SERIAL" : "no faulted node answers");
	for (const struct faulted_node *node = set->nodes; node < set->nodes + set->node_count;
	     node++)
		printf("%3s  %6u  0x%08X\n",
		       node->mac_id == OFFLINE_NO_MAC_ID ? "-" : phrase_of("%u", node->mac_id).text,
		       node->vendor_id, node->serial_number);
	if (set->overflowed)
		log_warning("more than %d nodes answer; the others are left out",
		            OFFLINE_MOST_NODES);
	return true;
}

enum exit_status command_faulted(struct invocation *invocation)
{
	return words_end(&invocation->operands) ? run_as_owner(invocation, NULL, list)
	                                        : STATUS_BAD_INPUT;
}

/* Once the user has seen the LED, a signal is the way to end it. */
static bool flash(struct offline_set *set, const struct order *order, struct problem *problem)
{
	if (!offline_flash(set, &order->node, 0, problem))
		return false;
	printf("the node's network LED flashes red and green for %s\n",
	       phrase_time(order->time_us).text);
	return offline_flash(set, &order->node, order->time_us, problem) ||
	       set->client->halt == CLIENT_INTERRUPTED;
}

enum exit_status command_flash(struct invocation *invocation)
{
	struct words *words = &invocation->operands;
	struct order order = { .time_us = DEFAULT_FLASH_US };

	if (!take_node(words, &order.node) ||
	    (words_peek(words) && !words_time(words, &order.time_us)) || !words_end(words))
		return STATUS_BAD_INPUT;
	return run_as_owner(invocation, &order, flash);
}

static bool move(struct offline_set *set, const struct order *order, struct problem *problem)
{
	if (!offline_move(set, &order->node, problem))
		return false;
	printf("the node is on line at MAC ID %u\n", order->node.mac_id);
	return true;
}

enum exit_status command_move(struct invocation *invocation)
{
	struct words *words = &invocation->operands;
	struct order order = { 0 };
	uint32_t mac_id;

	if (!take_node(words, &order.node) ||
	    !words_integer(words, "the new MAC ID", DN_MAX_MAC_ID, &mac_id) || !words_end(words))
		return STATUS_BAD_INPUT;
	if (mac_id == invocation->options.settings.mac_id) {
		problem_set(&invocation->problem,
		            "%u is the master's own MAC ID; give it another with --mac", mac_id);
		return STATUS_BAD_INPUT;
	}
	order.node.mac_id = (uint8_t)mac_id;
	return run_as_owner(invocation, &order, move);
}
