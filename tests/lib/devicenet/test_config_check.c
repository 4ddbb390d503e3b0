/* Why dn_node_init() refuses a configuration. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <devicenet/node.h>

#include "cip/attribute.h"
#include "rigs/toy.h"

#include <stdalign.h>
#include <string.h>

static const struct cip_assembly assemblies[] = {
	{ .instance = 100, .size = 1 },
	{ .instance = 150, .size = 1, .is_output = true },
};
static struct cip_attribute row;
static struct cip_object object;
static struct cip_device device;
static alignas(max_align_t) uint8_t memory[DN_NODE_SIZE];

static void send_nothing(void *context, const struct dn_frame *frame, uint64_t expires_us)
{
	(void)context;
	(void)frame;
	(void)expires_us;
}

static enum cip_access read_only(const struct cip_call *call, const struct cip_attribute *attribute,
                                 struct cip_range *range)
{
	(void)call;
	(void)attribute;
	(void)range;
	return CIP_READ_ONLY;
}

/* The toy only lends its callbacks. None is called. */
static int set_up(void **state)
{
	(void)state;
	row = (struct cip_attribute){ .id = 1, .type = CIP_USINT, .flags = CIP_SETTABLE };
	object = (struct cip_object){ .class_id = 0x64,
		                      .instance = 1,
		                      .attributes = &row,
		                      .attribute_count = 1,
		                      .get = toy_device.objects[0].get,
		                      .set = toy_device.objects[0].set };
	device = (struct cip_device){ .objects = &object,
		                      .object_count = 1,
		                      .assemblies = assemblies,
		                      .assembly_count = 2,
		                      .produce = toy_device.produce,
		                      .consume = toy_device.consume };
	return 0;
}

static void expect(struct dn_config config, enum dn_config_error error, const char *first_word)
{
	const struct dn_host host = { .send = send_nothing };

	assert_int_equal(dn_config_check(&config, &device), error);
	assert_int_equal(dn_node_init(memory, &config, &device, NULL, &host, 0) != NULL,
	                 error == DN_CONFIG_OK);
	assert_int_equal(strncmp(dn_config_error_text(error), first_word, strlen(first_word)), 0);
}

static struct dn_config offering(unsigned io_types)
{
	return (struct dn_config){ .io_types = io_types, .input_assembly = 100 };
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
	expect((struct dn_config){ .output_assembly = 99 }, DN_CONFIG_BAD_OUTPUT_ASSEMBLY,
	       "output_assembly");
	assert_string_equal(dn_config_error_text((enum dn_config_error)99), "unknown error");
}

static void a_host_must_send(void **state)
{
	const struct dn_host host = { 0 };

	(void)state;
	assert_null(dn_node_init(memory, &(struct dn_config){ 0 }, &device, NULL, &host, 0));
	assert_int_equal(dn_host_check(&host), DN_CONFIG_NO_SEND);
	assert_string_equal(dn_config_error_text(DN_CONFIG_NO_SEND), "send must not be NULL");
}

static void an_assembly_needs_produce_even_without_io(void **state)
{
	(void)state;
	device.produce = NULL;
	expect(offering(0), DN_CONFIG_NO_PRODUCE, "produce");
	device.assembly_count = 0;
	expect(offering(0), DN_CONFIG_OK, "no error");
}

static void only_an_output_that_a_connection_can_carry_needs_consume(void **state)
{
	(void)state;
	device.consume = NULL;
	expect(offering(DN_IO_POLL), DN_CONFIG_NO_CONSUME, "consume");
	expect(offering(DN_IO_COS), DN_CONFIG_NO_CONSUME, "consume");
	expect(offering(0), DN_CONFIG_OK, "no error");
	expect(offering(DN_IO_STROBE), DN_CONFIG_OK, "no error");

	device.assembly_count = 1;
	expect(offering(DN_IO_ALL), DN_CONFIG_OK, "no error");
	device.strobe_assembly = &(struct cip_assembly){ .size = 1, .is_output = true };
	expect(offering(DN_IO_STROBE), DN_CONFIG_NO_CONSUME, "consume");
	expect(offering(DN_IO_POLL), DN_CONFIG_OK, "no error");
}

static void only_a_row_that_reaches_get_or_set_needs_it(void **state)
{
	(void)state;
	object.set = NULL;
	expect(offering(0), DN_CONFIG_NO_SET, "set");
	object.access = read_only;
	expect(offering(0), DN_CONFIG_OK, "no error");
	object.access = NULL;
	row.flags = 0;
	expect(offering(0), DN_CONFIG_OK, "no error");

	object.get = NULL;
	expect(offering(0), DN_CONFIG_NO_GET, "get");
	row.flags = CIP_SETTABLE | CIP_STORED;
	expect(offering(0), DN_CONFIG_OK, "no error");
}

static bool always(const struct cip_call *call)
{
	(void)call;
	return true;
}

static void a_missing_callback_that_the_check_cannot_see_fails_the_request(void **state)
{
	const struct cip_call call = { .object = &object };
	const struct cip_reader one = { .next = (const uint8_t[]){ 1 }, .left = 1 };
	struct cip_value value;

	(void)state;
	object.get = NULL;
	object.set = NULL;
	object.exists = always;
	expect(offering(0), DN_CONFIG_OK, "no error");
	assert_int_equal(cip_attribute_value(&call, &row, &value), CIP_ATTRIBUTE_NOT_SUPPORTED);
	assert_int_equal(cip_attribute_set(&call, &row, one), CIP_ATTRIBUTE_NOT_SETTABLE);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(the_highest_values_are_accepted, set_up),
		cmocka_unit_test_setup(each_error_names_its_field, set_up),
		cmocka_unit_test_setup(a_host_must_send, set_up),
		cmocka_unit_test_setup(an_assembly_needs_produce_even_without_io, set_up),
		cmocka_unit_test_setup(only_an_output_that_a_connection_can_carry_needs_consume,
		                       set_up),
		cmocka_unit_test_setup(only_a_row_that_reaches_get_or_set_needs_it, set_up),
		cmocka_unit_test_setup(
			a_missing_callback_that_the_check_cannot_see_fails_the_request, set_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
