/* What an interface should be like, and whether the daemon may make it so. */
#include "devicenetd/bus/link_parts.h"

#include <linux/capability.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A controller's clock may not divide into the exact rate. */
#define BAUD_TOLERANCE_PER_MILLE 5

bool link_has_privilege(void)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = { 0 };

	return syscall(SYS_capget, &header, sets) == 0 && sets[0].effective & 1U << CAP_NET_ADMIN;
}

bool link_has_auto_baud(const struct bus_link *link)
{
	return link->rate.is_auto && !link->is_virtual;
}

bool link_is_searching(const struct bus_link *link)
{
	return link_has_auto_baud(link) && link->search.phase != BUS_SEARCH_FOUND;
}

uint32_t bus_link_found_baud(const struct bus_link *link)
{
	return link_has_auto_baud(link) && !link_is_searching(link) ? link->search.baud : 0;
}

uint32_t link_wanted_baud(const struct bus_link *link)
{
	return link->rate.is_auto ? link->search.baud : link->rate.baud;
}

bool link_needs_baud(const struct bus_link *link, const struct bus_link_status *status)
{
	/* A serial adapter that slcand has started runs at a rate that the kernel cannot know. */
	if (!status->is_controller || (status->is_up && status->baud == 0 && !link->rate.is_auto))
		return false;
	return llabs((long long)status->baud - link_wanted_baud(link)) * 1000 >
	       (long long)link_wanted_baud(link) * BAUD_TOLERANCE_PER_MILLE;
}

bool link_needs_set_up(const struct bus_link *link, const struct bus_link_status *status)
{
	/* With restart-ms, the kernel ends a bus-off by itself, but at the same rate. */
	return !status->is_up || link_needs_baud(link, status) ||
	       status->is_listen_only != link_is_searching(link) ||
	       (status->is_bus_off && (status->restart_ms == 0 || link->rate.is_auto));
}
