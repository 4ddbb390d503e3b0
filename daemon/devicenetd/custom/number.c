/* A number in a field's or an attribute's own units. */
#include "common/settings/decimal.h"
#include "devicenetd/custom/parts.h"

#include <float.h>
#include <math.h>
#include <sys/param.h>

/* The largest REAL is often written with a last digit that is rounded up. */
#define LARGEST_REAL 3.403e38

static bool read_real(struct describing *in, const config_setting_t *setting,
                      struct cip_range range, int64_t *counts)
{
	double number;

	if (!settings_get_number(setting, -LARGEST_REAL, LARGEST_REAL, &number, in->problem))
		return false;
	*counts = cip_from_real((float)MAX(-FLT_MAX, MIN(number, FLT_MAX)));
	return (*counts >= range.min && *counts <= range.max) ||
	       settings_fail(setting, in->problem, "%.8g is out of range; allowed: %.8g to %.8g",
	                     number, cip_to_real(range.min), cip_to_real(range.max));
}

bool custom_file_read_counts(struct describing *in, const config_setting_t *setting,
                             struct custom_file_form form, int64_t *counts)
{
	const double per_unit = decimal_power(form.decimals);
	double number;

	if (!setting)
		return true;
	if (form.type == CIP_REAL)
		return read_real(in, setting, form.range, counts);
	if (!settings_get_number(setting, (double)form.range.min / per_unit,
	                         (double)form.range.max / per_unit, &number, in->problem))
		return false;
	*counts = (int64_t)decimal_round(number * per_unit);
	return fabs(number * per_unit - (double)*counts) < 1e-4 ||
	       settings_fail(setting, in->problem,
	                     "%.10g has too many decimals; expected steps of %g", number,
	                     1 / per_unit);
}
