#include "devicenetd/control/selection.h"

#include "common/control/request.h"
#include "common/device/address_list.h"
#include "common/message/suggest.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* A name is the best match, then the MAC ID that the node has now, then the configured MAC ID. */
static int match(const struct node *node, const char *word)
{
	const bool is_number = word[0] != '\0' && word[strspn(word, "0123456789")] == '\0';
	const long mac_id = is_number ? strtol(word, NULL, 10) : -1;

	if (strcmp(node->spec.name, word) == 0)
		return 3;
	if (dn_node_status(node->slave).mac_id != mac_id)
		return 0;
	return node->spec.slave.mac_id == mac_id ? 2 : 1;
}

/* A lingering node may have the same name and MAC ID as a new node. The new node wins. */
static int rank(const struct node *node, const char *word)
{
	const int quality = match(node, word);

	return quality ? 2 * quality + (node->stage != NODE_LINGERING) : 0;
}

/* Its slot, or GATEWAY_SLOTS. */
static unsigned find(const struct gateway *gateway, const char *word)
{
	unsigned found = GATEWAY_SLOTS;
	int best = 0;

	for (unsigned slot = 0; slot < GATEWAY_SLOTS; slot++) {
		if (gateway->nodes[slot] && rank(gateway->nodes[slot], word) > best) {
			best = rank(gateway->nodes[slot], word);
			found = slot;
		}
	}
	return found;
}

static void add(struct selection *selection, const struct gateway *gateway, unsigned slot)
{
	const struct node *node = gateway->nodes[slot];
	struct selected *next;

	for (size_t i = 0; i < selection->count; i++)
		if (selection->nodes[i].slot == slot)
			return;
	next = &selection->nodes[selection->count++];
	*next = (struct selected){ .slot = slot, .serial = host_node_of(node)->serial };
	snprintf(next->name, sizeof(next->name), "%s", node->spec.name);
}

/* False if it finds none. A lingering node is left out if a new node has its name. */
static bool add_range(struct selection *selection, const struct gateway *gateway,
                      const bool mac_ids[DN_MAX_MAC_ID + 1])
{
	bool has_found = false;

	for (unsigned mac_id = 0; mac_id <= DN_MAX_MAC_ID; mac_id++) {
		for (unsigned slot = 0; mac_ids[mac_id] && slot < GATEWAY_SLOTS; slot++) {
			const struct node *node = gateway->nodes[slot];

			if (!node || dn_node_status(node->slave).mac_id != mac_id ||
			    find(gateway, node->spec.name) != slot)
				continue;
			add(selection, gateway, slot);
			has_found = true;
		}
	}
	return has_found;
}

static bool refuse(const struct gateway *gateway, const char *word, struct problem *problem)
{
	struct suggestion suggestion = { .typed = word };

	problem_set(problem, "no node has the name or MAC ID \"%s\"", word);
	if (strchr(word, '-') && word[strspn(word, "0123456789-")] == '\0')
		return problem_append(problem, "; a range goes upwards, within 0-%d",
		                      DN_MAX_MAC_ID);
	for (unsigned slot = 0; slot < GATEWAY_SLOTS; slot++)
		if (gateway->nodes[slot])
			suggest_consider(&suggestion, gateway->nodes[slot]->spec.name);
	return suggest_append(&suggestion, problem);
}

static bool add_word(struct selection *selection, const struct gateway *gateway, const char *word,
                     struct problem *problem)
{
	const unsigned slot = find(gateway, word);
	bool mac_ids[DN_MAX_MAC_ID + 1] = { false };

	if (slot < GATEWAY_SLOTS) {
		add(selection, gateway, slot);
		return true;
	}
	selection->is_list = true;
	if (strcasecmp(word, CONTROL_ALL_NODES) == 0) {
		selection->is_all = true;
		memset(mac_ids, true, sizeof(mac_ids));
	} else if (!strchr(word, '-') || !address_list_parse(word, 0, DN_MAX_MAC_ID, mac_ids)) {
		return refuse(gateway, word, problem);
	}
	return add_range(selection, gateway, mac_ids) ||
	       problem_set(problem, "no node has a MAC ID in %s", word);
}

bool selection_make(struct selection *selection, const struct gateway *gateway, const char *text,
                    struct problem *problem)
{
	char words[CONTROL_REQUEST_LIMIT];
	char *rest = words;

	*selection = (struct selection){ .is_list = strchr(text, ',') };
	snprintf(words, sizeof(words), "%s", text);
	while (rest)
		if (!add_word(selection, gateway, strsep(&rest, ","), problem))
			return false;
	return true;
}

bool selection_has_name(const struct selection *selection, const char *name)
{
	if (!selection || selection->is_all)
		return true;
	for (size_t i = 0; i < selection->count; i++)
		if (strcmp(selection->nodes[i].name, name) == 0)
			return true;
	return false;
}
