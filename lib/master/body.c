/* Writes a request in a node's body format. */
#include "cip/codes.h"
#include "master/master.h"

enum segment {
	SEGMENT_CLASS = 0x20,
	SEGMENT_INSTANCE = 0x24,
	SEGMENT_ATTRIBUTE = 0x30,
	SEGMENT_16_BIT = 0x01, /* a flag */
};

/* The path's length is in words, so a 16-bit value gets a pad byte. */
static void write_segment(struct cip_writer *path, enum segment segment, uint16_t value)
{
	const size_t width = value > UINT8_MAX ? 2 : 1;

	cip_write_uint(path, width == 2 ? segment | SEGMENT_16_BIT : segment, width);
	cip_write_uint(path, value, width);
}

/* Takes the attribute out of `data`, because it belongs to the path. */
static void write_path(struct cip_writer *writer, const struct master_request *request,
                       struct cip_reader *data)
{
	uint8_t bytes[BODY_LONGEST_ADDRESS];
	struct cip_writer path = { .data = bytes, .capacity = sizeof(bytes) };

	write_segment(&path, SEGMENT_CLASS, request->class_id);
	write_segment(&path, SEGMENT_INSTANCE, request->instance);
	if (data->left > 0 && (request->service == CIP_GET_ATTRIBUTE_SINGLE ||
	                       request->service == CIP_SET_ATTRIBUTE_SINGLE))
		write_segment(&path, SEGMENT_ATTRIBUTE, cip_read_u8(data));
	cip_write_u8(writer, (uint8_t)(path.size / 2));
	cip_write_bytes(writer, bytes, path.size);
}

bool master_write_body(struct cip_writer *writer, const struct master_request *request,
                       uint8_t format)
{
	struct cip_reader data = { .next = request->data.bytes, .left = request->data.size };

	cip_write_u8(writer, request->service);
	if (format == BODY_PATH) {
		write_path(writer, request, &data);
	} else if (format > BODY_PATH || request->class_id >> 8 * body_class_width(format) ||
	           request->instance >> 8 * body_instance_width(format)) {
		return false;
	} else {
		cip_write_uint(writer, request->class_id, body_class_width(format));
		cip_write_uint(writer, request->instance, body_instance_width(format));
	}
	cip_write_bytes(writer, data.next, data.left);
	return true;
}
