/* A configured node that is on no bus, for asking what it would offer. */
#ifndef DEVICENETD_OFFLINE_PREVIEW_H
#define DEVICENETD_OFFLINE_PREVIEW_H

#include "cip/server.h"
#include "devicenetd/config/config.h"

struct preview {
	struct node *node;
	struct cip_server server;
};

/* A node outside any gateway. Release it with free(). `saved` may be NULL. NULL if memory is short.
 */
struct node *preview_new_node(const struct node_config *config, const struct dn_host *host,
                              const struct cip_image *saved, uint64_t now_us);

/* False if memory is short. The preview must not move afterwards. */
bool preview_open(struct preview *preview, const struct node_config *config);
void preview_close(struct preview *preview);

#endif
