/* The frames that wait for the bus. */
#include "master/master.h"

void master_send(struct master *master, const struct dn_frame *frame)
{
	if (master->queued - master->sent == MASTER_QUEUE)
		master->state = MASTER_JAMMED;
	else
		master->queue[master->queued++ % MASTER_QUEUE] = *frame;
}

const struct dn_frame *master_next_frame(const struct master *master)
{
	if (master->sent == master->queued || master->state == MASTER_DUPLICATE)
		return NULL;
	return &master->queue[master->sent % MASTER_QUEUE];
}
