/* Getting connections and giving them back, without ever releasing another master's. */
#include "cip/codes.h"
#include "devicenet-master/client/client.h"

struct master_request client_allocation(const struct client *client, enum dn_service service,
                                        uint8_t choice)
{
	return master_allocation(&client->master, service, choice);
}

static uint64_t already_in_state(const struct client *client, uint64_t nodes)
{
	return client_refused_with(client, nodes, CIP_ALREADY_IN_STATE);
}

static uint64_t holding(const struct client *client, uint64_t nodes, uint8_t choice)
{
	uint64_t found = 0;

	FOR_EACH_NODE (mac_id, nodes)
		if (client->master.nodes[mac_id].held & choice)
			found |= NODE_BIT(mac_id);
	return found;
}

static uint64_t those(const struct client *client, uint64_t nodes,
                      bool (*test)(const struct master_node *node))
{
	uint64_t found = 0;

	FOR_EACH_NODE (mac_id, nodes)
		if (test(&client->master.nodes[mac_id]))
			found |= NODE_BIT(mac_id);
	return found;
}

static bool is_doubtful(const struct master_node *node)
{
	return node->doubtful;
}

static bool has_answered(const struct master_node *node)
{
	return node->reply.outcome == MASTER_OK || node->reply.outcome == MASTER_ERROR;
}

static bool needs_ucmm(const struct master_node *node)
{
	return node->route == MASTER_UCMM_ONLY || master_uses_ucmm(node);
}

static void forget(struct client *client, uint64_t nodes, uint8_t choice)
{
	FOR_EACH_NODE (mac_id, nodes) {
		struct master_node *node = &client->master.nodes[mac_id];

		node->held &= (uint8_t)~choice;
		master_close_io(node, choice);
	}
}

/* Whether an Allocate or a Release may have failed only because it went on message 4. */
static bool may_want_message_6(const struct master_node *node)
{
	const struct master_reply *reply = &node->reply;

	if (!dn_is_group2(node->transfer.request_id) || master_uses_ucmm(node) ||
	    dn_group2_message(node->transfer.request_id) != DN_MSG_EXPLICIT_REQUEST)
		return false;
	/* Silence does not prove that the node is still ours to release. */
	if (reply->outcome == MASTER_NO_ANSWER)
		return node->request.service == DN_ALLOCATE;
	return reply->outcome == MASTER_ERROR && reply->general != CIP_ALREADY_IN_STATE;
}

static void start(struct client *client, uint8_t mac_id, struct master_request request)
{
	if (!client->halt)
		master_ask(&client->master, mac_id, &request, client_now_us(client));
}

/* Waits for an Allocate or a Release, and repeats it on message 6 where that may help. */
static uint64_t await_allocation(struct client *client, uint64_t nodes)
{
	const uint64_t done = client_await(client, nodes);
	const uint64_t again = those(client, nodes & ~done, may_want_message_6);
	uint64_t helped;

	FOR_EACH_NODE (mac_id, again) {
		client->master.nodes[mac_id].allocates_unconnected = true;
		start(client, mac_id, client->master.nodes[mac_id].request);
	}
	helped = client_await(client, again);
	FOR_EACH_NODE (mac_id, again & ~helped & ~already_in_state(client, again))
		client->master.nodes[mac_id].allocates_unconnected = false;
	return done | helped;
}

static uint64_t ask(struct client *client, uint64_t nodes, enum dn_service service, uint8_t choice)
{
	FOR_EACH_NODE (mac_id, nodes)
		start(client, mac_id, client_allocation(client, service, choice));
	return await_allocation(client, nodes);
}

/*
 * A Release fails as a whole if one of its connections is gone, so release them one at a time. The
 * explicit connection goes last.
 */
static uint64_t release_singly(struct client *client, uint64_t nodes, uint8_t choice,
                               bool only_held)
{
	for (uint8_t bit = DN_CHOICE_CYCLIC; bit; bit >>= 1) {
		const uint64_t asked = only_held ? holding(client, nodes, bit) : nodes;
		uint64_t gone;

		if (!(choice & bit))
			continue;
		gone = ask(client, asked, DN_RELEASE, bit);
		gone |= already_in_state(client, asked);
		forget(client, gone, bit);
		nodes &= gone | ~asked;
	}
	return nodes;
}

/*
 * After an Allocate. "Already in that state" means ours, because another owner gives a different
 * error. But a proxy may have passed the request on as its own.
 */
static uint64_t renew_leftovers(struct client *client, uint64_t nodes, uint8_t choice)
{
	uint64_t ours = already_in_state(client, nodes);

	FOR_EACH_NODE (mac_id, ours) {
		struct master_node *node = &client->master.nodes[mac_id];

		if (!client_owners_choice(client, mac_id))
			continue;
		ours &= ~NODE_BIT(mac_id);
		node->request = client_allocation(client, DN_ALLOCATE, choice);
		node->reply = (struct master_reply){ .outcome = MASTER_ERROR,
			                             .general = CIP_OBJECT_STATE_CONFLICT,
			                             .additional = DN_ERROR_OTHER_MASTER };
	}
	forget(client, ours, choice);
	return ask(client, release_singly(client, ours, choice, false), DN_ALLOCATE, choice);
}

static uint64_t allocate_afresh(struct client *client, uint64_t nodes, uint8_t choice)
{
	const uint64_t done = ask(client, nodes, DN_ALLOCATE, choice);

	return done | renew_leftovers(client, nodes, choice);
}

void client_prefer_group2(struct client *client, uint64_t nodes)
{
	FOR_EACH_NODE (mac_id, nodes)
		if (client->master.nodes[mac_id].route == MASTER_UCMM_FIRST)
			client->master.nodes[mac_id].route = MASTER_GROUP2_FIRST;
}

/* Keeps a connection that still exists: replacing it could stop a motor that it runs. */
static uint64_t settle_doubts(struct client *client, uint64_t nodes)
{
	const struct attribute_path vendor = { CIP_CLASS_IDENTITY, 1, ATTRIBUTE_VENDOR_ID };
	const uint64_t opened = those(client, nodes, master_uses_ucmm);
	uint64_t alive;

	FOR_EACH_NODE (mac_id, nodes)
		start(client, mac_id,
		      opened & NODE_BIT(mac_id)
		              ? client_attribute_request(vendor, NULL)
		              : client_allocation(client, DN_ALLOCATE, DN_CHOICE_EXPLICIT));
	alive = client_await(client, nodes);
	if (client->halt)
		return 0;
	alive |= already_in_state(client, nodes) | those(client, opened, has_answered);
	FOR_EACH_NODE (mac_id, alive)
		client->master.nodes[mac_id].doubtful = false;
	forget(client, opened & ~alive, DN_CHOICE_EXPLICIT);
	return alive;
}

uint64_t client_connect(struct client *client, uint64_t nodes)
{
	const uint64_t held = holding(client, nodes, DN_CHOICE_EXPLICIT);
	const uint64_t doubtful = those(client, held, is_doubtful);
	const uint64_t kept = (held & ~doubtful) | settle_doubts(client, doubtful);
	const uint64_t missing = nodes & ~kept & ~holding(client, nodes, DN_CHOICE_EXPLICIT);
	uint64_t done;

	FOR_EACH_NODE (mac_id, client->halt ? 0 : missing)
		master_connect(&client->master, mac_id, client_now_us(client));
	done = client_await(client, missing);
	return kept | done | renew_leftovers(client, missing, DN_CHOICE_EXPLICIT);
}

uint64_t client_allocate(struct client *client, uint64_t nodes, uint8_t choice)
{
	const uint64_t by_ucmm = those(client, nodes, needs_ucmm);
	const uint8_t io = choice & (uint8_t)~DN_CHOICE_EXPLICIT;
	uint64_t done = client_connect(client, by_ucmm);

	if (io)
		done = allocate_afresh(client, done, io);
	return done | allocate_afresh(client, nodes & ~by_ucmm, choice);
}

static uint64_t read_allocation(struct client *client, uint64_t nodes)
{
	const struct attribute_path path = { CIP_CLASS_DEVICENET, 1, ATTRIBUTE_ALLOCATION };
	const struct master_request request = client_attribute_request(path, NULL);

	return client_exchange(client, nodes, &request);
}

uint8_t client_owners_choice(struct client *client, uint8_t mac_id)
{
	const struct value *data = &client_reply(client, mac_id)->data;

	if (!read_allocation(client, those(client, NODE_BIT(mac_id), master_uses_ucmm)) ||
	    data->size != 2 || data->bytes[1] == client->master.settings.mac_id ||
	    data->bytes[1] > DN_MAX_MAC_ID)
		return 0;
	return data->bytes[0];
}

/*
 * A node obeys a Release from anyone, and a UCMM connection does not prove who owns it: ours may
 * have timed out, and a PLC may have come since. Returns the nodes that are not another master's.
 */
static uint64_t check_owner(struct client *client, uint64_t nodes)
{
	const uint64_t told = read_allocation(client, nodes);
	const uint64_t secretive = those(client, nodes & ~told, has_answered);
	uint64_t ours = 0;

	FOR_EACH_NODE (mac_id, told) {
		const struct value *data = &client_reply(client, mac_id)->data;

		if (data->size == 2 && data->bytes[1] == client->master.settings.mac_id)
			ours |= NODE_BIT(mac_id);
	}
	/* Allocate, unlike Release, checks its sender. */
	FOR_EACH_NODE (mac_id, secretive)
		start(client, mac_id,
		      client_allocation(client, DN_ALLOCATE,
		                        client->master.nodes[mac_id].held &
		                                (uint8_t)~DN_CHOICE_EXPLICIT));
	ours |= client_await(client, secretive);
	ours |= already_in_state(client, secretive);
	forget(client,
	       (told | client_refused_with(client, secretive, CIP_OBJECT_STATE_CONFLICT)) & ~ours,
	       (uint8_t)~DN_CHOICE_EXPLICIT);
	return ours;
}

static uint64_t release_held(struct client *client, uint64_t nodes, uint8_t choice)
{
	uint64_t done;

	FOR_EACH_NODE (mac_id, nodes)
		start(client, mac_id,
		      client_allocation(client, DN_RELEASE,
		                        client->master.nodes[mac_id].held & choice));
	done = await_allocation(client, nodes);
	return done | release_singly(client, already_in_state(client, nodes), choice, true);
}

static bool has_both_kinds(const struct master_node *node)
{
	return node->ucmm.beside_predefined;
}

/* Where the Release has failed, its reply is kept, because it says more than that of Close. */
static uint64_t close_ucmm(struct client *client, uint64_t nodes, uint64_t unreleased)
{
	struct master_reply failures[MASTER_NODES];
	uint64_t closed;

	ask(client, check_owner(client, those(client, nodes & ~unreleased, has_both_kinds)),
	    DN_RELEASE, DN_CHOICE_EXPLICIT);
	if (client->halt)
		return 0;
	FOR_EACH_NODE (mac_id, nodes) {
		failures[mac_id] = *client_reply(client, mac_id);
		master_close(&client->master, mac_id, client_now_us(client));
	}
	closed = client_await(client, nodes);
	FOR_EACH_NODE (mac_id, client->halt ? 0 : nodes & unreleased)
		client->master.nodes[mac_id].reply = failures[mac_id];
	return closed & ~unreleased;
}

static uint64_t release_by_ucmm(struct client *client, uint64_t nodes, uint8_t choice)
{
	const uint8_t io = choice & (uint8_t)~DN_CHOICE_EXPLICIT;
	uint64_t unreleased;

	release_held(client, check_owner(client, holding(client, nodes, io)), io);
	unreleased = holding(client, nodes, io);
	return choice & DN_CHOICE_EXPLICIT ? close_ucmm(client, nodes, unreleased)
	                                   : nodes & ~unreleased;
}

uint64_t client_release(struct client *client, uint64_t nodes, uint8_t choice)
{
	const uint8_t connections = choice & (uint8_t)~DN_CHOICE_NO_ACKS;
	const uint64_t wanted = holding(client, nodes, connections);
	uint64_t asked, by_ucmm, done;

	FOR_EACH_NODE (mac_id, nodes)
		master_close_io(&client->master.nodes[mac_id], choice);
	/*
	 * Connect first. A node obeys an unconnected Release from anyone, so that could take it
	 * from a master that has allocated it meanwhile.
	 */
	asked = client_connect(client, wanted);
	by_ucmm = those(client, asked, master_uses_ucmm);
	done = release_held(client, asked & ~by_ucmm, connections);
	return (nodes & ~wanted) | done | release_by_ucmm(client, by_ucmm, connections);
}

static bool is_connecting(const struct master_node *node)
{
	return node->attempt.active || node->ucmm.state == UCMM_CLOSING ||
	       master_is_allocation(&node->request);
}

uint64_t client_finish(struct client *client)
{
	const enum client_halt before = client_begin_tidying(client);
	const uint64_t connecting = those(client, UINT64_MAX, is_connecting);
	uint64_t failed;

	/* A node that may yet answer an Open or an Allocate does not hold up the others. */
	failed = ~connecting & ~client_release(client, ~connecting, UINT8_MAX);
	client_await(client, connecting);
	failed |= connecting & ~client_release(client, connecting, UINT8_MAX);
	client_flush(client);
	client_end_tidying(client, before);
	return failed;
}

uint64_t client_request(struct client *client, uint64_t nodes, const struct master_request *request)
{
	return client_exchange(client, client_connect(client, nodes), request);
}

uint64_t client_get(struct client *client, uint64_t nodes, struct attribute_path path)
{
	const struct master_request request = client_attribute_request(path, NULL);

	return client_request(client, nodes, &request);
}

uint64_t client_set(struct client *client, uint64_t nodes, struct attribute_path path,
                    const struct value *value)
{
	const struct master_request request = client_attribute_request(path, value);

	return client_request(client, nodes, &request);
}
