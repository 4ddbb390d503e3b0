/*
 * The safety rules as properties of the whole gateway. Each episode builds a plant (site.c), runs
 * the real lib/gateway in it (host.c), and throws random events at both (plant/) while the observer
 * watches (observer/). From the environment:
 *
 *   PROPERTY_SEED      of the first episode; each later one has the next number
 *   PROPERTY_HOURS     how long the gateway runs in all, in simulated time; 0 for one episode
 *   PROPERTY_TRACE_S   how many seconds before a failure are printed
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

#include "common/profile/shipped.h"
#include "profiles/profile.h"
#include "simulation/site.h"
#include "time/compare.h"

#define DEFAULT_SEED 1
#define DEFAULT_HOURS 20
#define DEFAULT_TRACE_S 3
#define HOUR (3600 * SECOND)

static const struct {
	const char *name;
	bool is_for_each_profile;
} tallies[TALLY_COUNT] = {
#define EACH(id, text) { text, true },
#define ANY(id, text) { text, false },
#include "simulation/tallies.def"
};

static uint64_t from_environment(const char *name, uint64_t fallback)
{
	const char *text = getenv(name);

	if (!text)
		return fallback;
	if (text[0] == '\0' || strlen(text) > 9 || text[strspn(text, "0123456789")] != '\0')
		fail_msg("%s must be a decimal number of up to 9 digits", name);
	return strtoull(text, NULL, 10);
}

static bool passes(uint64_t seed, struct span *total)
{
	struct span span;

	if (setjmp(run.on_failure))
		return false;
	span = site_run(seed);
	total->gateway_us += span.gateway_us;
	total->node_us += span.node_us;
	return true;
}

static void describe(struct place place)
{
	static const char *const peers[] = { [CABLE_ETHERNET] = "the starter",
		                             [CABLE_CONVERTER] = "a converter",
		                             [CABLE_TRANSPARENT] = "a transparent converter" };
	const struct cable *cable = &site.cables[place.line];

	if (cable_is_network(cable))
		fprintf(stderr, "The line is TCP to %s, with timeout_ms %" PRIu32 ".\n",
		        peers[cable->kind], cable->timeout_ms);
	else
		fprintf(stderr,
		        "The line has %" PRIu32 " baud, timeout_ms %" PRIu32 " and gap_ms %" PRIu32
		        ".\n",
		        cable->baud, cable->timeout_ms, cable->gap_ms);
	if (place.bay >= 0)
		fprintf(stderr, "The starter is unit %u, with the map %s.\n",
		        site.bays[place.bay].device.unit, site.bays[place.bay].device.model->map);
	if (place.bay >= 0)
		observer_describe(site.bays[place.bay].watch);
}

static void report_failure(uint64_t seed)
{
	const uint64_t failed_us = run.now_us;
	const uint64_t traced_us = from_environment("PROPERTY_TRACE_S", DEFAULT_TRACE_S) * SECOND;

	run.trace_from_us = failed_us - time_earlier(failed_us, traced_us);
	if (passes(seed, &(struct span){ 0 }) || run.now_us != failed_us)
		fail_msg("seed %" PRIu64 " does not repeat its failure", seed);
	run.trace_from_us = NEVER;
	if (run.failed_at.line >= 0)
		describe(run.failed_at);
	fail_msg("%s, at %" PRIu64 ".%06" PRIu64 " s of PROPERTY_SEED=%" PRIu64, run.failure,
	         failed_us / SECOND, failed_us % SECOND, seed);
}

static bool is_possible(const struct dialect *dialect, enum tally situation)
{
	if (situation == TALLY_START_BY_STROBE)
		return dialect->strobe_runs;
	if (situation == TALLY_START_BY_SYNC)
		return dialect->sync.class_id != 0;
	return situation != TALLY_START_BY_EXPLICIT || !dialect->io_only;
}

/* Returns false if the situation was never reached. */
static bool print_tally(enum tally situation)
{
	bool is_complete = true;
	uint64_t total = 0;

	printf("%-26s", tallies[situation].name);
	for (size_t i = 0; dialects[i].profile; i++) {
		const uint64_t count = run.tallies[situation][i];

		total += count;
		if (!tallies[situation].is_for_each_profile)
			continue;
		if (is_possible(&dialects[i], situation)) {
			printf(" %9" PRIu64, count);
			is_complete &= count > 0;
		} else {
			printf(" %9s", "-");
		}
	}
	if (!tallies[situation].is_for_each_profile)
		printf(" %9" PRIu64, total);
	printf("\n");
	return is_complete && total > 0;
}

static bool print_tallies(void)
{
	bool is_complete = true;

	printf("%-26s", "");
	for (const struct dialect *dialect = dialects; dialect->profile; dialect++)
		printf(" %9.9s", dialect->profile);
	printf("\n");
	for (enum tally situation = 0; situation < TALLY_COUNT; situation++)
		is_complete &= print_tally(situation);
	return is_complete;
}

static void expect_dialect(const char *name)
{
	const struct dialect *dialect = dialects;

	while (dialect->profile && strcmp(dialect->profile, name) != 0)
		dialect++;
	if (!dialect->profile)
		fail_msg("describe %s in dialect.c", name);
	assert_in_range(dialect - dialects, 0, MAX_DIALECTS - 1);
}

static void the_observer_knows_every_profile(void **state)
{
	struct shipped_profile shipped[MAX_DIALECTS];
	const size_t count = shipped_profiles_list(shipped, MAX_DIALECTS);

	(void)state;
	for (const struct profile *const *profile = profiles; *profile; profile++)
		expect_dialect((*profile)->name);
	assert_in_range(count, 1, MAX_DIALECTS - 1);
	for (size_t i = 0; i < count; i++)
		expect_dialect(shipped[i].name);
}

static void the_rules_hold_whatever_happens(void **state)
{
	const uint64_t first = from_environment("PROPERTY_SEED", DEFAULT_SEED);
	const uint64_t hours = from_environment("PROPERTY_HOURS", DEFAULT_HOURS);
	struct span total = { 0 };
	uint64_t seed = first;

	(void)state;
	run.trace_from_us = NEVER;
	do {
		if (!passes(seed, &total))
			report_failure(seed);
		seed++;
	} while (total.gateway_us / HOUR < hours);
	printf("%" PRIu64 " episodes from seed %" PRIu64 ": %" PRIu64 " hours, %" PRIu64
	       " node-hours, %" PRIu64 " frames and requests\n",
	       seed - first, first, total.gateway_us / HOUR, total.node_us / HOUR, run.events);
	if (hours > 0 && !print_tallies())
		fail_msg("too few hours: a count is 0");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_observer_knows_every_profile),
		cmocka_unit_test(the_rules_hold_whatever_happens),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
