#include "cip/type.h"

#include <string.h>

#define REAL_SIGN 0x80000000U
#define REAL_LARGEST 0x7F7FFFFF /* above it are infinity and the NaNs */

_Static_assert(sizeof(float) == sizeof(uint32_t), "a float is a REAL");

int64_t cip_number_of_real_bits(uint32_t bits)
{
	return bits & REAL_SIGN ? -(int64_t)(bits & ~REAL_SIGN) : bits;
}

uint32_t cip_bits_of_number(enum cip_type type, int64_t number)
{
	return type == CIP_REAL && number < 0 ? (uint32_t)-number | REAL_SIGN : (uint32_t)number;
}

int64_t cip_from_real(float real)
{
	uint32_t bits;

	memcpy(&bits, &real, sizeof(bits));
	return cip_number_of_real_bits(bits);
}

float cip_to_real(int64_t number)
{
	const uint32_t bits = cip_bits_of_number(CIP_REAL, number);
	float real;

	memcpy(&real, &bits, sizeof(real));
	return real;
}

size_t cip_type_width(enum cip_type type)
{
	switch (type) {
	case CIP_BOOL:
	case CIP_SINT:
	case CIP_USINT:
	case CIP_BYTE:
		return 1;
	case CIP_INT:
	case CIP_UINT:
	case CIP_WORD:
		return 2;
	case CIP_DINT:
	case CIP_UDINT:
	case CIP_DWORD:
	case CIP_REAL:
		return 4;
	case CIP_SHORT_STRING:
	case CIP_BYTES:
		break;
	}
	return 0;
}

static bool is_signed(enum cip_type type)
{
	return type == CIP_SINT || type == CIP_INT || type == CIP_DINT;
}

struct cip_range cip_type_range(enum cip_type type)
{
	const size_t width = cip_type_width(type);
	const int64_t span = INT64_C(1) << (8 * width);

	if (width == 0)
		return (struct cip_range){ 0, CIP_MAX_DATA };
	if (type == CIP_BOOL)
		return (struct cip_range){ 0, 1 };
	if (type == CIP_REAL)
		return (struct cip_range){ -REAL_LARGEST, REAL_LARGEST };
	if (is_signed(type))
		return (struct cip_range){ -span / 2, span / 2 - 1 };
	return (struct cip_range){ 0, span - 1 };
}

int64_t cip_range_nearest(struct cip_range range, int64_t number)
{
	if (number < range.min)
		return range.min;
	return number > range.max ? range.max : number;
}

void cip_encode(struct cip_writer *writer, enum cip_type type, const struct cip_value *value)
{
	const size_t width = cip_type_width(type);

	if (width == 0) {
		if (type == CIP_SHORT_STRING)
			cip_write_u8(writer, value->size);
		cip_write_bytes(writer, value->bytes, value->size);
		return;
	}
	cip_write_uint(
		writer,
		cip_bits_of_number(type, cip_range_nearest(cip_type_range(type), value->number)),
		width);
}

static enum cip_status decode_bytes(struct cip_reader *reader, enum cip_type type,
                                    struct cip_value *value)
{
	const size_t size = type == CIP_SHORT_STRING ? cip_read_u8(reader) : reader->left;
	const uint8_t *bytes = cip_read_bytes(reader, size);

	if (size > CIP_MAX_DATA)
		return CIP_TOO_MUCH_DATA;
	if (bytes) {
		value->size = (uint8_t)size;
		memcpy(value->bytes, bytes, size);
	}
	return cip_read_end(reader);
}

enum cip_status cip_decode(struct cip_reader *reader, enum cip_type type, struct cip_value *value)
{
	const struct cip_range range = cip_type_range(type);
	const size_t width = cip_type_width(type);

	value->number = 0;
	value->size = 0;
	if (width == 0)
		return decode_bytes(reader, type, value);
	value->number = cip_read_uint(reader, width);
	if (type == CIP_REAL)
		value->number = cip_number_of_real_bits((uint32_t)value->number);
	if (is_signed(type) && value->number > range.max)
		value->number += 2 * range.min;
	return cip_read_end(reader);
}

enum cip_status cip_read_end(const struct cip_reader *reader)
{
	if (reader->overrun)
		return CIP_NOT_ENOUGH_DATA;
	return reader->left > 0 ? CIP_TOO_MUCH_DATA : CIP_OK;
}
