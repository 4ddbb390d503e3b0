/* An EDS as a whole, and its sections [File] and [Device]. */
#include <devicenet/eds.h>

#include "cip/check.h"
#include "eds/io_info.h"
#include "eds/parameters.h"
#include "eds/rows.h"

static void print_text_entry(const struct dn_eds_output *out, const char *keyword, const char *text)
{
	dn_eds_print(out, ENTRY "%s = ", keyword);
	dn_eds_print_string(out, text);
	dn_eds_print(out, ";" EOL);
}

static void print_file(const struct dn_eds_output *out, const struct dn_eds *eds)
{
	if (eds->comment) {
		dn_eds_print_comment(out, eds->comment);
		dn_eds_print(out, EOL);
	}
	dn_eds_print(out, "[File]" EOL);
	print_text_entry(out, "DescText",
	                 eds->description ? eds->description : eds->identity.product_name);
	dn_eds_print(out, ENTRY "CreateDate = %02u-%02u-%u;" EOL, eds->date.month, eds->date.day,
	             eds->date.year);
	dn_eds_print(out, ENTRY "CreateTime = 00:00:00;" EOL);
	dn_eds_print(out, ENTRY "Revision = %u.%u;" EOL, eds->revision.major, eds->revision.minor);
}

static void print_named_number(const struct dn_eds_output *out, const char *keyword,
                               const char *name_keyword, unsigned number, const char *name,
                               const char *kind)
{
	dn_eds_print(out, ENTRY "%s = %u;" EOL, keyword, number);
	if (name)
		print_text_entry(out, name_keyword, name);
	else
		dn_eds_print(out, ENTRY "%s = \"%s %u\";" EOL, name_keyword, kind, number);
}

static void print_device(const struct dn_eds_output *out, const struct dn_eds *eds)
{
	const struct cip_identity *identity = &eds->identity;

	dn_eds_print(out, EOL "[Device]" EOL);
	print_named_number(out, "VendCode", "VendName", identity->vendor_id, eds->vendor_name,
	                   "Vendor");
	print_named_number(out, "ProdType", "ProdTypeStr", identity->device_type, eds->type_name,
	                   "Device type");
	dn_eds_print(out, ENTRY "ProdCode = %u;" EOL, identity->product_code);
	dn_eds_print(out, ENTRY "MajRev = %u;" EOL, identity->major_revision);
	dn_eds_print(out, ENTRY "MinRev = %u;" EOL, identity->minor_revision);
	print_text_entry(out, "ProdName", identity->product_name);
	dn_eds_print(out, EOL "[Device Classification]" EOL ENTRY "Class1 = DeviceNet;" EOL);
}

static bool is_date(unsigned year, unsigned month, unsigned day)
{
	const bool is_leap_year = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
	const uint8_t days[] = {
		31, is_leap_year ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31
	};

	return year >= 1000 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 &&
	       day <= days[month - 1];
}

static enum dn_config_error check(const struct dn_eds *eds, const struct cip_device *device)
{
	const enum dn_config_error error = cip_check_device(
		device, &eds->identity, eds->io_types, eds->input_assembly, eds->output_assembly);

	if (!is_date(eds->date.year, eds->date.month, eds->date.day))
		return DN_CONFIG_BAD_EDS_DATE;
	if (eds->revision.major == 0 && eds->revision.minor == 0)
		return DN_CONFIG_BAD_EDS_REVISION;
	return error != DN_CONFIG_OK ? error : dn_eds_check_rows(device);
}

enum dn_config_error dn_eds_write(const struct dn_eds *eds, const struct cip_device *device,
                                  void *device_context,
                                  void (*write)(void *context, const char *text, size_t size),
                                  void *write_context)
{
	const struct dn_eds_output out = { write, write_context };
	const enum dn_config_error error = check(eds, device);
	struct cip_server server;

	if (error != DN_CONFIG_OK)
		return error;
	cip_server_init(&server, device, device_context, &eds->identity);
	print_file(&out, eds);
	print_device(&out, eds);
	dn_eds_print_io(&out, eds, device);
	dn_eds_print_parameters(&out, &server);
	return DN_CONFIG_OK;
}
