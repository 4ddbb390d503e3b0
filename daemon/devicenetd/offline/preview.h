/* A configured node that is on no bus, for asking what it would offer. */
#ifndef DEVICENETD_OFFLINE_PREVIEW_H
#define DEVICENETD_OFFLINE_PREVIEW_H

#include "cip/server.h"
#include "devicenetd/station.h"

struct preview {
	struct station *station;
	struct cip_server server;
};

/* False if memory is short. The preview must not move afterwards. */
bool preview_open(struct preview *preview, const struct node_config *config);
void preview_close(struct preview *preview);

#endif
