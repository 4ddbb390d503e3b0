/* Requests and waits, and the rules that hold for every frame of the node. */
#include "devicenet-master/audit/auditor.h"
#include "time/compare.h"

#define MOST_SILENCES 8
#define SHORTEST_TRY_US (50 * AUDIT_MS)
#define ERROR_SIZE 4
#define HEARTBEAT_FLAGS 5 /* their place in the frame */

static const struct attribute_path vendor = { CIP_CLASS_IDENTITY, 1, ATTRIBUTE_VENDOR_ID };

static void hear_reply(struct auditor *auditor, const struct dn_frame *frame)
{
	const struct master_transfer *transfer = &auditor->node->transfer;
	const bool is_error = frame->data[1] == (CIP_ERROR_RESPONSE | CIP_RESPONSE);
	const uint8_t header = frame->data[0];
	enum audit_oddity oddity = ODD_NOTHING;

	if (header & DN_HEADER_FRAGMENTED
	            ? (frame->data[1] & DN_FRAGMENT_TYPE) == DN_FRAGMENT_ACK
	            : !is_error && frame->data[1] != (auditor->request.service | CIP_RESPONSE))
		return;
	if ((header & DN_HEADER_MAC_ID) != auditor->client->master.settings.mac_id)
		oddity = ODD_MAC_ID;
	else if ((header ^ transfer->header) & DN_HEADER_XID && !auditor->follows_silence)
		oddity = ODD_XID;
	else if (!(header & DN_HEADER_FRAGMENTED) && is_error && frame->size != ERROR_SIZE)
		oddity = ODD_SIZE;
	if (oddity > auditor->heard.oddity) {
		auditor->heard.oddity = oddity;
		auditor->heard.odd_reply = *frame;
	}
}

void audit_overhear(void *context, const struct dn_frame *frame)
{
	struct auditor *auditor = context;
	struct audit_heard *heard = &auditor->heard;
	const uint8_t mac_id = auditor->mac_id;
	const bool is_unconnected =
		frame->size >= 2 && (frame->id == dn_group2_id(DN_MSG_EXPLICIT_RESPONSE, mac_id) ||
	                             frame->id == dn_group3_id(DN_MSG_UCMM_RESPONSE, mac_id));
	const bool is_announcement = is_unconnected && frame->size == DN_FRAME_DATA &&
	                             (frame->data[0] & ~DN_HEADER_XID) == mac_id;

	if (frame->id == dn_group1_id(DN_MSG_CHANGE_DATA, mac_id)) {
		heard->productions += !heard->produces_fragments ||
		                      (frame->data[0] & DN_FRAGMENT_TYPE) == DN_FRAGMENT_LAST;
	} else if (frame->id == dn_group2_id(DN_MSG_DUPLICATE_MAC, mac_id)) {
		heard->duplicate_checks += !(frame->data[0] & DN_DUPLICATE_MAC_RESPONSE);
	} else if (is_announcement && frame->data[1] == (DN_HEARTBEAT | CIP_RESPONSE)) {
		heard->heartbeats++;
		heard->heartbeat_flags = frame->data[HEARTBEAT_FLAGS];
	} else if (auditor->is_asking) {
		if (frame->id == auditor->node->transfer.response_id && frame->size >= 2)
			hear_reply(auditor, frame);
	} else if (is_unconnected && !is_announcement && heard->grants++ == 0) {
		heard->checks_before_grant = heard->duplicate_checks;
	}
}

uint64_t audit_now_us(struct auditor *auditor)
{
	return client_now_us(auditor->client);
}

bool audit_connect(struct auditor *auditor)
{
	if (audit_has_stopped(auditor))
		return false;
	if ((auditor->node->held & DN_CHOICE_EXPLICIT && !auditor->node->doubtful) ||
	    client_connect(auditor->client, NODE_BIT(auditor->mac_id)))
		return true;
	audit_stop(auditor, client_failure(auditor->client, auditor->mac_id));
	return false;
}

static void judge_frame(struct auditor *auditor)
{
	static const char *const wanted[] = {
		[ODD_MAC_ID] = "the master's MAC ID in the first byte",
		[ODD_XID] = "the request's XID in the first byte",
		[ODD_SIZE] = "an error of 4 bytes",
	};
	const struct audit_heard *heard = &auditor->heard;
	const struct dn_frame *frame = &heard->odd_reply;

	/* If ours came too, the frame with another MAC ID was for another client. */
	if (heard->oddity == ODD_NOTHING ||
	    (heard->oddity == ODD_MAC_ID && auditor->reply.outcome != MASTER_NO_ANSWER))
		return;
	audit_require(auditor, heard->oddity == ODD_SIZE ? RULE_REPLY_SIZE : RULE_REPLY_HEADER,
	              false, "%s, but the frame was %s", wanted[heard->oddity],
	              phrase_hex(frame->data, frame->size).text);
}

static void exchange(struct auditor *auditor, const struct master_request *request)
{
	const uint64_t began_us = audit_now_us(auditor);

	auditor->request = *request;
	auditor->reply = (struct master_reply){ .outcome = MASTER_NOT_ASKED };
	if (audit_has_stopped(auditor))
		return;
	auditor->heard.oddity = ODD_NOTHING;
	auditor->follows_silence = auditor->node->overdue;
	auditor->is_asking = true;
	client_exchange(auditor->client, NODE_BIT(auditor->mac_id), request);
	auditor->is_asking = false;
	auditor->reply = *client_reply(auditor->client, auditor->mac_id);
	auditor->requests += auditor->reply.outcome != MASTER_UNADDRESSABLE;
	if (auditor->reply.outcome == MASTER_ERROR)
		auditor->slowest_us =
			time_later(auditor->slowest_us, audit_now_us(auditor) - began_us);
	judge_frame(auditor);
}

bool audit_is_connected(struct auditor *auditor)
{
	const struct master_request request = client_attribute_request(vendor, NULL);

	exchange(auditor, &request);
	return auditor->reply.outcome == MASTER_OK || auditor->reply.outcome == MASTER_ERROR;
}

/* An ignored request may not have restarted the watchdog either, so this also does that. */
static void make_sure_of_node(struct auditor *auditor)
{
	if (audit_connect(auditor) &&
	    !client_get(auditor->client, NODE_BIT(auditor->mac_id), vendor) &&
	    client_reply(auditor->client, auditor->mac_id)->outcome != MASTER_ERROR)
		audit_stop(auditor, client_failure(auditor->client, auditor->mac_id));
}

bool audit_ask(struct auditor *auditor, const struct master_request *request)
{
	audit_connect(auditor);
	exchange(auditor, request);
	if (auditor->reply.outcome == MASTER_UNADDRESSABLE)
		audit_skip(
			auditor, RULE_ANSWER,
			"classes or instances above 255, which the node's body format cannot name");
	if (auditor->reply.outcome != MASTER_NO_ANSWER)
		return auditor->reply.outcome == MASTER_OK && !audit_has_stopped(auditor);
	audit_require(auditor, RULE_ANSWER, auditor->heard.oddity != ODD_NOTHING,
	              "an answer within %s",
	              phrase_time(auditor->client->master.settings.timeout_us).text);
	if (++auditor->silences >= MOST_SILENCES)
		audit_stop(auditor, phrase_of("%d requests got no answer", MOST_SILENCES));
	/* An answer that is only late would be taken for that of a later request. */
	audit_wait_until(auditor,
	                 audit_now_us(auditor) + auditor->client->master.settings.timeout_us);
	make_sure_of_node(auditor);
	return false;
}

void audit_try(struct auditor *auditor, const struct master_request *request)
{
	uint64_t *timeout_us = &auditor->client->master.settings.timeout_us;
	const uint64_t usual_us = *timeout_us;

	audit_connect(auditor);
	*timeout_us = time_earlier(usual_us, time_later(SHORTEST_TRY_US, 2 * auditor->slowest_us));
	exchange(auditor, request);
	*timeout_us = usual_us;
	if (auditor->reply.outcome == MASTER_NO_ANSWER)
		make_sure_of_node(auditor);
}

bool audit_get(struct auditor *auditor, struct attribute_path path)
{
	const struct master_request request = client_attribute_request(path, NULL);

	return audit_ask(auditor, &request);
}

bool audit_get_number(struct auditor *auditor, struct attribute_path path, uint8_t type,
                      double *number)
{
	return audit_get(auditor, path) && value_number(type, &auditor->reply.data, number);
}

bool audit_set(struct auditor *auditor, struct attribute_path path, const struct value *value)
{
	const struct master_request request = client_attribute_request(path, value);

	return audit_ask(auditor, &request);
}

bool audit_service(struct auditor *auditor, uint8_t service, unsigned class_id, unsigned instance)
{
	return audit_ask(auditor, &(struct master_request){ .service = service,
	                                                    .class_id = (uint16_t)class_id,
	                                                    .instance = (uint16_t)instance });
}

uint16_t audit_explicit_instance(const struct auditor *auditor)
{
	return master_uses_ucmm(auditor->node) ? auditor->node->ucmm.instance
	                                       : DN_INSTANCE_EXPLICIT;
}

void audit_send(struct auditor *auditor, struct dn_frame frame)
{
	if (audit_has_stopped(auditor))
		return;
	master_send(&auditor->client->master, &frame);
	client_flush(auditor->client);
}

void audit_wait_until(struct auditor *auditor, uint64_t deadline_us)
{
	if (!audit_has_stopped(auditor))
		client_wait_until(auditor->client, deadline_us);
}

bool audit_await(struct auditor *auditor, const unsigned *count, unsigned wanted, uint64_t time_us)
{
	const uint64_t deadline_us = audit_now_us(auditor) + time_us;

	while (*count < wanted && !audit_has_stopped(auditor) &&
	       audit_now_us(auditor) < deadline_us)
		client_step(auditor->client, deadline_us);
	return *count >= wanted;
}
