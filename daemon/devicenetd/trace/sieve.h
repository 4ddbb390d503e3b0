/*
 * Which transactions a person wants to see, among a hundred in a second: writes, failures, and
 * reads that show something new. A meter that moves is nothing new, and nor is a keep-alive.
 */
#ifndef DEVICENETD_TRACE_SIEVE_H
#define DEVICENETD_TRACE_SIEVE_H

#include "modbus/line.h"

/* A read that goes on failing in the same way is shown again after this. */
#define SIEVE_REMINDER_US 5000000
#define SIEVE_REQUESTS 256

/* Starts as { 0 }. */
struct sieve {
	struct sieve_memory {
		struct modbus_request request;
		struct modbus_reply reply; /* as last shown */
		uint64_t shown_us;
	} memories[SIEVE_REQUESTS];
	size_t count; /* of all that were ever kept; the oldest make way */
};

/* The last transaction that was shown with the same request, or NULL. */
const struct sieve_memory *sieve_recall(const struct sieve *sieve,
                                        const struct modbus_request *request);

bool sieve_is_news(const struct sieve *sieve, const struct modbus_map *map,
                   const struct modbus_transaction *transaction);

/* It has been shown. */
void sieve_remember(struct sieve *sieve, const struct modbus_transaction *transaction);

#endif
