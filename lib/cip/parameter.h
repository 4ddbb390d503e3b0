/* The Parameter object, class 0x0F: a numbered view of the device's attribute rows. */
#ifndef CIP_PARAMETER_H
#define CIP_PARAMETER_H

#include "cip/server.h"

/* Says that the class has instances with full attributes, and saves them without a command. */
#define CIP_PARAMETER_CLASS_DESCRIPTOR 0x0B

struct cip_parameter {
	uint16_t number;
	struct cip_call call; /* on the object that the parameter links to */
	const struct cip_attribute *attribute;
	/* Where the value is. These differ from the above only if that object extends another. */
	struct cip_call holder;
	const struct cip_attribute *held;
};

uint16_t cip_highest_parameter(const struct cip_device *device);

/*
 * `call` gives the time and the request. False if the device does not serve that number. The
 * parameter is then a reserved one, which is read-only and links to itself.
 */
bool cip_find_parameter(struct cip_server *server, const struct cip_call *call, uint16_t number,
                        struct cip_parameter *parameter);

struct cip_key cip_parameter_link(const struct cip_parameter *parameter);
uint16_t cip_parameter_descriptor(const struct cip_parameter *parameter);
uint16_t cip_parameter_divisor(const struct cip_parameter *parameter);

/* In bytes. For a string, it is the size of one character. */
uint8_t cip_parameter_size(const struct cip_parameter *parameter);

enum cip_status cip_serve_parameter(struct cip_server *server, const struct cip_call *call,
                                    const struct cip_request *request);

#endif
