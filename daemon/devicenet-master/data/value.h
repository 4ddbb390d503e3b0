/*
 * Values as they are on the wire, and as people read them.
 * A "raw" number is the one on the wire; a double holds every 32-bit one exactly.
 */
#ifndef DEVICENET_MASTER_DATA_VALUE_H
#define DEVICENET_MASTER_DATA_VALUE_H

#include "cip/type.h"
#include "devicenet-master/data/phrase.h"
#include "master/value.h"

#define VALUE_REAL CIP_REAL

/* A zeroed format shows the value as bytes. */
struct value_format {
	uint8_t type;
	const struct cip_choice *choices; /* for BYTE, WORD and DWORD, the names of bits */
	const char *units;
	/* The value shown is (raw + offset) x factor. A factor of 0 means no scaling. */
	double offset, factor;
	int decimals;
};

struct value_range {
	double min, max;
};

/* The types in turn, and then NULL. */
const char *value_type_at(size_t index, uint8_t *type);
/* NULL for a type that is not known here. */
const char *value_type_name(uint8_t type);
/* 0 for strings and bytes. */
size_t value_width(uint8_t type);
/* For strings and bytes, the range of lengths. */
struct value_range value_type_range(uint8_t type);
bool value_is_integer(uint8_t type);
bool value_is_bits(uint8_t type);

struct value value_of_number(uint8_t type, double raw);
bool value_equal(const struct value *a, const struct value *b);
/* Whether the value has the size that its type demands. */
bool value_fits(uint8_t type, const struct value *value);
/* False if it is no such number. One to four plain bytes count as an unsigned one. */
bool value_number(uint8_t type, const struct value *value, double *raw);

double value_to_raw(const struct value_format *format, double shown);
/* NULL if the number has no text. */
const char *value_choice(const struct value_format *format, double raw);
/* The bare number, scaled: "12.5". */
struct phrase value_digits(const struct value_format *format, double raw);
/* With units or text: "12.5 A", "3 (ready)". */
struct phrase value_number_text(const struct value_format *format, double raw);
/* A value that does not fit its type is shown as bytes. */
struct phrase value_text(const struct value_format *format, const struct value *value);

#endif
