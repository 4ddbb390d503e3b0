/* Fields in and out of I/O data. */
#include "profiles/custom/parts.h"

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

static void put(const struct custom_field *field, uint8_t *data, int64_t number)
{
	const struct cip_range range = custom_field_range(field);

	if (number < range.min || number > range.max)
		number = number < range.min ? range.min : range.max;
	put_bits(field, data, (uint32_t)number);
}

int64_t custom_field_get(const struct custom_field *field, const uint8_t *data)
{
	uint32_t bits = 0;

	for (unsigned i = 0; i < field->size; i++)
		bits |= (uint32_t)data[offset_of(field, i)] << 8 * i;
	bits = bits >> field->bit & mask_of(field);
	return bits > custom_field_range(field).max ? (int64_t)bits - mask_of(field) - 1 : bits;
}

void custom_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us)
{
	const struct custom_layout *layout = custom_layout_of(context, assembly);
	bool can_warn = false;

	for (size_t i = 0; i < assembly->size; i++)
		data[i] = 0;
	for (size_t i = 0; i < layout->field_count; i++)
		can_warn |= layout->fields[i].value.source == CUSTOM_FLAGS &&
		            layout->fields[i].value.flags & CUSTOM_FLAG(POINT_WARNING);
	for (size_t i = 0; i < layout->field_count; i++)
		put(&layout->fields[i], data,
		    custom_read(context, &layout->fields[i].value, can_warn, now_us));
}

int32_t custom_field_steps(const struct custom_field *field, const uint8_t *data)
{
	return custom_to_steps(&field->value, custom_field_get(field, data));
}
