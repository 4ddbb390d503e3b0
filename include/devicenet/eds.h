/* Writes a device's electronic data sheet (EDS) from the same tables that answer the network. */
#ifndef DEVICENET_EDS_H
#define DEVICENET_EDS_H

#include <devicenet/cip.h>
#include <devicenet/error.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What an EDS says beyond the device's tables. Any of the four texts may be NULL. */
struct dn_eds {
	/* Give these four the values that they have in the node's struct dn_config. */
	struct cip_identity identity;
	unsigned io_types;
	uint16_t input_assembly;
	uint16_t output_assembly;

	const char *vendor_name; /* NULL gives "Vendor" and the number */
	const char *type_name;   /* NULL gives "Device type" and the number */
	const char *description; /* of the file; NULL gives the product name */
	const char *comment;     /* stands at the top of the file */

	/* Of the file, not of the device. Tools take a higher revision for a newer file. */
	struct {
		uint8_t major, minor;
	} revision;
	struct {
		uint16_t year;
		uint8_t month, day;
	} date;
};

/*
 * Passes the file to `write` in small pieces, which do not end with '\0'. The file is ASCII with
 * CR LF, and the same arguments always give the same bytes. After an error, nothing was written.
 *
 * No node is needed. Of the device's callbacks, only `exists` and `access` are called, with
 * `device_context`.
 */
enum dn_config_error dn_eds_write(const struct dn_eds *eds, const struct cip_device *device,
                                  void *device_context,
                                  void (*write)(void *context, const char *text, size_t size),
                                  void *write_context);

#ifdef __cplusplus
}
#endif

#endif
