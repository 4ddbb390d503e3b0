/* What an EDS says about a device. */
#ifndef DEVICENET_MASTER_EDS_SHEET_H
#define DEVICENET_MASTER_EDS_SHEET_H

#include "devicenet-master/data/names.h"
#include "devicenet-master/eds/syntax.h"

#define SHEET_SIZE_LIMIT ((size_t)4 * 1024 * 1024)
#define SHEET_KEPT_FLAWS 50

/* The numbers by which a node and a file are matched, in the order of the Identity object. */
struct sheet_identity {
	uint32_t vendor_id, device_type, product_code, major_revision, minor_revision;
};

struct sheet_parameter {
	uint16_t number;
	const char *name, *help;
	struct attribute_path path;
	uint16_t descriptor;
	size_t size;
	struct value_format format;
	struct value_range limits; /* raw; lengths for a string or bytes */
	bool has_default;
	double initial;
	const char *initial_text; /* a string's default */
};

/* An InputN or OutputN. */
struct sheet_assembly {
	const char *keyword, *name, *help;
	bool is_output;
	uint32_t size;
	bool has_path;
	struct attribute_path path;
};

/* A bit or a field in an assembly's data. Its place is as in struct member_place. */
struct member {
	const char *name;
	uint32_t first_bit, bit_count;
	struct value_format format;
	const char *alias; /* NULL or empty if it has none */
	bool big_endian;
	bool is_configured; /* it follows the options of the node that the file was written for */
};

struct sheet_member {
	uint16_t number, assembly;
	struct member member;
};

enum {
	SHEET_CONNECTION_TYPES = 4
};

struct sheet_connection {
	const char *name;
	uint8_t choice;                              /* 0 if the device lacks this type */
	const struct sheet_assembly *input, *output; /* the defaults, or NULL */
};

struct sheet_flaw {
	unsigned line;
	char cause[256];
};

struct sheet {
	char *name, *text;
	struct eds_syntax syntax;

	struct sheet_identity identity;
	const char *product_name, *vendor_name, *type_name;
	bool has_parameter_objects, has_full_parameter_objects;
	struct sheet_parameter *parameters; /* by number */
	size_t parameter_count;
	struct cip_choice *choices;
	struct sheet_assembly *assemblies;
	size_t assembly_count;
	struct sheet_member *members; /* only in devicenetd's own files */
	size_t member_count;
	struct sheet_connection connections[SHEET_CONNECTION_TYPES];

	/* Mistakes that leave the file usable. Vendors' files have them. */
	struct sheet_flaw flaws[SHEET_KEPT_FLAWS];
	size_t flaw_count; /* may be more than are kept */

	/* What is no mistake, but worth knowing. */
	size_t pathless_count;     /* parameters that only the Parameter object reaches */
	const char *other_network; /* what the file is for, or NULL if that is DeviceNet */
};

/* NULL if the file cannot be used. */
struct sheet *sheet_load(const char *path, struct problem *problem);
struct sheet *sheet_parse(const char *name, const char *text, struct problem *problem);
void sheet_free(struct sheet *sheet);

/* Describes a kept flaw. */
void sheet_flaw_problem(const struct sheet *sheet, size_t index, struct problem *problem);

/* Compares with the bytes that a node sent, whether they are UTF-8 or Latin-1. */
bool sheet_has_product_name(const struct sheet *sheet, const uint8_t *name, size_t size);

/* By name in any letter case, or as "Param7". NULL with a problem if not exactly one matches. */
const struct sheet_parameter *sheet_find(const struct sheet *sheet, const char *name,
                                         struct problem *problem);
/* The type for a code in an EDS or a Parameter object. An unknown one is CIP_BYTES. */
uint8_t sheet_known_type(uint8_t code);
/* Whether the EDS lets the parameter have this value. */
bool sheet_allows(const struct sheet_parameter *parameter, const struct value *value);
/* "0.0 to 120.0 s", "0 (Off), 5 (Fast)". */
struct phrase sheet_allowed_text(const struct sheet_parameter *parameter);
bool sheet_is_writable(const struct sheet_parameter *parameter);
/* Whether a write would move a motor or take the node off the bus. */
bool sheet_is_command(const struct sheet_parameter *parameter);
/* Writable and no command: safe to save and restore. */
bool sheet_is_setting(const struct sheet_parameter *parameter);

#endif
