/* What --check and start-up say of a profile on a starter that cannot do all that it offers. */
#include "rigs/rig.h"

#include <stdio.h>
#include <string.h>

/* It has no speed reference, no reverse and no ramp time. */
#define ON_AN_MX "mac_id = 2; backend = { type = \"uart\"; device = \"x\"; map = \"benshaw-mx\"; };"
#define SIMULATED "mac_id = 2; backend = { type = \"sim\"; };"

#define GV3000 "profile = \"reliance-gv3000\";"
#define RAMP_TIME "parameters = ( { number = 2; point = \"ramp_time\"; } );"
#define CUSTOM                                                                               \
	"profile = \"custom\"; description = {"                                              \
	"identity = { vendor_id = 65535; device_type = 0x16; product_code = 1; };"           \
	"outputs = ({ instance = 100; size = 4; fields = ( { bit = 0; command = \"run\"; }," \
	"{ bit = 1; command = \"reverse\"; },"                                               \
	"{ byte = 2; type = \"uint\"; command = \"speed_reference\"; } ); });"               \
	"inputs = ({ instance = 150; size = 4; fields = ("                                   \
	"{ byte = 0; type = \"uint\"; point = \"current\"; },"                               \
	"{ byte = 2; type = \"uint\"; point = \"ramp_time\"; } ); }); };"

static char subjects[RIG_TEXT], last_text[RIG_TEXT];

static void note(const void *context, const char *subject, const char *text)
{
	const size_t length = strlen(subjects);

	(void)context;
	snprintf(subjects + length, sizeof(subjects) - length, "%s%s", length ? " " : "", subject);
	snprintf(last_text, sizeof(last_text), "%s", text);
}

static const char *warned_of(const char *keys)
{
	subjects[0] = '\0';
	rig_start_node(keys);
	rig.config->nodes[0].profile->warn(&rig.node->binding, note, NULL);
	return subjects;
}

static void a_drive_on_a_soft_starter_is_barred_or_runs_at_full_speed(void **state)
{
	(void)state;
	assert_string_equal(warned_of(GV3000 ON_AN_MX "options = { fault_reset_bit = 2; };"),
	                    "speed_reference");
	assert_non_null(strstr(last_text, "never ready"));
	assert_string_equal(warned_of(GV3000 ON_AN_MX
	                              "options = { fault_reset_bit = 2; fixed_speed = true; };"),
	                    "speed_reference");
	assert_non_null(strstr(last_text, "runs at full speed"));
}

static void a_gv3000_in_control_needs_its_reset_bit(void **state)
{
	(void)state;
	assert_string_equal(warned_of(GV3000 SIMULATED), "fault_reset_bit");
	assert_string_equal(warned_of(GV3000 SIMULATED "options = { fault_reset_bit = 2; };"), "");
	assert_string_equal(warned_of(GV3000 ON_AN_MX "options = { control_source = \"local\"; };"),
	                    "");
}

static void a_custom_field_that_the_map_lacks_is_named(void **state)
{
	(void)state;
	assert_string_equal(warned_of(CUSTOM ON_AN_MX), "reverse ramp_time speed_reference");
	assert_string_equal(warned_of(CUSTOM SIMULATED), "");
}

static void so_is_a_numbered_parameter(void **state)
{
	(void)state;
	assert_string_equal(warned_of("profile = \"aucom\";" RAMP_TIME ON_AN_MX), "ramp_time");
	assert_string_equal(warned_of("profile = \"wsiq\";" RAMP_TIME ON_AN_MX), "ramp_time");
	assert_string_equal(warned_of("profile = \"wsiq\";" RAMP_TIME SIMULATED), "");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_drive_on_a_soft_starter_is_barred_or_runs_at_full_speed),
		RIG_TEST(a_gv3000_in_control_needs_its_reset_bit),
		RIG_TEST(a_custom_field_that_the_map_lacks_is_named),
		RIG_TEST(so_is_a_numbered_parameter),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
