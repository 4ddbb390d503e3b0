/* The numbers of CIP's common classes and services. */
#ifndef CIP_CODES_H
#define CIP_CODES_H

enum cip_class {
	CIP_CLASS_IDENTITY = 0x01,
	CIP_CLASS_MESSAGE_ROUTER = 0x02,
	CIP_CLASS_DEVICENET = 0x03,
	CIP_CLASS_ASSEMBLY = 0x04,
	CIP_CLASS_CONNECTION = 0x05,
	CIP_CLASS_DISCRETE_OUTPUT = 0x09,
	CIP_CLASS_PARAMETER = 0x0F,
	CIP_CLASS_MOTOR_DATA = 0x28,
	CIP_CLASS_CONTROL_SUPERVISOR = 0x29,
	CIP_CLASS_ACK_HANDLER = 0x2B,
	CIP_CLASS_OVERLOAD = 0x2C,
	CIP_CLASS_SOFTSTART = 0x2D,
};

enum cip_service {
	CIP_GET_ATTRIBUTES_ALL = 0x01,
	CIP_RESET = 0x05,
	CIP_GET_ATTRIBUTE_SINGLE = 0x0E,
	CIP_SET_ATTRIBUTE_SINGLE = 0x10,
	CIP_ERROR_RESPONSE = 0x14,
	CIP_GET_ENUM_STRING = 0x4B, /* of the Parameter object */
	CIP_RESPONSE = 0x80,        /* a flag on any of the above */
};

#define CIP_NO_ADDITIONAL_STATUS 0xFF
#define CIP_ASSEMBLY_DATA 3 /* the attribute that holds an assembly's bytes */
/* The name of a parameter, or the text of an enumeration's value, that only fills a gap. */
#define CIP_RESERVED_TEXT "Reserved"

/* The descriptor of a parameter, in the Parameter object and in an EDS. */
enum cip_descriptor {
	CIP_DESCRIPTOR_ENUMERATED = 0x02,
	CIP_DESCRIPTOR_SCALED = 0x04,
	CIP_DESCRIPTOR_SCALING_LINKS = 0x08,
	CIP_DESCRIPTOR_READ_ONLY = 0x10,
	CIP_DESCRIPTOR_MONITOR = 0x20,
	CIP_DESCRIPTOR_EXTENDED_PRECISION = 0x40,
};

#endif
