#include "cip/path.h"

#include "cip/codes.h"
#include "cip/type.h"

enum segment {
	SEGMENT_CLASS = 0x20,
	SEGMENT_INSTANCE = 0x24,
	SEGMENT_ATTRIBUTE = 0x30,
	SEGMENT_16_BITS = 0x01,
	SEGMENT_TWO_LETTERS = 0x62,
};

static void write_segment(struct cip_writer *writer, enum segment segment, uint16_t value)
{
	const bool wide = value > UINT8_MAX;

	cip_write_u8(writer, (uint8_t)(wide ? segment | SEGMENT_16_BITS : segment));
	cip_write_uint(writer, value, wide ? 2 : 1);
}

void cip_write_object_path(struct cip_writer *writer, uint16_t class_id, uint16_t instance)
{
	write_segment(writer, SEGMENT_CLASS, class_id);
	write_segment(writer, SEGMENT_INSTANCE, instance);
}

void cip_write_path(struct cip_writer *writer, struct cip_key key)
{
	cip_write_object_path(writer, key.class_id, key.instance);
	write_segment(writer, SEGMENT_ATTRIBUTE, key.attribute);
}

/* These readers return -1 if the path does not hold what they expect. */
static int32_t read_segment(struct cip_reader *path, enum segment segment)
{
	const uint8_t type = cip_read_u8(path);

	if ((type & ~SEGMENT_16_BITS) != (int)segment)
		return -1;
	return (int32_t)cip_read_uint(path, type & SEGMENT_16_BITS ? 2 : 1);
}

static int32_t read_logical(struct cip_reader *path)
{
	const int32_t class_id = read_segment(path, SEGMENT_CLASS);
	const int32_t instance = read_segment(path, SEGMENT_INSTANCE);
	const int32_t attribute = read_segment(path, SEGMENT_ATTRIBUTE);

	return class_id == CIP_CLASS_ASSEMBLY && attribute == CIP_ASSEMBLY_DATA ? instance : -1;
}

static int32_t read_hex_digit(struct cip_reader *path)
{
	const uint8_t digit = cip_read_u8(path);
	const int letter = digit | ('a' - 'A');

	if (digit >= '0' && digit <= '9')
		return digit - '0';
	return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

static int32_t read_symbolic(struct cip_reader *path)
{
	const uint8_t type = cip_read_u8(path);
	const int32_t high = read_hex_digit(path);
	const int32_t low = read_hex_digit(path);

	return type == SEGMENT_TWO_LETTERS && high >= 0 && low >= 0 ? high * 16 + low : -1;
}

bool cip_read_assembly_path(struct cip_reader path, uint16_t *instance)
{
	const int32_t found = path.left == 3 ? read_symbolic(&path) : read_logical(&path);

	*instance = (uint16_t)found;
	return found >= 0 && cip_read_end(&path) == CIP_OK;
}
