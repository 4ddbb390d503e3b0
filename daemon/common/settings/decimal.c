#include "common/settings/decimal.h"

#include <stdint.h>

/* From here on, a double has no fraction. */
#define ALWAYS_WHOLE 0x1p52

double decimal_power(unsigned decimals)
{
	double power = 1;

	while (decimals-- > 0)
		power *= 10;
	return power;
}

double decimal_round(double number)
{
	if (!(number > -ALWAYS_WHOLE && number < ALWAYS_WHOLE))
		return number;

	const double whole = (double)(int64_t)number;

	return whole + (number - whole >= 0.5) - (number - whole <= -0.5);
}
