/* The expected values are libm's. */
#include "common/settings/decimal.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

static void powers_are_those_of_pow(void **state)
{
	(void)state;
	for (unsigned decimals = 0; decimals <= 15; decimals++)
		assert_true(decimal_power(decimals) == pow(10, decimals));
}

static void rounding_is_that_of_round(void **state)
{
	static const double edges[] = { 0, 0.5, 1.5, 2.5, 0x1p31, 0x1p52, 0x1p63, INFINITY };

	(void)state;
	for (size_t i = 0; i < sizeof(edges) / sizeof(edges[0]); i++) {
		const double near[] = { nextafter(edges[i], 0), edges[i],
			                nextafter(edges[i], INFINITY) };

		for (size_t j = 0; j < 3; j++) {
			assert_true(decimal_round(near[j]) == round(near[j]));
			assert_true(decimal_round(-near[j]) == round(-near[j]));
		}
	}
	assert_true(isnan(decimal_round(NAN)));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(powers_are_those_of_pow),
		cmocka_unit_test(rounding_is_that_of_round),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
