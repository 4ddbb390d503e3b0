#include "devicenet/allocation.h"

#include "cip/type.h"
#include "devicenet/connection.h"

_Static_assert((int)DN_IO_POLL == DN_CHOICE_POLL && (int)DN_IO_STROBE == DN_CHOICE_STROBE &&
                       (int)DN_IO_COS == DN_CHOICE_COS && (int)DN_IO_CYCLIC == DN_CHOICE_CYCLIC,
               "I/O types are choice bits");

static bool is_supported(const struct dn_node *node, unsigned choice)
{
	return !(choice & ~(node->config.io_types | DN_CHOICE_EXPLICIT | DN_CHOICE_NO_ACKS));
}

/* The allocated connections, without those that have timed out and may be allocated again. */
static unsigned in_use(struct dn_node *node)
{
	unsigned choice = node->allocation & ~(unsigned)DN_CHOICE_NO_ACKS;

	for (enum dn_instance instance = DN_INSTANCE_POLL; instance <= DN_INSTANCE_CHANGE;
	     instance++)
		if (dn_connection(node, instance)->state == DN_TIMED_OUT)
			choice &= ~(unsigned)dn_connection_choice(instance);
	return choice;
}

static enum cip_status check_allocation(struct dn_node *node, unsigned choice,
                                        uint8_t master_mac_id)
{
	const unsigned change = (choice | node->allocation) & DN_CHOICE_CHANGE;

	if (choice == 0 || change == DN_CHOICE_CHANGE ||
	    (choice & DN_CHOICE_NO_ACKS && !(choice & DN_CHOICE_CHANGE)))
		return CIP_INVALID_ATTRIBUTE_VALUE;
	if (!is_supported(node, choice))
		return CIP_RESOURCE_UNAVAILABLE;
	/* I/O needs an explicit connection, on which the master can establish it. */
	if (!((choice | node->allocation) & DN_CHOICE_EXPLICIT) &&
	    !(dn_is_ucmm(node->asker.instance) && node->asker.mac_id == master_mac_id))
		return CIP_INVALID_ATTRIBUTE_VALUE;
	return choice & in_use(node) ? CIP_ALREADY_IN_STATE : CIP_OK;
}

static void create_connections(struct dn_node *node, uint8_t choice, uint64_t now_us)
{
	/* Poll and change of state share instance 2. If one has it already, it is not reset. */
	const bool shares_outputs = in_use(node) & dn_connection_choice(DN_INSTANCE_POLL);

	if (choice & DN_CHOICE_CHANGE)
		node->allocation &= (uint8_t)~DN_CHOICE_NO_ACKS;
	node->allocation |= choice;
	for (enum dn_instance instance = DN_INSTANCE_EXPLICIT; instance <= DN_INSTANCE_CHANGE;
	     instance++)
		if (choice & dn_connection_choice(instance) &&
		    !(instance == DN_INSTANCE_POLL && shares_outputs))
			dn_connection_create(node, instance, now_us);
}

enum cip_status dn_allocate(const struct cip_call *call, struct cip_reader request)
{
	struct dn_node *node = call->context;
	struct cip_reply *reply = call->reply;
	/* A scanner that has opened a connection already expects to keep its format. */
	const enum dn_body_format format =
		node->asker.instance ? node->asker.format : node->config.body_format;
	const uint8_t choice = cip_read_u8(&request);
	const uint8_t master_mac_id = cip_read_u8(&request);
	enum cip_status status = cip_read_end(&request);

	if (status != CIP_OK)
		return status;
	if (master_mac_id > DN_MAX_MAC_ID)
		return CIP_INVALID_PARAMETER;
	if (call->is_guest || (node->allocation && master_mac_id != node->master_mac_id)) {
		reply->additional_status = DN_ERROR_OTHER_MASTER;
		return CIP_OBJECT_STATE_CONFLICT;
	}
	status = check_allocation(node, choice, master_mac_id);
	if (status != CIP_OK) {
		reply->additional_status = DN_ERROR_BAD_CHOICE;
		return status;
	}
	node->master_mac_id = master_mac_id;
	if (choice & DN_CHOICE_EXPLICIT)
		node->master.peer = (struct dn_peer){
			.instance = DN_INSTANCE_EXPLICIT,
			.mac_id = master_mac_id,
			.request_id = dn_group2_id(DN_MSG_EXPLICIT_REQUEST, node->mac_id),
			.response_id = dn_group2_id(DN_MSG_EXPLICIT_RESPONSE, node->mac_id),
			.format = format,
		};
	create_connections(node, choice, call->now_us);
	dn_notify(node, DN_EVENT_ALLOCATED, 0);
	cip_write_u8(&reply->data, (uint8_t)format);
	return CIP_OK;
}

static enum cip_status check_release(const struct dn_node *node, unsigned choice)
{
	if (choice == 0)
		return CIP_INVALID_ATTRIBUTE_VALUE;
	if (!is_supported(node, choice))
		return CIP_RESOURCE_UNAVAILABLE;
	return choice & ~(unsigned)node->allocation ? CIP_ALREADY_IN_STATE : CIP_OK;
}

enum cip_status dn_release(const struct cip_call *call, struct cip_reader request)
{
	struct dn_node *node = call->context;
	struct cip_reply *reply = call->reply;
	const uint64_t now_us = call->now_us;
	const uint8_t choice = cip_read_u8(&request) & (uint8_t)~DN_CHOICE_NO_ACKS;
	enum cip_status status = cip_read_end(&request);

	if (status != CIP_OK)
		return status;
	if (call->is_guest) {
		reply->additional_status = DN_ERROR_OTHER_MASTER;
		return CIP_OBJECT_STATE_CONFLICT;
	}
	status = check_release(node, choice);
	if (status != CIP_OK) {
		reply->additional_status = DN_ERROR_BAD_CHOICE;
		return status;
	}
	node->allocation &= (uint8_t)~choice;
	for (enum dn_instance instance = DN_INSTANCE_CHANGE; instance > 0; instance--)
		if (!(node->allocation & dn_connection_choice(instance)))
			dn_connection_delete(node, instance, now_us);
	/* Instance 2 may live on for change of state, but the polled outputs have been given up. */
	if (choice & DN_CHOICE_POLL &&
	    dn_connection(node, DN_INSTANCE_POLL)->state == DN_ESTABLISHED)
		dn_connection_interrupt(node, dn_connection(node, DN_INSTANCE_POLL), now_us);
	if (choice & DN_IO_ALL)
		node->io_timed_out = false;
	dn_connections_tidy(node, now_us);
	return CIP_OK;
}
