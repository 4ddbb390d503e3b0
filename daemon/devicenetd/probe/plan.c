#include "devicenetd/probe/plan.h"

#include <stdlib.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define LAST_RTU_UNIT 247
#define OTHER_FRAMING_ODDS 3
#define LIKELY_ODDS 20
#define SECOND_TRY_ODDS 100
#define RARE_UNIT_ODDS 200
/* There are so many rare units that each gets no more time than this. */
#define RARE_UNIT_TIMEOUT_US 100000

/* The odds are only a guess at what is common. They decide the order, and leave nothing out. */
static const struct {
	uint32_t baud;
	unsigned odds;
} rates[] = {
	{ 9600, 2 },   { 19200, 2 }, { 38400, 4 }, { 4800, 8 },    { 57600, 8 },
	{ 115200, 8 }, { 2400, 16 }, { 1200, 24 }, { 230400, 24 },
};

static const struct {
	enum serial_parity parity;
	uint8_t stop_bits;
	unsigned odds;
} formats[] = {
	{ SERIAL_PARITY_NONE, 1, 2 }, { SERIAL_PARITY_EVEN, 1, 2 },  { SERIAL_PARITY_NONE, 2, 4 },
	{ SERIAL_PARITY_ODD, 1, 6 },  { SERIAL_PARITY_EVEN, 2, 30 }, { SERIAL_PARITY_ODD, 2, 30 },
};

/* A starter may answer to 0 or 255 as well as to its own unit, which is the better find. */
static unsigned odds_of_unit(unsigned unit)
{
	if (unit == 1)
		return 2;
	if (unit == 0 || unit == UINT8_MAX)
		return 5;
	if (unit == 100 || unit == LAST_RTU_UNIT)
		return 4;
	return unit <= 10 || unit == 20 || unit == 31 ? LIKELY_ODDS : RARE_UNIT_ODDS;
}

static uint32_t wire_us(const struct modbus_backend_config *backend)
{
	const struct modbus_request read = { .span = { MODBUS_TABLE_HOLDING, 0, 1 } };
	const struct port_spec port = config_port_spec(backend);
	struct modbus_client client;

	modbus_client_init(&client, &port.wire);
	return (uint32_t)modbus_client_wire_us(&client, &read) + client.wire.gap_us;
}

/* In RTU frames, unit 0 is a broadcast. */
static void add_units(struct probe_plan *plan, const struct modbus_backend_config *backend,
                      unsigned odds)
{
	const bool has_all =
		backend->link == MODBUS_LINK_TCP && backend->framing == MODBUS_FRAMING_TCP;
	const uint32_t frames_us = wire_us(backend);

	for (unsigned unit = !has_all; unit <= (has_all ? UINT8_MAX : LAST_RTU_UNIT); unit++) {
		const unsigned unit_odds = unit == backend->unit ? 1 : odds_of_unit(unit);
		uint32_t timeout_us = backend->timeout_ms * 1000U;

		/* Behind a converter, the time on its serial line is part of the timeout. */
		if (unit_odds == RARE_UNIT_ODDS && backend->link != MODBUS_LINK_TCP &&
		    timeout_us > RARE_UNIT_TIMEOUT_US)
			timeout_us = RARE_UNIT_TIMEOUT_US;
		plan->candidates[plan->count] = (struct probe_candidate){
			.settings = { backend->serial, backend->framing, (uint8_t)unit },
			.timeout_us = timeout_us,
			.longest_us = timeout_us + frames_us,
			.odds = odds * unit_odds,
			.order = (unsigned)plan->count,
		};
		plan->count++;
	}
}

static void add_serial_settings(struct probe_plan *plan,
                                const struct modbus_backend_config *configured)
{
	const struct serial_settings *own = &configured->serial;
	struct modbus_backend_config backend = *configured;

	for (size_t rate = 0; rate < COUNT(rates); rate++) {
		for (size_t format = 0; format < COUNT(formats); format++) {
			const bool is_own_format = formats[format].parity == own->parity &&
			                           formats[format].stop_bits == own->stop_bits;

			backend.serial.baud = rates[rate].baud;
			backend.serial.parity = formats[format].parity;
			backend.serial.stop_bits = formats[format].stop_bits;
			add_units(plan, &backend,
			          (rates[rate].baud == own->baud ? 1 : rates[rate].odds) *
			                  (is_own_format ? 1 : formats[format].odds));
		}
	}
}

/* So that one lost or slow reply does not make the whole search fail. */
static void add_second_tries(struct probe_plan *plan)
{
	for (size_t i = 0, count = plan->count; i < count; i++) {
		struct probe_candidate again = plan->candidates[i];

		if (again.odds > LIKELY_ODDS)
			continue;
		again.odds += SECOND_TRY_ODDS;
		again.longest_us += again.timeout_us;
		again.timeout_us *= 2;
		again.order = (unsigned)plan->count;
		plan->candidates[plan->count++] = again;
	}
}

static int by_odds(const void *left, const void *right)
{
	const struct probe_candidate *a = left, *b = right;

	return a->odds != b->odds ? (int)a->odds - (int)b->odds : (int)a->order - (int)b->order;
}

bool probe_plan_make(const struct modbus_backend_config *configured, struct probe_plan *plan)
{
	struct modbus_backend_config other = *configured;

	*plan = (struct probe_plan){ calloc(2 * COUNT(rates) * COUNT(formats) * LAST_RTU_UNIT,
		                            sizeof(*plan->candidates)),
		                     0 };
	if (!plan->candidates)
		return false;
	if (configured->link == MODBUS_LINK_UART)
		add_serial_settings(plan, configured);
	else
		add_units(plan, configured, 1);
	if (configured->link == MODBUS_LINK_TCP) {
		other.framing = configured->framing == MODBUS_FRAMING_TCP ? MODBUS_FRAMING_RTU
		                                                          : MODBUS_FRAMING_TCP;
		add_units(plan, &other, OTHER_FRAMING_ODDS);
	}
	add_second_tries(plan);
	qsort(plan->candidates, plan->count, sizeof(*plan->candidates), by_odds);
	return true;
}

const char *probe_settings_describe(enum modbus_link link, const struct probe_settings *settings,
                                    struct problem *text)
{
	static const char parity_letters[] = "NEO";
	const struct serial_settings *serial = &settings->serial;

	problem_set(text, "unit %u", settings->unit);
	if (link == MODBUS_LINK_UART)
		problem_append(text, " at %u 8%c%u", serial->baud, parity_letters[serial->parity],
		               serial->stop_bits);
	if (link == MODBUS_LINK_TCP)
		problem_append(text, " with %s framing",
		               settings->framing == MODBUS_FRAMING_TCP ? "TCP" : "RTU");
	return text->text;
}
