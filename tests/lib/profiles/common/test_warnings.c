/* What --check and start-up say of a profile's options and parameter numbers. */
#include "rigs/rig.h"

#include <stdio.h>
#include <string.h>

/* It has no ramp time. */
#define ON_AN_MX "mac_id = 2; backend = { type = \"uart\"; device = \"x\"; map = \"benshaw-mx\"; };"
#define SIMULATED "mac_id = 2; backend = { type = \"sim\"; };"

#define GV3000 "profile = \"reliance-gv3000\";"
#define RAMP_TIME "parameters = ( { number = 2; point = \"ramp_time\"; } );"

static char subjects[RIG_TEXT];

static void note(const void *context, const char *subject, const char *text)
{
	const size_t length = strlen(subjects);

	(void)context;
	(void)text;
	snprintf(subjects + length, sizeof(subjects) - length, "%s%s", length ? " " : "", subject);
}

static const char *warned_of(const char *keys)
{
	subjects[0] = '\0';
	rig_start_node(keys);
	rig.config->nodes[0].profile->warn(&rig.node->binding, note, NULL);
	return subjects;
}

static void a_gv3000_in_control_needs_its_reset_bit(void **state)
{
	(void)state;
	assert_string_equal(warned_of(GV3000 SIMULATED), "fault_reset_bit");
	assert_string_equal(warned_of(GV3000 SIMULATED "options = { fault_reset_bit = 2; };"), "");
	assert_string_equal(warned_of(GV3000 ON_AN_MX "options = { control_source = \"local\"; };"),
	                    "");
}

static void a_numbered_parameter_that_the_map_lacks_is_named(void **state)
{
	(void)state;
	assert_string_equal(warned_of("profile = \"aucom\";" RAMP_TIME ON_AN_MX), "ramp_time");
	assert_string_equal(warned_of("profile = \"wsiq\";" RAMP_TIME ON_AN_MX), "ramp_time");
	assert_string_equal(warned_of("profile = \"wsiq\";" RAMP_TIME SIMULATED), "");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_gv3000_in_control_needs_its_reset_bit),
		RIG_TEST(a_numbered_parameter_that_the_map_lacks_is_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
