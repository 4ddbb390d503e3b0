/* Why dn_node_init() refuses a configuration. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <devicenet/node.h>

#include <stdalign.h>
#include <string.h>

static const struct cip_assembly assemblies[] = {
	{ .instance = 100, .size = 1 },
	{ .instance = 150, .size = 1, .is_output = true },
};
static const struct cip_device device = { .assemblies = assemblies, .assembly_count = 2 };

static void expect(struct dn_config config, enum dn_config_error error, const char *first_word)
{
	static alignas(max_align_t) uint8_t memory[DN_NODE_SIZE];
	const struct dn_host host = { 0 };

	assert_int_equal(dn_config_check(&config, &device), error);
	assert_int_equal(dn_node_init(memory, &config, &device, NULL, &host, 0) != NULL,
	                 error == DN_CONFIG_OK);
	assert_int_equal(strncmp(dn_config_error_text(error), first_word, strlen(first_word)), 0);
}

static void the_highest_values_are_accepted(void **state)
{
	(void)state;
	expect((struct dn_config){ .identity.product_name = "12345678901234567890123456789012",
	                           .mac_id = 63,
	                           .baud = DN_BAUD_500K,
	                           .body_format = DN_BODY_16_8,
	                           .io_types = DN_IO_ALL,
	                           .input_assembly = 100,
	                           .output_assembly = 150 },
	       DN_CONFIG_OK, "no error");
}

static void each_error_names_its_field(void **state)
{
	struct dn_config long_name = { 0 };

	(void)state;
	memset(long_name.identity.product_name, 'x', sizeof(long_name.identity.product_name));
	expect(long_name, DN_CONFIG_BAD_PRODUCT_NAME, "product_name");
	expect((struct dn_config){ .mac_id = 64 }, DN_CONFIG_BAD_MAC_ID, "mac_id");
	expect((struct dn_config){ .baud = DN_BAUD_500K + 1 }, DN_CONFIG_BAD_BAUD, "baud");
	expect((struct dn_config){ .body_format = DN_BODY_16_8 + 1 }, DN_CONFIG_BAD_BODY_FORMAT,
	       "body_format");
	expect((struct dn_config){ .io_types = 1 }, DN_CONFIG_BAD_IO_TYPES, "io_types");
	expect((struct dn_config){ .io_types = DN_IO_POLL, .input_assembly = 150 },
	       DN_CONFIG_BAD_INPUT_ASSEMBLY, "input_assembly");
	expect((struct dn_config){ .output_assembly = 100 }, DN_CONFIG_BAD_OUTPUT_ASSEMBLY,
	       "output_assembly");
	assert_string_equal(dn_config_error_text((enum dn_config_error)99), "unknown error");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_highest_values_are_accepted),
		cmocka_unit_test(each_error_names_its_field),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
