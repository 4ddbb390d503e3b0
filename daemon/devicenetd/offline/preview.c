#include "devicenetd/offline/preview.h"

#include <stdlib.h>

struct node *preview_new_node(const struct node_config *config, const struct dn_host *host,
                              const struct cip_image *saved, uint64_t now_us)
{
	const struct node_spec spec = config_node_spec(config);
	struct node *node = calloc(1, node_size(&spec));
	struct node_saved stored = { 0 };

	if (saved)
		stored.image = *saved;
	if (node && node_init(node, &spec, host, &stored, now_us))
		return node;
	free(node);
	return NULL;
}

static void discard(void *context, const struct dn_frame *frame, uint64_t expires_us)
{
	(void)context;
	(void)frame;
	(void)expires_us;
}

bool preview_open(struct preview *preview, const struct node_config *config)
{
	const struct dn_host no_bus = { .send = discard };

	preview->node = preview_new_node(config, &no_bus, NULL, 0);
	if (!preview->node)
		return false;
	cip_server_init(&preview->server, overlay_device(&preview->node->binding),
	                &preview->node->binding, &config->node.identity);
	return true;
}

void preview_close(struct preview *preview)
{
	free(preview->node);
}
