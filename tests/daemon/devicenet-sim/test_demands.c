/* The search for a status word, against trying every word. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "devicenet-sim/registers/demands.h"

#define WORDS 256

static uint32_t random_below(uint32_t limit)
{
	static uint32_t state = 1;

	state = state * 1664525 + 1013904223;
	return (state >> 16) % limit;
}

static struct sim_demand random_demand(void)
{
	struct sim_demand demand = { 0 };

	demand.bits = random_below(WORDS);
	demand.bits &= random_below(WORDS);
	demand.count = 1 + random_below(4);
	demand.is_forbidden = random_below(2);
	for (unsigned i = 0; i < demand.count; i++)
		demand.patterns[i] = random_below(WORDS) & demand.bits;
	return demand;
}

static bool allows(const struct sim_demand *demand, unsigned word)
{
	bool is_listed = false;

	for (unsigned i = 0; i < demand->count; i++)
		is_listed |= (word & demand->bits) == demand->patterns[i];
	return is_listed != demand->is_forbidden;
}

static void a_demand_is_met_whenever_the_earlier_ones_allow_it(void **state)
{
	(void)state;
	for (unsigned round = 0; round < 500; round++) {
		struct sim_demands demands = { 0 };
		bool is_ruled_out[WORDS] = { false };

		for (unsigned i = 0; i < 13; i++) {
			const struct sim_demand demand = random_demand();
			bool is_possible = false;

			for (unsigned word = 0; word < WORDS; word++)
				is_possible |= !is_ruled_out[word] && allows(&demand, word);
			for (unsigned word = 0; word < WORDS && is_possible; word++)
				is_ruled_out[word] |= !allows(&demand, word);
			sim_demands_add(&demands, &demand);
			assert_in_range(demands.word, 0, WORDS - 1);
			assert_false(is_ruled_out[demands.word]);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_demand_is_met_whenever_the_earlier_ones_allow_it),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
