#include "devicenetd/offline/eds_members.h"

#include "common/profile/eds_members.h"
#include "profiles/common/members.h"

struct printer {
	const struct dn_eds_output *out;
	unsigned instance, count;
};

static enum cip_type type_of(const struct profile_member *member)
{
	const bool is_signed = member->kind == MEMBER_SIGNED;

	if (member->kind == MEMBER_REAL)
		return CIP_REAL;
	if (member->place.bit_count == 1)
		return CIP_BOOL;
	if (member->place.bit_count <= 8)
		return is_signed ? CIP_SINT : CIP_USINT;
	if (member->place.bit_count <= 16)
		return is_signed ? CIP_INT : CIP_UINT;
	return is_signed ? CIP_DINT : CIP_UDINT;
}

static void print_text(const struct dn_eds_output *out, const char *text)
{
	dn_eds_print(out, ", ");
	dn_eds_print_string(out, text);
}

static void print_member(void *context, const struct profile_member *member)
{
	struct printer *printer = context;
	const struct dn_eds_output *out = printer->out;
	const unsigned flags = (member->place.big_endian ? EDS_MEMBER_BIG_ENDIAN : 0U) |
	                       (member->is_configured ? EDS_MEMBER_CONFIGURED : 0U);

	dn_eds_print(out, ENTRY EDS_MEMBERS_KEYWORD "%u = %u, %u, %u, 0x%02X, %u", ++printer->count,
	             printer->instance, (unsigned)member->place.first_bit,
	             (unsigned)member->place.bit_count, (unsigned)type_of(member), flags);
	print_text(out, member->name);
	print_text(out, member->alias);
	print_text(out, member->units);
	dn_eds_print(out, ", ");
	dn_eds_print_real(out, member->scale > 0 ? (float)member->scale : 1);
	for (const struct cip_choice *choice = member->choices; choice && choice->text; choice++) {
		dn_eds_print(out, "," FIELD "%lld", (long long)choice->value);
		print_text(out, choice->text);
	}
	dn_eds_print(out, ";" EOL);
}

void eds_members_print(const struct dn_eds_output *out, const struct profile_binding *binding)
{
	const struct cip_device *device = &binding->profile->device;
	struct printer printer = { .out = out };

	dn_eds_print(out, EOL "[" EDS_MEMBERS_SECTION "]" EOL);
	dn_eds_print_comment(
		out, "The names in the I/O data, for devicenet-master. Each has:\n"
		     "assembly, first bit, bits, type, flags, name, alias, units, scale, choices.");
	for (size_t i = 0; i < device->assembly_count; i++) {
		printer.instance = device->assemblies[i].instance;
		profile_members(binding, &device->assemblies[i],
		                &(struct member_visitor){ print_member, &printer });
	}
}
