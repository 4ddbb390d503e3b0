#include "devicenetctl/serve/visitors.h"

#include "time/compare.h"

#include <stddef.h>

static bool is_welcome(const struct visitor *visitor)
{
	return visitor->connection && !visitor->is_dismissed;
}

struct visitor *visitors_add(struct visitors *visitors, void *connection,
                             const union address *address, uint64_t now_us)
{
	for (unsigned i = 0; i < VISITORS_ROOM; i++) {
		if (visitors->all[i].connection)
			continue;
		visitors->all[i] = (struct visitor){ .connection = connection,
			                             .address = *address,
			                             .since_us = now_us };
		return &visitors->all[i];
	}
	return NULL;
}

/* Those from one computer, or with NULL from any. */
static unsigned count(const struct visitors *visitors, const union address *from)
{
	unsigned total = 0;

	for (unsigned i = 0; i < VISITORS_ROOM; i++)
		total += is_welcome(&visitors->all[i]) &&
		         (!from || address_is_same_host(&visitors->all[i].address, from));
	return total;
}

static struct visitor *find_overdue(struct visitors *visitors, uint64_t now_us)
{
	for (unsigned i = 0; i < VISITORS_ROOM; i++)
		if (is_welcome(&visitors->all[i]) &&
		    now_us >= visitors->all[i].since_us + VISITORS_PATIENCE_US)
			return &visitors->all[i];
	return NULL;
}

static struct visitor *find_greediest(struct visitors *visitors)
{
	struct visitor *found = NULL;
	unsigned most = 0;

	for (unsigned i = 0; i < VISITORS_ROOM; i++) {
		struct visitor *visitor = &visitors->all[i];

		if (!is_welcome(visitor))
			continue;

		const unsigned held = count(visitors, &visitor->address);

		if (!found || held > most ||
		    (held == most && visitor->since_us < found->since_us)) {
			found = visitor;
			most = held;
		}
	}
	return found;
}

struct visitor *visitors_dismiss(struct visitors *visitors, uint64_t now_us)
{
	struct visitor *visitor = find_overdue(visitors, now_us);

	if (!visitor && count(visitors, NULL) > VISITORS_LIMIT)
		visitor = find_greediest(visitors);
	if (visitor)
		visitor->is_dismissed = true;
	return visitor;
}

uint64_t visitors_deadline(const struct visitors *visitors)
{
	uint64_t deadline_us = UINT64_MAX;

	for (unsigned i = 0; i < VISITORS_ROOM; i++)
		if (is_welcome(&visitors->all[i]))
			deadline_us = time_earlier(deadline_us, visitors->all[i].since_us +
			                                                VISITORS_PATIENCE_US);
	return deadline_us;
}
