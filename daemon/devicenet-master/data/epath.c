#include "devicenet-master/data/epath.h"

#include <string.h>

#include "cip/codes.h"
#include "cip/path.h"
#include "devicenet-master/data/digits.h"

enum segment {
	SEGMENT_CLASS = 0x20,
	SEGMENT_INSTANCE = 0x24,
	SEGMENT_ATTRIBUTE = 0x30,
	SEGMENT_16_BIT = 0x01, /* a flag */
};

struct value epath_encode(struct attribute_path path)
{
	struct value value = { 0 };
	struct cip_writer writer = { .data = value.bytes, .capacity = sizeof(value.bytes) };

	cip_write_path(&writer, (struct cip_key){ path.class_id, path.instance, path.attribute });
	value.size = writer.size;
	return value;
}

bool epath_of_hex(const char *text, struct value *bytes)
{
	*bytes = (struct value){ 0 };
	for (; *(text += strspn(text, " ")); text += 2) {
		if (digits_hex(text, 2) < 0 || bytes->size == sizeof(bytes->bytes))
			return false;
		bytes->bytes[bytes->size++] = (uint8_t)digits_hex(text, 2);
	}
	return true;
}

static uint16_t read_segment(struct cip_reader *reader, uint8_t segment, bool padded)
{
	const uint8_t found = cip_read_u8(reader);

	if (found == segment)
		return cip_read_u8(reader);
	if (found != (segment | SEGMENT_16_BIT) || (padded && cip_read_u8(reader) != 0))
		reader->overrun = true;
	return cip_read_u16(reader);
}

static bool decode(const struct value *bytes, bool padded, struct attribute_path *path)
{
	struct cip_reader reader = { .next = bytes->bytes, .left = bytes->size };
	const uint16_t class_id = read_segment(&reader, SEGMENT_CLASS, padded);
	const uint16_t instance = read_segment(&reader, SEGMENT_INSTANCE, padded);
	const uint16_t attribute = read_segment(&reader, SEGMENT_ATTRIBUTE, padded);

	if (cip_read_end(&reader) != CIP_OK || attribute > UINT8_MAX)
		return false;
	*path = (struct attribute_path){ class_id, instance, (uint8_t)attribute };
	return true;
}

bool epath_decode(const struct value *bytes, struct attribute_path *path)
{
	return decode(bytes, false, path) || decode(bytes, true, path);
}

bool epath_decode_request(const struct value *bytes, struct attribute_path *path)
{
	for (size_t pad = 0; pad <= 1 && pad < bytes->size; pad++) {
		struct value whole = *bytes;

		whole.size -= pad;
		if ((pad && bytes->bytes[whole.size] != 0) || whole.size + 2 > sizeof(whole.bytes))
			return false;
		if (epath_decode(&whole, path))
			return true;
		whole.bytes[whole.size++] = SEGMENT_ATTRIBUTE;
		whole.bytes[whole.size++] = 0;
		if (epath_decode(&whole, path))
			return true;
	}
	return false;
}

bool epath_decode_io(const struct value *bytes, struct attribute_path *path)
{
	const struct cip_reader reader = { .next = bytes->bytes, .left = bytes->size };
	struct attribute_path data = { CIP_CLASS_ASSEMBLY, 0, CIP_ASSEMBLY_DATA };
	struct value whole = *bytes;

	if (epath_decode(bytes, path))
		return true;
	if (!cip_read_assembly_path(reader, &data.instance)) {
		if (whole.size + 2 > sizeof(whole.bytes))
			return false;
		whole.bytes[whole.size++] = SEGMENT_ATTRIBUTE;
		whole.bytes[whole.size++] = CIP_ASSEMBLY_DATA;
		if (!epath_decode(&whole, &data) || !epath_is_assembly(data))
			return false;
	}
	*path = data;
	return true;
}

bool epath_is_assembly(struct attribute_path path)
{
	return path.class_id == CIP_CLASS_ASSEMBLY && path.instance > 0 &&
	       path.attribute == CIP_ASSEMBLY_DATA;
}
