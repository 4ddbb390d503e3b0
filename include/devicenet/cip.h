/*
 * A CIP device: what an application shows to the network.
 *
 * A device is a set of const tables and a few callbacks. The same rows drive dispatch, range
 * checks, the Parameter object and the EDS. <devicenet/node.h> puts a device on DeviceNet.
 *
 * No callback may block or call back into the node.
 */
#ifndef DEVICENET_CIP_H
#define DEVICENET_CIP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum cip_status {
	CIP_OK = 0x00,
	CIP_RESOURCE_UNAVAILABLE = 0x02,
	CIP_SERVICE_NOT_SUPPORTED = 0x08,
	CIP_INVALID_ATTRIBUTE_VALUE = 0x09,
	CIP_ALREADY_IN_STATE = 0x0B,
	CIP_OBJECT_STATE_CONFLICT = 0x0C,
	CIP_ATTRIBUTE_NOT_SETTABLE = 0x0E,
	CIP_DEVICE_STATE_CONFLICT = 0x10,
	CIP_REPLY_TOO_LARGE = 0x11,
	CIP_NOT_ENOUGH_DATA = 0x13,
	CIP_ATTRIBUTE_NOT_SUPPORTED = 0x14,
	CIP_TOO_MUCH_DATA = 0x15,
	CIP_OBJECT_DOES_NOT_EXIST = 0x16,
	CIP_STORE_FAILED = 0x19,
	CIP_INVALID_PARAMETER = 0x20,
	/*
	 * The callback has no answer yet. This code is never sent. Each time the node runs, it
	 * calls again with the same arguments and with cip_call.resumed set, until the callback
	 * returns another code or the master gives up. A node serves one request at a time, so a
	 * call without `resumed` means that any earlier request has ended.
	 */
	CIP_PENDING = 0x100,
};

enum cip_type {
	CIP_BYTES = 0x00, /* a structure, array or path, already in wire order */
	CIP_BOOL = 0xC1,
	CIP_SINT = 0xC2,
	CIP_INT = 0xC3,
	CIP_DINT = 0xC4,
	CIP_USINT = 0xC6,
	CIP_UINT = 0xC7,
	CIP_UDINT = 0xC8,
	CIP_REAL = 0xCA, /* see cip_from_real() */
	CIP_BYTE = 0xD1,
	CIP_WORD = 0xD2,
	CIP_DWORD = 0xD3,
	CIP_SHORT_STRING = 0xDA,
};

#define CIP_MAX_DATA 255 /* bytes in a value or an assembly */
#define CIP_MAX_PRODUCT_NAME 32
#define CIP_MAX_DECIMALS 4 /* the Parameter object's divisor is a UINT */

/* Numeric types use `number`; CIP_SHORT_STRING and CIP_BYTES use `size` and `bytes`. */
struct cip_value {
	int64_t number;
	uint8_t size;
	uint8_t bytes[CIP_MAX_DATA];
};

/*
 * A CIP_REAL's value, limits and default are kept as integers that sort as the REALs do, with 0 for
 * 0.0. These two convert. Infinity and NaN lie outside the type's range, so a Set refuses them.
 */
int64_t cip_from_real(float real);
float cip_to_real(int64_t number);

/* One value of an enumeration. A list ends with a NULL text. */
struct cip_choice {
	int32_t value;
	const char *text;
};

enum cip_attribute_flag {
	CIP_SETTABLE = 1 << 0,
	CIP_MONITOR = 1 << 1, /* the value changes by itself, as a measurement does */
	CIP_STORED = 1 << 2,  /* the node keeps the value itself, and never calls get or set */
};

struct cip_attribute {
	uint8_t id;
	uint8_t flags;
	uint8_t decimals;   /* 1 means that the value counts tenths of `units` */
	uint16_t parameter; /* its number in the Parameter object and the EDS; 0 for none */
	enum cip_type type;
	int key; /* yours to use, so that get and set can tell the rows apart */
	const char *name;
	const char *units;
	const char *help;
	/* The limits of a Set; for a string, of its length. Both 0 means the type's whole range. */
	int64_t min, max;
	int64_t initial;                  /* the default value */
	const struct cip_choice *choices; /* if given, a Set may write only these */
	/* Optional: the default of a stored string or stored bytes, in place of an empty one. */
	const struct cip_value *initial_data;
};

struct cip_range {
	int64_t min, max;
};

enum cip_access {
	CIP_AS_LISTED,
	CIP_READ_ONLY,
	CIP_ABSENT,
};

struct cip_object;
struct cip_reply;
struct cip_store;

/* One request, as a callback sees it. */
struct cip_call {
	void *context; /* the application's, as given to the node */
	const struct cip_object *object;
	uint64_t now_us;
	bool resumed;
	struct cip_store *store; /* these two are the library's own */
	struct cip_reply *reply;
	bool has_io;    /* an I/O connection is allocated */
	uint8_t client; /* the instance of the explicit connection that asks; 0 for none */
	uint8_t client_mac_id;
	bool is_guest; /* UCMM is on, a master owns the node, and another device asks */
};

/* One instance of a class. Instance 0 holds the class attributes. */
struct cip_object {
	uint16_t class_id;
	uint16_t instance;
	const char *name; /* names its group of parameters */
	const struct cip_attribute *attributes;
	size_t attribute_count;
	/* A number that does not fit the attribute's type is saturated. */
	enum cip_status (*get)(const struct cip_call *call, const struct cip_attribute *attribute,
	                       struct cip_value *value);
	/* Called only with a value that has passed the row's checks. */
	enum cip_status (*set)(const struct cip_call *call, const struct cip_attribute *attribute,
	                       const struct cip_value *value);
	/* Optional: any other service. Its reply carries no data. */
	enum cip_status (*service)(const struct cip_call *call, uint8_t service,
	                           const uint8_t *data, size_t size);
	/* Optional: to hide the object or a row, to make a row read-only, or to narrow `range`. */
	bool (*exists)(const struct cip_call *call);
	enum cip_access (*access)(const struct cip_call *call,
	                          const struct cip_attribute *attribute, struct cip_range *range);
	/*
	 * If true, another object has this class and instance, such as the node's own Identity
	 * object, and these rows add to it. A row that both have is served by the other object.
	 * Here it only describes a parameter.
	 */
	bool extends;
};

/* A block of I/O data, named from the scanner's side: it writes outputs and reads inputs. */
struct cip_assembly {
	uint16_t instance;
	bool is_output;
	uint8_t size;
	int key; /* yours to use, so that the callbacks can tell the assemblies apart */
	const char *name;
	/* Inputs: `size` bytes. Only its 1 bits trigger change of state. NULL means all bits. */
	const uint8_t *change_mask;
};

/* The kinds of I/O connection. The values are their bits in an Allocate request. */
enum dn_io_type {
	DN_IO_POLL = 0x02,
	DN_IO_STROBE = 0x04,
	DN_IO_COS = 0x10,
	DN_IO_CYCLIC = 0x20,
	DN_IO_ALL = DN_IO_POLL | DN_IO_STROBE | DN_IO_COS | DN_IO_CYCLIC,
};

enum cip_event {
	CIP_IO_OPENED,     /* a connection that consumes the assembly is established */
	CIP_IO_IDLE,       /* it delivered an idle message instead of data */
	CIP_IO_LOST,       /* it has ended, for whatever reason */
	CIP_EXPLICIT_LOST, /* an explicit connection has ended; no assembly is given */
};

struct cip_identity {
	uint16_t vendor_id;
	uint16_t device_type;
	uint16_t product_code;
	uint8_t major_revision;
	uint8_t minor_revision;
	uint32_t serial_number;
	char product_name[CIP_MAX_PRODUCT_NAME + 1];
};

struct cip_assembly_pair {
	const struct cip_assembly *input, *output;
};

/* Assemblies need `produce`, and outputs also need `consume`. The other callbacks are optional. */
struct cip_device {
	const struct cip_object *objects;
	size_t object_count;
	const struct cip_assembly *assemblies;
	size_t assembly_count;
	/*
	 * Optional. strobe_assembly is an output of one byte that receives this node's bit of a
	 * bit-strobe command. strobe_response is an input whose first 8 bytes answer the command
	 * in place of the node's input assembly. If one of them is only for the strobe, give it
	 * instance 0 and leave it out of `assemblies`.
	 */
	const struct cip_assembly *strobe_assembly;
	const struct cip_assembly *strobe_response;

	/* Fills `data` with the assembly's present content, input or output. */
	void (*produce)(void *context, const struct cip_assembly *assembly, uint8_t *data,
	                uint64_t now_us);
	/* Takes an output assembly from an I/O connection. */
	void (*consume)(void *context, const struct cip_assembly *assembly, const uint8_t *data,
	                uint64_t now_us);
	/* Takes an output assembly from an explicit Set. NULL makes them not settable. */
	enum cip_status (*set_assembly)(const struct cip_call *call,
	                                const struct cip_assembly *assembly, const uint8_t *data);
	void (*event)(void *context, enum cip_event event, const struct cip_assembly *assembly,
	              uint64_t now_us);

	/* The node has started, or started again after a reset. */
	void (*started)(const struct cip_call *call);
	/* What the node stores has been loaded, or has changed. */
	void (*stored)(const struct cip_call *call);
	/* Return CIP_OK to allow a Reset or a new MAC ID. call->object tells which it is. */
	enum cip_status (*may_restart)(const struct cip_call *call);
	/* Identity Reset type 1. The node itself then forgets the CIP_STORED attributes. */
	enum cip_status (*restore_defaults)(const struct cip_call *call);
	/* True while the device has a recoverable fault of its own. */
	bool (*faulted)(void *context);
	/* A checksum of the settings that the application keeps itself. */
	uint16_t (*settings_checksum)(void *context);

	/*
	 * Optional: what a change-of-state or a cyclic connection uses in place of the node's
	 * assemblies. Beside a poll connection, both receive the poll's output.
	 */
	struct cip_assembly_pair cos, cyclic;
	/* Optional: replaces the node's configured assembly. Only an output may be 0. */
	uint16_t (*default_assembly)(void *context, bool is_output);
	/* Optional: fills in an input's change_mask, for a device in which that varies. */
	void (*mask_changes)(void *context, const struct cip_assembly *assembly, uint8_t *mask);
	/* Optional: replaces CIP_EXPLICIT_LOST, and tells which cip_call.client it was. */
	void (*client_lost)(void *context, unsigned client, uint64_t now_us);
};

#ifdef __cplusplus
}
#endif

#endif
