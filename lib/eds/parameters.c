#include "eds/parameters.h"

#include "cip/attribute.h"
#include "cip/parameter.h"

/* False for a reserved parameter. */
static bool find_served(struct cip_server *server, unsigned number, struct cip_parameter *parameter)
{
	const struct cip_call call = cip_device_call(server, NULL, 0);

	return cip_find_parameter(server, &call, (uint16_t)number, parameter);
}

static void print_choices(const struct dn_eds_output *out, const struct cip_attribute *attribute)
{
	dn_eds_print(out, ENTRY "Enum%u =", attribute->parameter);
	for (const struct cip_choice *choice = attribute->choices; choice->text; choice++) {
		dn_eds_print(out, FIELD "%lld, ", (long long)choice->value);
		dn_eds_print_string(out, choice->text);
		dn_eds_print(out, "%s", choice[1].text ? "," : ";" EOL);
	}
}

static void print_number(const struct dn_eds_output *out, const struct cip_attribute *attribute,
                         int64_t number)
{
	if (attribute->type == CIP_REAL)
		dn_eds_print_real(out, cip_to_real(number));
	else
		dn_eds_print(out, "%lld", (long long)number);
}

static void print_parameter(const struct dn_eds_output *out, const struct cip_parameter *parameter)
{
	const struct cip_attribute *attribute = parameter->attribute;
	const struct cip_range range = cip_attribute_range(&parameter->call, attribute);

	dn_eds_print(out, ENTRY "Param%u =" FIELD "0, ", parameter->number);
	dn_eds_print_path(out, cip_parameter_link(parameter));
	dn_eds_print(out, ", 0x%04X, 0x%02X, %u," FIELD, cip_parameter_descriptor(parameter),
	             (unsigned)attribute->type, cip_parameter_size(parameter));
	dn_eds_print_string(out, attribute->name);
	dn_eds_print(out, ", ");
	dn_eds_print_string(out, attribute->units);
	dn_eds_print(out, ", ");
	dn_eds_print_string(out, attribute->help);
	dn_eds_print(out, "," FIELD);
	print_number(out, attribute, range.min);
	dn_eds_print(out, ", ");
	print_number(out, attribute, range.max);
	dn_eds_print(out, ", ");
	if (attribute->type == CIP_SHORT_STRING)
		dn_eds_print_string(out, "");
	else
		print_number(out, attribute, cip_attribute_default(&parameter->call, attribute));
	dn_eds_print(out, ", 1, %u, 1, 0, 0, 0, 0, 0, %u;" EOL, cip_parameter_divisor(parameter),
	             attribute->decimals);
	if (attribute->choices)
		print_choices(out, attribute);
}

/* Counts the object's parameters, and with `out` lists them too. */
static unsigned list_group(const struct dn_eds_output *out, struct cip_server *server,
                           const struct cip_object *object)
{
	struct cip_parameter parameter;
	unsigned count = 0;

	for (size_t i = 0; i < object->attribute_count; i++) {
		const unsigned number = object->attributes[i].parameter;

		if (number == 0 || !find_served(server, number, &parameter))
			continue;
		if (out)
			dn_eds_print(out, ",%s%u", count % 16 == 0 ? FIELD : " ", number);
		count++;
	}
	return count;
}

void dn_eds_print_parameters(const struct dn_eds_output *out, struct cip_server *server)
{
	const struct cip_device *device = server->device;
	const unsigned highest = cip_highest_parameter(device);
	struct cip_parameter parameter;
	unsigned groups = 0;

	if (highest == 0)
		return;
	dn_eds_print(out, EOL "[ParamClass]" EOL ENTRY "MaxInst = %u;" EOL, highest);
	dn_eds_print(out, ENTRY "Descriptor = 0x%04X;" EOL, CIP_PARAMETER_CLASS_DESCRIPTOR);
	dn_eds_print(out, ENTRY "CfgAssembly = 0;" EOL EOL "[Params]" EOL);
	for (unsigned number = 1; number <= highest; number++) {
		find_served(server, number, &parameter);
		print_parameter(out, &parameter);
	}

	dn_eds_print(out, EOL "[Groups]" EOL);
	for (size_t i = 0; i < device->object_count; i++) {
		const unsigned count = list_group(NULL, server, &device->objects[i]);

		if (count == 0)
			continue;
		dn_eds_print(out, ENTRY "Group%u = ", ++groups);
		dn_eds_print_string(out, device->objects[i].name);
		dn_eds_print(out, ", %u", count);
		list_group(out, server, &device->objects[i]);
		dn_eds_print(out, ";" EOL);
	}
}
