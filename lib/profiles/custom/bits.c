/* A number in and out of the bits of its field. */
#include "profiles/custom/parts.h"

#include "cip/type.h"

static uint32_t mask_of(const struct custom_field *field)
{
	return UINT32_MAX >> (32 - field->bits);
}

/* The offset in the data of one byte of the field's number; 0 is its lowest byte. */
static size_t offset_of(const struct custom_field *field, unsigned significance)
{
	return field->byte + (field->big_endian ? field->size - 1U - significance : significance);
}

struct cip_range custom_field_range(const struct custom_field *field)
{
	const int64_t most = mask_of(field);

	if (field->value.is_real)
		return cip_type_range(CIP_REAL);
	return field->is_signed ? (struct cip_range){ -most / 2 - 1, most / 2 }
	                        : (struct cip_range){ 0, most };
}

static void put_bits(const struct custom_field *field, uint8_t *data, uint32_t bits)
{
	bits = (bits & mask_of(field)) << field->bit;
	for (unsigned i = 0; i < field->size; i++)
		data[offset_of(field, i)] |= (uint8_t)(bits >> 8 * i);
}

void custom_field_mark(const struct custom_field *field, uint8_t *data)
{
	put_bits(field, data, UINT32_MAX);
}

void custom_field_put(const struct custom_field *field, uint8_t *data, int64_t number)
{
	number = cip_range_nearest(custom_field_range(field), number);
	put_bits(field, data,
	         cip_bits_of_number(field->value.is_real ? CIP_REAL : CIP_DINT, number));
}

int64_t custom_field_get(const struct custom_field *field, const uint8_t *data)
{
	uint32_t bits = 0;

	for (unsigned i = 0; i < field->size; i++)
		bits |= (uint32_t)data[offset_of(field, i)] << 8 * i;
	bits = bits >> field->bit & mask_of(field);
	if (field->value.is_real)
		return cip_number_of_real_bits(bits);
	return bits > custom_field_range(field).max ? (int64_t)bits - mask_of(field) - 1 : bits;
}

int32_t custom_field_steps(const struct custom_field *field, const uint8_t *data)
{
	return custom_to_steps(&field->value, custom_field_get(field, data));
}
