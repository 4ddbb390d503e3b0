/* Which nodes in the traffic an EDS describes, and which of its assemblies they exchange. */
#ifndef DEVICENET_MASTER_DECODE_SHEET_MATCH_H
#define DEVICENET_MASTER_DECODE_SHEET_MATCH_H

#include "devicenet-master/decode/traffic.h"
#include "devicenet-master/eds/sheet.h"

struct chosen_path {
	bool is_known;
	struct attribute_path path; /* all 0 if it has a form that we cannot read */
};

struct matched_node {
	uint8_t mismatches; /* a bit for each attribute of the identity that differs */
	struct chosen_path asked, chosen[STREAM_KINDS];
	const struct sheet_assembly *last[STREAM_KINDS]; /* for the caller */
};

struct sheet_match {
	const struct sheet *sheet; /* or NULL */
	bool force;                /* it describes every node */
	struct matched_node nodes[MASTER_NODES];
};

void sheet_match_learn(struct sheet_match *match, const struct traffic_event *event);
/* NULL once the node has named another product. */
const struct sheet *sheet_match_sheet(const struct sheet_match *match, uint8_t mac_id);
/*
 * The assembly in an I/O message: the one that the traffic has named, or else the default, or else
 * the only one of its size. NULL if none fits. `allocated` is the node's enum dn_choice.
 */
const struct sheet_assembly *sheet_match_assembly(const struct sheet_match *match,
                                                  const struct traffic_event *event,
                                                  uint8_t allocated);

#endif
