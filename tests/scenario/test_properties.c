/*
 * The safety rules as properties. Each episode starts a node with one profile, policy and backend,
 * and throws random events at it while the observer watches. From the environment:
 *
 *   PROPERTY_SEED     of the first episode; each later one has the next number
 *   PROPERTY_EVENTS   how many in all
 *
 * An episode follows from its seed alone, so the seed that a failure prints repeats it at once.
 */
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "profiles/profile.h"
#include "scenario/prop_gateway.h"
#include "scenario/prop_master.h"

#define DEFAULT_SEED 1
#define DEFAULT_EVENTS 432000
#define EPISODE_EVENTS 2000

static const char *const tally_names[TALLY_COUNT] = {
	[TALLY_START] = "start by poll",
	[TALLY_START_BY_EXPLICIT] = "start by explicit write",
	[TALLY_START_BY_STROBE] = "start by strobe",
	[TALLY_START_BY_SYNC] = "start by Sync",
	[TALLY_START_OVER_MODBUS] = "start over Modbus",
	[TALLY_RESTART] = "restart on a held run",
	[TALLY_HELD_RUN] = "held run ignored",
	[TALLY_EDGE_NOT_READY] = "edge while not ready",
	[TALLY_STOP_COMMAND] = "stop by command",
	[TALLY_STOP_TIMEOUT] = "stop by timeout",
	[TALLY_STOP_RELEASE] = "stop by release",
	[TALLY_STOP_BUS_OFF] = "stop by bus-off",
	[TALLY_STOP_DUPLICATE_MAC] = "stop by duplicate MAC",
	[TALLY_STOP_LINK_DOWN] = "stop by link down",
	[TALLY_STOP_SHUTDOWN] = "stop by shutdown",
	[TALLY_STOP_IDLE] = "stop by idle",
	[TALLY_STOP_SILENCE] = "stop after silence",
	[TALLY_RAN_ON] = "ran on by policy",
	[TALLY_MONITOR_LOST] = "monitor lost",
	[TALLY_WRITE_REFUSED] = "write refused",
	[TALLY_START_CANCELLED] = "start cancelled",
	[TALLY_STOP_REPEATED] = "stop repeated",
	[TALLY_SILENCE_SHOWN] = "silence shown",
	[TALLY_TRIP_SHOWN] = "timeout's trip shown",
	[TALLY_NODE_RESET] = "node reset",
};

static uint64_t tallies[PROP_MAX_DIALECTS][TALLY_COUNT];

static size_t dialect_count(void)
{
	size_t count = 1;

	while (prop_dialects[count].profile)
		count++;
	assert_in_range(count, 1, PROP_MAX_DIALECTS);
	return count;
}

static uint64_t from_environment(const char *name, uint64_t fallback)
{
	const char *text = getenv(name);

	if (!text)
		return fallback;
	if (text[0] == '\0' || strlen(text) > 18 || text[strspn(text, "0123456789")] != '\0')
		fail_msg("%s must be a decimal number of up to 18 digits", name);
	return strtoull(text, NULL, 10);
}

/*
 * The seed counts through the profiles, and then the 12 policies. The third such pass of every 12
 * goes over Modbus, where an event costs ten times as much.
 */
static void run_episode(uint64_t seed)
{
	static const char *const actions[] = { "stop", "trip", "none" };
	const size_t dialect = (size_t)(seed % dialect_count());
	const uint64_t round = seed / dialect_count();
	const struct prop_policy policy = { round % 3, round / 3 % 2, round / 6 % 2 };
	const bool modbus = round / 12 % 12 == 2;

	prop.now_us = 1000 * PROP_MS;
	prop.dice = seed;
	prop.dice = prop_random();
	prop.tallies = tallies[dialect];
	snprintf(prop.setting, sizeof(prop.setting),
	         "PROPERTY_SEED=%" PRIu64
	         ": %s, on_timeout %s, on_idle %s, restart_on_held_run %d, %s backend",
	         seed, prop_dialects[dialect].profile, actions[policy.on_timeout],
	         policy.idle_holds ? "hold" : "stop", policy.restarts,
	         modbus ? "Modbus" : "direct");
	prop_forget_trace();

	/* An earlier daemon may have been killed while the motor ran. */
	prop_plant = (struct prop_plant){ .control_word = prop_chance(50) };
	prop_plant.energised = prop_chance(30);
	prop_plant_heal();
	prop_master_begin();
	prop_gateway_begin(&prop_dialects[dialect], policy,
	                   modbus ? &prop_modbus_backend : &prop_direct_backend);
	for (unsigned i = 0; i < EPISODE_EVENTS; i++)
		prop_master_act();
	if (prop_chance(80))
		prop_master_start_motor();
	prop_gateway_end();
}

static bool is_possible(const struct prop_dialect *dialect, enum prop_tally tally)
{
	if (tally == TALLY_START_BY_STROBE)
		return dialect->strobe_runs;
	if (tally == TALLY_START_BY_SYNC)
		return dialect->sync.class_id != 0;
	return tally != TALLY_START_BY_EXPLICIT || !dialect->io_only;
}

/* Returns false if a state was never reached. */
static bool print_tallies(void)
{
	bool complete = true;

	printf("%-24s", "");
	for (size_t i = 0; i < dialect_count(); i++)
		printf(" %9.9s", prop_dialects[i].profile);
	for (enum prop_tally tally = 0; tally < TALLY_COUNT; tally++) {
		printf("\n%-24s", tally_names[tally]);
		for (size_t i = 0; i < dialect_count(); i++) {
			if (is_possible(&prop_dialects[i], tally)) {
				printf(" %9" PRIu64, tallies[i][tally]);
				complete &= tallies[i][tally] > 0;
			} else {
				printf(" %9s", "-");
			}
		}
	}
	printf("\n");
	return complete;
}

static void the_observer_knows_every_profile(void **state)
{
	(void)state;
	for (const struct profile *const *profile = profiles; *profile; profile++) {
		const struct prop_dialect *dialect = prop_dialects;

		while (dialect->profile && strcmp(dialect->profile, (*profile)->name) != 0)
			dialect++;
		if (!dialect->profile)
			fail_msg("describe %s in prop_dialect.c", (*profile)->name);
	}
}

static void the_rules_hold_whatever_happens(void **state)
{
	const uint64_t seed = from_environment("PROPERTY_SEED", DEFAULT_SEED);
	const uint64_t events = from_environment("PROPERTY_EVENTS", DEFAULT_EVENTS);
	uint64_t episodes = 0;

	(void)state;
	while (episodes * EPISODE_EVENTS < events)
		run_episode(seed + episodes++);
	printf("%" PRIu64 " events from seed %" PRIu64 "\n", episodes * EPISODE_EVENTS, seed);
	if (!print_tallies())
		fail_msg("too few events: a count is 0");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_observer_knows_every_profile),
		cmocka_unit_test(the_rules_hold_whatever_happens),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
