/* Modbus exceptions in words. */
#ifndef DEVICENETD_EXPLAIN_EXCEPTION_H
#define DEVICENETD_EXPLAIN_EXCEPTION_H

#include <stdint.h>

struct exception_words {
	const char *name;
	const char *advice;
};

struct exception_words explain_exception(uint8_t exception);

#endif
