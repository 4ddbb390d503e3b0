/* The limits of a custom profile, for the programs that read one or write one. */
#ifndef COMMON_PROFILE_LIMITS_H
#define COMMON_PROFILE_LIMITS_H

#include <stdbool.h>
#include <stdint.h>

#include "cip/codes.h"

#define CUSTOM_FILE_MAX_ASSEMBLIES 64 /* each way */
#define CUSTOM_FILE_MAX_OBJECTS 1024
#define CUSTOM_FILE_MAX_CLASS 0x4FF
#define CUSTOM_FILE_MAX_PARAMETER 1000
#define CUSTOM_FILE_MAX_ALIASES 8 /* in `also_parameters` */
#define CUSTOM_FILE_MAX_SLOTS 255 /* registers, and fields that show an attribute */
#define CUSTOM_FILE_MAX_CHOICES 256
#define CUSTOM_FILE_FIRST_VENDOR_ID 100 /* of an attribute */

/* In characters. */
#define CUSTOM_FILE_NAME_LIMIT 64
#define CUSTOM_FILE_UNITS_LIMIT 16
#define CUSTOM_FILE_HELP_LIMIT 255
#define CUSTOM_FILE_STRING_LIMIT 64

/* Every node has these classes. A custom profile can only add attributes to them. */
static inline bool custom_file_is_common_class(uint16_t class_id)
{
	return class_id <= CIP_CLASS_CONNECTION || class_id == CIP_CLASS_PARAMETER ||
	       class_id == CIP_CLASS_ACK_HANDLER;
}

#endif
