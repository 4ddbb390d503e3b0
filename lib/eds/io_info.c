#include "eds/io_info.h"

#include "cip/assembly.h"
#include "cip/codes.h"
#include "cip/table.h"

#define STROBE_RESPONSE_LIMIT 8 /* bytes, because it must fit one frame */

/* An EDS has bits of its own for the I/O types. */
enum {
	POLL = 0x01,
	STROBE = 0x02,
	COS = 0x04,
	CYCLIC = 0x08
};

static const struct io_type {
	enum dn_io_type type;
	unsigned bit;
	unsigned excluded; /* the types that a master cannot use together with this one */
	const char *keyword;
} io_types[] = {
	{ DN_IO_POLL, POLL, 0, "PollInfo" },
	{ DN_IO_STROBE, STROBE, 0, "StrobeInfo" },
	{ DN_IO_COS, COS, CYCLIC, "COSInfo" },
	{ DN_IO_CYCLIC, CYCLIC, COS, "CyclicInfo" },
};

/* The N of an assembly's InputN or OutputN. For NULL, it is the first N that is free. */
static unsigned entry_number(const struct cip_device *device, const struct cip_assembly *assembly,
                             bool is_output)
{
	unsigned number = 1;

	for (size_t i = 0; i < device->assembly_count && &device->assemblies[i] != assembly; i++)
		number += device->assemblies[i].is_output == is_output;
	return number;
}

static void print_assembly(const struct dn_eds_output *out, const struct cip_assembly *assembly,
                           unsigned number, unsigned size, unsigned bits, unsigned types)
{
	dn_eds_print(out, ENTRY "%s%u = %u, %u, 0x%04X, ", assembly->is_output ? "Output" : "Input",
	             number, size, bits, types);
	dn_eds_print_string(out, assembly->name);
	if (assembly->instance == 0) {
		dn_eds_print(out, ", 0, \"\", \"\";" EOL);
		return;
	}
	dn_eds_print(out, ", ");
	dn_eds_print_path(
		out, (struct cip_key){ CIP_CLASS_ASSEMBLY, assembly->instance, CIP_ASSEMBLY_DATA });
	dn_eds_print(out, ", \"Assembly %u\";" EOL, assembly->instance);
}

/* An assembly that no offered connection can carry has no entry, so the numbers may have gaps. */
static void print_assemblies(const struct dn_eds_output *out, const struct cip_device *device,
                             bool is_output, unsigned types)
{
	for (size_t i = 0; i < device->assembly_count; i++) {
		const struct cip_assembly *assembly = &device->assemblies[i];
		const bool is_strobe_bit = assembly == device->strobe_assembly;
		unsigned usable = types;

		if (is_strobe_bit)
			usable &= STROBE;
		else if (is_output || assembly->size > STROBE_RESPONSE_LIMIT)
			usable &= ~(unsigned)STROBE;
		if (assembly->is_output == is_output && usable)
			print_assembly(out, assembly, entry_number(device, assembly, is_output),
			               assembly->size, is_strobe_bit, usable);
	}
}

static struct cip_assembly_pair own_assemblies(const struct cip_device *device,
                                               enum dn_io_type type)
{
	if (type == DN_IO_COS)
		return device->cos;
	return type == DN_IO_CYCLIC ? device->cyclic : (struct cip_assembly_pair){ 0 };
}

static void print_connections(const struct dn_eds_output *out, const struct dn_eds *eds,
                              const struct cip_device *device, unsigned types)
{
	const struct cip_assembly *input = cip_find_assembly(device, eds->input_assembly);
	const struct cip_assembly *output = cip_find_assembly(device, eds->output_assembly);
	const struct cip_assembly *bit = device->strobe_assembly;
	const struct cip_assembly *response =
		device->strobe_response ? device->strobe_response : input;
	/* A strobe carries only the first 8 bytes of a larger input, in an entry of their own. */
	const bool is_cut = response->size > STROBE_RESPONSE_LIMIT;
	const unsigned response_number = entry_number(device, is_cut ? NULL : response, false);

	for (const struct io_type *io = io_types; io < io_types + CIP_COUNT(io_types); io++) {
		const bool is_strobe = io->bit == STROBE;
		const struct cip_assembly_pair own = own_assemblies(device, io->type);
		const struct cip_assembly *produced = own.input ? own.input : input;
		const struct cip_assembly *consumed = own.output ? own.output : output;

		if (is_strobe)
			consumed = bit;
		if (types & io->bit)
			dn_eds_print(out, ENTRY "%s = 0x%04X, %u, %u;" EOL, io->keyword,
			             types & ~io->excluded,
			             is_strobe ? response_number
			                       : entry_number(device, produced, false),
			             consumed ? entry_number(device, consumed, true) : 0);
	}
	print_assemblies(out, device, false, types);
	/* Those 8 bytes are no assembly, so they have no path. */
	if (types & STROBE && (is_cut || response->instance == 0))
		print_assembly(out, &(struct cip_assembly){ .name = response->name },
		               response_number, is_cut ? STROBE_RESPONSE_LIMIT : response->size, 0,
		               STROBE);
	print_assemblies(out, device, true, types);
	if (types & STROBE && bit && bit->instance == 0)
		print_assembly(out, bit, entry_number(device, bit, true), bit->size, 1, STROBE);
}

void dn_eds_print_io(const struct dn_eds_output *out, const struct dn_eds *eds,
                     const struct cip_device *device)
{
	unsigned types = 0;

	for (size_t i = 0; i < CIP_COUNT(io_types); i++)
		if (eds->io_types & io_types[i].type)
			types |= io_types[i].bit;
	/* The default is the type with the lowest bit. */
	dn_eds_print(out, EOL "[IO_Info]" EOL ENTRY "Default = 0x%04X;" EOL, types & -types);
	if (types)
		print_connections(out, eds, device, types);
}
