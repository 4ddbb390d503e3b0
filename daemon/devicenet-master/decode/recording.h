/* What a log tells about one node, summed up. Its size does not grow with the log's length. */
#ifndef DEVICENET_MASTER_DECODE_RECORDING_H
#define DEVICENET_MASTER_DECODE_RECORDING_H

#include "devicenet-master/decode/transactions.h"

#define RECORDING_MOST_REQUESTS 4096
#define RECORDING_ONLY_NODE (-1)

/* All requests with one service and path. */
struct recorded_request {
	uint8_t service;
	struct attribute_path path; /* see transaction_path() */
	unsigned line;              /* of the first */
	uint64_t count;
	/* The latest success, or else the latest error, or else MASTER_NO_ANSWER. */
	struct master_reply reply;
	struct value written; /* in the request that got this reply */
	bool varies;          /* successes differed in what was written or replied */
};

struct recorded_stream {
	uint64_t messages; /* with data */
	bool has_size;     /* from the messages, or from a Get of the connection's size */
	size_t size;       /* the latest */
	struct value last;
};

struct recording {
	uint8_t mac_id;
	uint64_t nodes; /* all that answer in the log; if none does, all that are asked */
	enum dn_body_format format;
	/* enum dn_choice: all that was allocated, or seen in use. COS also stands for "or cyclic".
	 */
	uint8_t connections;
	struct recorded_stream streams[STREAM_KINDS];
	struct recorded_request *requests; /* in the order of their first use */
	size_t request_count;
};

/*
 * Reads a file, or standard input for "-". With RECORDING_ONLY_NODE, the log must show one node
 * only. Free the recording whether or not this succeeds.
 */
bool recording_load(struct recording *recording, const char *path, int mac_id,
                    struct problem *problem);
bool recording_read(struct recording *recording, FILE *in, const char *name, int mac_id,
                    struct problem *problem);
void recording_free(struct recording *recording);

/* NULL if the log has no such request. */
const struct recorded_request *recording_find(const struct recording *recording, uint8_t service,
                                              struct attribute_path path);

/* "node 5", "nodes 5, 6". */
struct phrase recording_nodes_text(uint64_t nodes);

#endif
