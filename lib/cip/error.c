#include <devicenet/error.h>

const char *dn_config_error_text(enum dn_config_error error)
{
	switch (error) {
	case DN_CONFIG_OK:
		return "no error";
	case DN_CONFIG_BAD_MAC_ID:
		return "mac_id must be 0 to 63";
	case DN_CONFIG_BAD_BAUD:
		return "baud must be DN_BAUD_125K, DN_BAUD_250K or DN_BAUD_500K";
	case DN_CONFIG_BAD_BODY_FORMAT:
		return "body_format must be one of the DN_BODY_ values";
	case DN_CONFIG_BAD_PRODUCT_NAME:
		return "product_name must have at most 32 characters";
	case DN_CONFIG_BAD_IO_TYPES:
		return "io_types may hold only the DN_IO_ bits";
	case DN_CONFIG_BAD_INPUT_ASSEMBLY:
		return "input_assembly must be one of the device's input assemblies";
	case DN_CONFIG_BAD_OUTPUT_ASSEMBLY:
		return "output_assembly must be 0 or one of the device's output assemblies";
	case DN_CONFIG_BAD_EDS_DATE:
		return "date must be a day of the calendar, with a year of four digits";
	case DN_CONFIG_BAD_EDS_REVISION:
		return "revision must be higher than 0.0";
	case DN_CONFIG_NO_SEND:
		return "send must not be NULL";
	case DN_CONFIG_NO_PRODUCE:
		return "produce is NULL, but the device has assemblies";
	case DN_CONFIG_NO_CONSUME:
		return "consume is NULL, but an I/O connection can carry an output assembly";
	case DN_CONFIG_NO_GET:
		return "get is NULL, but the object has an attribute without CIP_STORED";
	case DN_CONFIG_NO_SET:
		return "set is NULL, but the object has a settable attribute without CIP_STORED";
	case DN_CONFIG_DUPLICATE_ATTRIBUTE:
		return "id is the same in two attributes of one class and instance";
	case DN_CONFIG_DUPLICATE_PARAMETER:
		return "parameter is the same in two attributes";
	case DN_CONFIG_BAD_DECIMALS:
		return "decimals of an attribute must be 0 to 4";
	case DN_CONFIG_MIN_ABOVE_MAX:
		return "min of an attribute must not be above its max";
	case DN_CONFIG_LIMITS_OUTSIDE_TYPE:
		return "min and max of an attribute must fit its type";
	case DN_CONFIG_BAD_INITIAL:
		return "initial of an attribute must be within its limits";
	}
	return "unknown error";
}
