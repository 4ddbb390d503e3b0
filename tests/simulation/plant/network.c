#include "simulation/plant/network.h"

#include <string.h>

/* The MBAP header, without the unit. */
#define HEADER 6
/* RTU has no transaction number, so the gateway believes a reply that is over 10 s late. */
#define LONGEST_STALL_MS 7000

static const struct {
	const char *name;
	enum tally tally;
} mishaps[MISHAP_COUNT] = {
	[MISHAP_STALL] = { "a stall", TALLY_STALL },
	[MISHAP_REPLY_STALL] = { "a stall in the reply", TALLY_STALL },
	[MISHAP_PEER_STALL] = { "the peer stalls", TALLY_PEER_STALL },
	[MISHAP_HALF_OPEN] = { "the peer forgets the connection", TALLY_HALF_OPEN },
	[MISHAP_RESET] = { "a reset", TALLY_RESET },
	[MISHAP_RESETS] = { "reset after reset", TALLY_RESET },
	[MISHAP_REFUSAL] = { "a reset, and refusals", TALLY_CONNECTION_REFUSED },
	[MISHAP_SLOW_ACCEPT] = { "a reset, and slow connections", TALLY_CONNECTION_SLOW },
};

static size_t header_size(const struct network *network)
{
	return cable_numbers_replies(network->cable) ? HEADER : 0;
}

static struct device *addressee(const struct network *network, const uint8_t *frame, size_t size)
{
	const struct cable *cable = network->cable;

	if (!cable_numbers_replies(cable))
		return cable_addressee(cable, frame, size);
	if (size < HEADER + 6 || size > NETWORK_REQUEST || frame[2] || frame[3] || frame[4] ||
	    frame[5] != size - HEADER || !cable->devices[frame[HEADER]])
		run_fail(cable->place, "the gateway has sent a bad frame:%s", run_hex(frame, size));
	return cable->devices[frame[HEADER]];
}

static void trace(const struct network *network, const struct waiting *request,
                  const struct exchange *exchange)
{
	const size_t head = header_size(network) + 1;

	cable_trace(request->device, request->frame + head, request->size - (head > 1 ? head : 3),
	            exchange);
}

/* The connection */

void network_connect(struct network *network, uint64_t begins_us)
{
	struct connection *connection = &network->connection;
	const uint64_t heard_us = time_later(begins_us, network->moves_us);
	const uint64_t answered_us =
		time_later(heard_us, network->hurries_us) + network->cable->latency_us;
	const bool is_refused = heard_us < network->accepts_us;

	*connection = (struct connection){ .number = connection->number + 1,
		                           .opens_us = is_refused ? NEVER : answered_us,
		                           .ends_us = is_refused ? answered_us : NEVER };
}

void network_drop_unsent(struct network *network)
{
	while (network->waiting_count &&
	       network->waiting[network->waiting_count - 1].leaves_us > run.now_us) {
		const struct waiting *request = &network->waiting[--network->waiting_count];

		request->device->starts_waiting -= request->is_start;
		if (request->is_start)
			tally(TALLY_START_DIED_IN_SOCKET);
	}
}

static struct waiting take_oldest(struct network *network)
{
	const struct waiting request = network->waiting[0];

	memmove(network->waiting, network->waiting + 1, --network->waiting_count * sizeof(request));
	return request;
}

void network_reset(struct network *network)
{
	struct connection *connection = &network->connection;

	network_drop_unsent(network);
	if (network->waiting_count == 1 && !network->straggler.device && chance(50)) {
		network->straggler = take_oldest(network);
		network->straggler.is_unheard = true;
		network->straggler.lands_us += below(SECOND);
	}
	*connection = (struct connection){ connection->number + 1, NEVER, NEVER, false };
	network->cable->reply_count = 0;
}

void network_close(struct network *network)
{
	network_reset(network);
	for (size_t i = 0; i < network->waiting_count; i++)
		network->waiting[i].is_unheard = true;
}

/* The peer */

/* A converter passes on nothing but a whole and timely reply. */
static bool is_swallowed(const struct network *network, enum ailment ailment)
{
	return ailment == AILMENT_DEAD || ailment == AILMENT_MUTE ||
	       (ailment == AILMENT_GARBLED && network->cable->kind == CABLE_CONVERTER);
}

/* Carries the request out. Returns the size of the reply's frame, which may be 0. */
static size_t serve(struct network *network, const struct waiting *request, uint8_t *reply,
                    struct exchange *exchange)
{
	const size_t head = header_size(network);
	const uint8_t *body = request->frame + head;
	size_t size = 1 + device_serve(request->device, body + 1, reply + head + 1, exchange);
	const bool is_garbled = exchange->ailment == AILMENT_GARBLED;

	memcpy(reply, request->frame, head + 1);
	if (is_garbled || is_swallowed(network, exchange->ailment))
		exchange->reply = REPLY_NONE;
	if (is_swallowed(network, exchange->ailment)) {
		if (!network->exception)
			return 0;
		tally(TALLY_CONVERTER_EXCEPTION);
		exchange->is_answered_by_converter = true;
		reply[head + 1] = body[1] | 0x80;
		reply[head + 2] = exchange->ailment == AILMENT_DEAD ? network->exception
		                                                    : EXCEPTION_NO_TARGET;
		size = 3;
	}
	if (!head)
		return cable_seal(reply, size, is_garbled);
	reply[5] = (uint8_t)size;
	/* TCP garbles nothing, but a starter may lose its place in the stream. */
	if (is_garbled && network->cable->kind == CABLE_ETHERNET)
		reply[2 + below(3)] = (uint8_t)(1 + below(255));
	return head + size;
}

static uint64_t answer_us(const struct network *network, const struct waiting *request)
{
	const uint64_t ready_us =
		request->lands_us + request->device->think_us + network->cable->latency_us;

	/* A starter answers in order. */
	return time_later(ready_us, cable_backlog_us(network->cable, request->device));
}

static bool has_room(const struct network *network)
{
	return network->cable->reply_count < CABLE_REPLIES / 2;
}

static void land(struct network *network, struct waiting request)
{
	const struct connection *connection = &network->connection;
	/* A transparent converter gives what it hears to whoever is connected. */
	const bool is_heard = request.connection == connection->number ||
	                      (network->cable->kind == CABLE_TRANSPARENT && !request.is_unheard &&
	                       connection->opens_us <= request.lands_us);
	uint8_t reply[CABLE_FRAME];
	struct exchange exchange;
	size_t size;

	request.device->starts_waiting -= request.is_start;
	size = serve(network, &request, reply, &exchange);
	exchange.left_us = request.leaves_us;
	exchange.ends_us = request.timeout_us;
	exchange.reply = REPLY_LATE;
	TRACE(network->cable->place, "network:  a request that has waited lands:");
	trace(network, &request, &exchange);
	if (size && is_heard && has_room(network))
		cable_post(network->cable, request.device, reply, size,
		           answer_us(network, &request));
	network->tell_landing(request.device, &exchange);
}

void network_advance(struct network *network)
{
	while (network->waiting_count && network->waiting[0].lands_us <= run.now_us)
		land(network, take_oldest(network));
	if (network_next_us(network) <= run.now_us) {
		land(network, network->straggler);
		network->straggler.device = NULL;
	}
}

/* Mishaps */

void network_lay_ambush(struct network *network, enum aim aim)
{
	static const unsigned durations_ms[] = { 60,   150,  300,
		                                 600,  1200, 1900,
		                                 2500, 4000, LONGEST_STALL_MS };

	network->ambush.mishap =
		1 + below(aim == AIM_AT_START && chance(50) ? MISHAP_PEER_STALL : MISHAP_COUNT - 1);
	network->ambush.aim = aim;
	network->ambush.duration_us = PICK(durations_ms) * MS;
}

static bool is_calm(const struct network *network)
{
	const struct connection *connection = &network->connection;

	return connection->opens_us <= run.now_us && connection->ends_us == NEVER &&
	       !connection->is_forgotten && !network->cable->reply_count &&
	       !network->straggler.device &&
	       run.now_us >= time_later(network->moves_us, network->wakes_us);
}

static enum mishap strike(struct network *network, const struct exchange *exchange)
{
	const enum mishap mishap = network->ambush.mishap;
	const enum aim aim = exchange->effect.starts ? AIM_AT_START
	                     : exchange->writes      ? AIM_AT_WRITE
	                                             : AIM_AT_ANY;
	uint64_t *const ends_us[MISHAP_COUNT] = { [MISHAP_STALL] = &network->moves_us,
		                                  [MISHAP_REPLY_STALL] = &network->moves_us,
		                                  [MISHAP_PEER_STALL] = &network->wakes_us,
		                                  [MISHAP_RESETS] = &network->keeps_us,
		                                  [MISHAP_REFUSAL] = &network->accepts_us,
		                                  [MISHAP_SLOW_ACCEPT] = &network->hurries_us };

	if (run.now_us < network->keeps_us)
		return network->connection.ends_us == NEVER ? MISHAP_RESETS : MISHAP_NONE;
	if (!mishap || aim < network->ambush.aim || !is_calm(network))
		return MISHAP_NONE;
	TRACE(network->cable->place, "network:  %s, for %u ms", mishaps[mishap].name,
	      (unsigned)(network->ambush.duration_us / MS));
	tally(mishaps[mishap].tally);
	network->ambush.mishap = MISHAP_NONE;
	network->connection.is_forgotten = mishap == MISHAP_HALF_OPEN;
	if (ends_us[mishap])
		*ends_us[mishap] = run.now_us + network->ambush.duration_us;
	return mishap;
}

/* Sending */

/* Only a reply that is alone on the way is split, so that no other gets between its parts. */
static size_t post_head(struct network *network, const struct waiting *request,
                        const uint8_t *reply, size_t size, uint64_t arrives_us)
{
	const size_t head = below(size);

	if (!head || network->cable->reply_count)
		return 0;
	tally(TALLY_REPLY_SPLIT);
	cable_post(network->cable, request->device, reply, head, arrives_us);
	return head;
}

static void answer(struct network *network, const struct waiting *request, enum mishap mishap,
                   struct exchange *exchange)
{
	struct cable *cable = network->cable;
	const bool is_behind = cable_backlog_us(cable, request->device) != 0;
	const uint64_t ready_us = answer_us(network, request);
	uint64_t arrives_us = time_later(ready_us, network->moves_us);
	uint8_t reply[CABLE_FRAME];
	const size_t size = serve(network, request, reply, exchange);
	size_t head = 0;

	if (exchange->ailment == AILMENT_LATE)
		arrives_us = time_later(arrives_us, request->timeout_us + 1 +
		                                            below(2 * MS * cable->timeout_ms));
	exchange->ends_us = request->timeout_us;
	if (is_behind && !cable_numbers_replies(cable))
		exchange->reply = REPLY_LATE;
	if (!size || (is_behind && !has_room(network))) {
		exchange->reply =
			is_behind && !cable_numbers_replies(cable) ? REPLY_LATE : REPLY_NONE;
		exchange->is_answered_by_converter = false;
		return;
	}
	if (mishap == MISHAP_REPLY_STALL ? exchange->ailment != AILMENT_LATE
	                                 : network->splits && arrives_us < request->timeout_us)
		head = post_head(network, request, reply, size,
		                 ready_us - below(cable->latency_us / 2));
	cable_post(cable, request->device, reply + head, size - head, arrives_us);
	if (is_behind)
		tally(TALLY_REPLIES_JOINED);
	if (arrives_us > request->timeout_us) {
		exchange->is_answered_by_converter = false;
		exchange->reply = exchange->reply == REPLY_NONE ? REPLY_NONE : REPLY_LATE;
	} else if (exchange->reply == REPLY_IN_TIME || exchange->is_answered_by_converter) {
		exchange->ends_us = arrives_us;
	}
}

/* The peer resets the connection before the request, after acting on it, or after its reply. */
static void answer_and_reset(struct network *network, const struct waiting *request,
                             bool may_answer, struct exchange *exchange)
{
	uint64_t *ends_us = &network->connection.ends_us;
	uint8_t reply[CABLE_FRAME];

	*ends_us = answer_us(network, request);
	if (may_answer && chance(30)) {
		answer(network, request, MISHAP_NONE, exchange);
		*ends_us += below(3 * MS);
	} else if (chance(50)) {
		const size_t size = serve(network, request, reply, exchange);

		post_head(network, request, reply, size, *ends_us);
		exchange->reply = REPLY_NONE;
		exchange->is_answered_by_converter = false;
		exchange->ends_us = request->timeout_us;
	} else {
		*ends_us = chance(50) ? run.now_us : request->lands_us + network->cable->latency_us;
	}
}

static void keep_waiting(struct network *network, const struct waiting *request)
{
	if (network->waiting_count == NETWORK_WAITING)
		return;
	network->waiting[network->waiting_count++] = *request;
	request->device->starts_waiting += request->is_start;
}

static void carry(struct network *network, struct waiting *request, enum mishap mishap,
                  struct exchange *exchange)
{
	const struct connection *connection = &network->connection;

	request->leaves_us = time_later(time_later(run.now_us, connection->opens_us),
	                                mishap == MISHAP_REPLY_STALL ? 0 : network->moves_us);
	request->lands_us = time_later(request->leaves_us, network->wakes_us);
	if (connection->ends_us != NEVER || connection->is_forgotten)
		return;
	if (request->lands_us > request->timeout_us) {
		keep_waiting(network, request);
		return;
	}
	while (network->waiting_count)
		land(network, take_oldest(network));
	if (mishap >= MISHAP_RESET)
		answer_and_reset(network, request, mishap != MISHAP_RESETS, exchange);
	else
		answer(network, request, mishap, exchange);
}

struct device *network_send(struct network *network, const uint8_t *frame, size_t size,
                            struct exchange *exchange)
{
	const struct cable *cable = network->cable;
	const struct connection *connection = &network->connection;
	struct waiting request = {
		.device = addressee(network, frame, size),
		.connection = connection->number,
		.timeout_us = run.now_us + cable->timeout_ms * MS + 2 * cable_gap_us(cable),
		.size = size,
	};

	memcpy(request.frame, frame, size);
	device_overhear(request.device, frame + header_size(network) + 1, exchange);
	request.is_start = exchange->effect.starts;
	exchange->ends_us = request.timeout_us;
	carry(network, &request, strike(network, exchange), exchange);
	if (connection->ends_us < exchange->ends_us) {
		exchange->reply = REPLY_NONE;
		exchange->is_cut = true;
		exchange->ends_us = time_later(run.now_us, connection->ends_us);
	}
	exchange->is_delayed =
		exchange->ends_us > run.now_us + request.device->think_us + cable->latency_us;
	trace(network, &request, exchange);
	return request.device;
}
