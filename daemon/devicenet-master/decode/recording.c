#include "devicenet-master/decode/recording.h"

#include <stdlib.h>

#include "cip/codes.h"
#include "devicenet-master/decode/log_reader.h"

/* Until the log ends, any node may turn out to be the only one. */
struct summing {
	const char *name;
	int wanted;
	uint64_t asked, answering;
	struct recording nodes[MASTER_NODES];
};

static struct recorded_request *find(const struct recording *recording, uint8_t service,
                                     struct attribute_path path)
{
	for (size_t i = 0; i < recording->request_count; i++)
		if (recording->requests[i].service == service &&
		    names_same_path(recording->requests[i].path, path))
			return &recording->requests[i];
	return NULL;
}

const struct recorded_request *recording_find(const struct recording *recording, uint8_t service,
                                              struct attribute_path path)
{
	return find(recording, service, path);
}

static struct recorded_request *add(struct recording *recording,
                                    const struct transaction *transaction)
{
	const size_t count = recording->request_count;

	/* The room doubles whenever the count reaches a power of two. */
	if ((count & (count - 1)) == 0) {
		void *grown = reallocarray(recording->requests, count ? 2 * count : 1,
		                           sizeof(*recording->requests));

		if (!grown)
			return NULL;
		recording->requests = grown;
	}
	recording->requests[count] = (struct recorded_request){
		.service = transaction->request.service,
		.path = transaction_path(&transaction->request),
		.line = transaction->line,
		.reply.outcome = MASTER_NO_ANSWER,
	};
	return &recording->requests[recording->request_count++];
}

static int worth(enum master_outcome outcome)
{
	return (outcome == MASTER_OK) * 2 + (outcome == MASTER_ERROR);
}

static void note_reply(struct recorded_request *request, const struct transaction *transaction)
{
	const struct value written = transaction_value(&transaction->request);
	const struct master_reply *reply = &transaction->reply;

	request->count++;
	if (worth(reply->outcome) < worth(request->reply.outcome))
		return;
	request->varies |= request->reply.outcome == MASTER_OK &&
	                   (!value_equal(&reply->data, &request->reply.data) ||
	                    !value_equal(&written, &request->written));
	request->reply = *reply;
	request->written = written;
}

static void note_connections(struct recording *recording, const struct transaction *transaction)
{
	const struct master_request *request = &transaction->request;
	const struct attribute_path path = transaction_path(request);
	const struct master_reply *reply = &transaction->reply;
	const enum stream_kind sized = traffic_sized_stream(path);
	struct cip_reader data = { .next = reply->data.bytes, .left = reply->data.size };

	recording->connections |= DN_CHOICE_EXPLICIT;
	if (master_is_allocation(request) && request->service == DN_ALLOCATE &&
	    reply->outcome != MASTER_ERROR)
		recording->connections |= path.attribute;
	if (request->service == CIP_GET_ATTRIBUTE_SINGLE && reply->outcome == MASTER_OK &&
	    sized != STREAM_KINDS && data.left == 2) {
		recording->streams[sized].has_size = true;
		recording->streams[sized].size = cip_read_u16(&data);
	}
}

static bool take_request(struct summing *summing, const struct transaction *transaction,
                         struct problem *problem)
{
	struct recording *recording = &summing->nodes[transaction->mac_id];
	struct recorded_request *request = find(recording, transaction->request.service,
	                                        transaction_path(&transaction->request));

	if (!request && recording->request_count == RECORDING_MOST_REQUESTS)
		return problem_set(problem, "%s:%u: node %u gets more than %d different requests",
		                   summing->name, transaction->line, transaction->mac_id,
		                   RECORDING_MOST_REQUESTS);
	if (!request)
		request = add(recording, transaction);
	if (!request)
		return problem_set(problem, "out of memory");
	note_reply(request, transaction);
	note_connections(recording, transaction);
	recording->format = transaction->format;
	return true;
}

static void take_io(struct recording *recording, const struct transaction *transaction)
{
	struct recorded_stream *stream = &recording->streams[transaction->stream];

	recording->connections |= transaction_connection(transaction, recording->connections);
	if (transaction->data.size > 0)
		*stream = (struct recorded_stream){ stream->messages + 1, true,
			                            transaction->data.size, transaction->data };
}

static bool take(void *context, const struct transaction *transaction, struct problem *problem)
{
	struct summing *summing = context;
	const uint8_t mac_id = transaction->mac_id;

	if (transaction->kind == TRANSACTION_RESTART)
		return true;
	summing->asked |= NODE_BIT(mac_id);
	if (transaction_shows_node(transaction))
		summing->answering |= NODE_BIT(mac_id);
	if (summing->wanted != RECORDING_ONLY_NODE && summing->wanted != mac_id)
		return true;
	if (transaction->kind == TRANSACTION_REQUEST)
		return take_request(summing, transaction, problem);
	take_io(&summing->nodes[mac_id], transaction);
	return true;
}

struct phrase recording_nodes_text(uint64_t nodes)
{
	struct phrase text = phrase_of("node%s", nodes & (nodes - 1) ? "s" : "");
	const char *separator = " ";

	FOR_EACH_NODE (mac_id, nodes) {
		phrase_add(&text, "%s%u", separator, mac_id);
		separator = ", ";
	}
	return text;
}

static bool choose(struct summing *summing, struct recording *recording, struct problem *problem)
{
	const uint64_t nodes = summing->answering ? summing->answering : summing->asked;
	const uint64_t chosen =
		summing->wanted == RECORDING_ONLY_NODE ? nodes : NODE_BIT(summing->wanted);

	if (!nodes)
		return problem_set(problem, "%s: the log has no traffic of a DeviceNet node",
		                   summing->name);
	recording->nodes = nodes;
	if (chosen & (chosen - 1))
		return problem_set(problem, "%s: the log shows %s; name one", summing->name,
		                   recording_nodes_text(nodes).text);
	if (!(chosen & summing->asked))
		return problem_set(problem, "%s: the log has no node %d, only %s", summing->name,
		                   summing->wanted, recording_nodes_text(nodes).text);
	FOR_EACH_NODE (mac_id, chosen) {
		*recording = summing->nodes[mac_id];
		recording->mac_id = mac_id;
		recording->nodes = nodes;
		summing->nodes[mac_id].requests = NULL;
	}
	/* Outputs need one of these, even if the log lacks the answers. */
	if (recording->streams[STREAM_OUTPUTS].messages > 0 &&
	    !(recording->connections & MASTER_CHANGE))
		recording->connections |= DN_CHOICE_POLL;
	return true;
}

bool recording_read(struct recording *recording, FILE *in, const char *name, int mac_id,
                    struct problem *problem)
{
	struct summing *summing = calloc(1, sizeof(*summing));
	bool good;

	*recording = (struct recording){ 0 };
	if (!summing)
		return problem_set(problem, "out of memory");
	summing->name = name;
	summing->wanted = mac_id;
	good = transactions_read(in, name, take, summing, problem) &&
	       choose(summing, recording, problem);
	for (size_t i = 0; i < MASTER_NODES; i++)
		recording_free(&summing->nodes[i]);
	free(summing);
	return good;
}

bool recording_load(struct recording *recording, const char *path, int mac_id,
                    struct problem *problem)
{
	const char *name;
	FILE *in = log_reader_open(path, &name, problem);
	bool good;

	*recording = (struct recording){ 0 };
	if (!in)
		return false;
	good = recording_read(recording, in, name, mac_id, problem);
	log_reader_close(in);
	return good;
}

void recording_free(struct recording *recording)
{
	free(recording->requests);
	recording->requests = NULL;
	recording->request_count = 0;
}
