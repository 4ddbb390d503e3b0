/*
 * The explicit connections of one node: that of the predefined set, and those opened through UCMM.
 * Several clients may talk to the node at once, each in its own body format.
 */
#ifndef DEVICENET_MASTER_DECODE_DIALOGUE_H
#define DEVICENET_MASTER_DECODE_DIALOGUE_H

#include "devicenet-master/data/names.h"
#include "master/master.h"

#define DIALOGUES_OPENED 7 /* of one node; another takes the place of the least recent */
#define DIALOGUE_UNKNOWN_ID UINT16_MAX

struct traffic_fragments {
	struct dn_reassembly reassembly;
	uint8_t bytes[VALUE_CAPACITY];
};

struct dialogue_format {
	enum dn_body_format widths;
	bool has_paths; /* format 4: a request holds a path, in place of a class and an instance */
	bool is_known, is_guessed;
};

/* What makes a frame belong to an opened connection. */
struct dialogue_key {
	uint8_t client;
	uint16_t ids[2]; /* of the frames to the node, and of those from it */
};

struct dialogue {
	bool is_open; /* through UCMM */
	struct dialogue_key key;
	uint16_t instance; /* 0 if the log lacks the Open */
	uint64_t last_use;

	struct dialogue_format format;
	/* The request that awaits its response, if `service` is not 0. */
	uint8_t service;
	struct attribute_path path; /* for Allocate and Release, the attribute is the choice */
	/* Whether the last exchange was a Get of `path`, and its answer. */
	bool has_answer;
	struct value answer;
	struct traffic_fragments fragments[2]; /* to the node, and from it */
};

/* Zero it before the first frame. */
struct dialogues {
	struct dialogue predefined, opened[DIALOGUES_OPENED];
	uint64_t uses;
};

/* The opened connection that has this client and identifier, or NULL. */
struct dialogue *dialogues_find(struct dialogues *dialogues, uint8_t client, bool from,
                                uint16_t id);
bool dialogues_have_client(const struct dialogues *dialogues, uint8_t client);

struct dialogue *dialogues_open(struct dialogues *dialogues, struct dialogue_key key);
/* For a log that begins after the Open. */
struct dialogue *dialogues_assume(struct dialogues *dialogues, uint8_t client, bool from,
                                  uint16_t id);
void dialogues_close(struct dialogues *dialogues, uint16_t instance);
/* After a restart, their identifiers may carry the predefined set's messages. */
void dialogues_close_outside_group3(struct dialogues *dialogues);

#endif
