#include "devicenetd/offline/preview.h"

#include <stdlib.h>

bool preview_open(struct preview *preview, const struct node_config *config)
{
	const struct dn_host never_called = { 0 };

	preview->station = station_new(config, &never_called, NULL, false, 0);
	if (!preview->station)
		return false;
	cip_server_init(&preview->server, &config->profile->device, &preview->station->binding,
	                &config->node.identity);
	return true;
}

void preview_close(struct preview *preview)
{
	free(preview->station);
}
