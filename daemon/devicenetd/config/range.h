/*
 * An element of `nodes` may stand for several nodes, as with mac_id = "1-20". Each of them is
 * written out as a group of its own, so nothing that reads or compares nodes knows of ranges.
 */
#ifndef DEVICENETD_CONFIG_RANGE_H
#define DEVICENETD_CONFIG_RANGE_H

#include <devicenet/node.h>

#include "common/settings/settings.h"

struct node_range {
	const config_setting_t *group;
	bool is_list; /* and not one plain number, which is left for config_read_node() to check */
	unsigned count;                     /* at least 1 */
	uint8_t mac_ids[DN_MAX_MAC_ID + 1]; /* of a list, in rising order */
};

bool node_range_read(const config_setting_t *group, struct node_range *range,
                     struct problem *problem);

/*
 * The group of one of its nodes. It is made in `scratch`, which is empty, and problems with it name
 * the lines of the range's own group. NULL on a problem.
 */
const config_setting_t *node_range_write_out(const struct node_range *range, unsigned index,
                                             config_t *scratch, struct problem *problem);

#endif
