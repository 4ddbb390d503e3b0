#include "devicenet-master/commands/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/message/utf8.h"

json_t *json_of_text(const void *bytes, size_t size)
{
	json_t *text = json_stringn(bytes, size);
	char utf8[2 * VALUE_CAPACITY + UTF8_LONGEST];
	size_t length = 0;

	if (text)
		return text;
	for (size_t i = 0; i < size && i < VALUE_CAPACITY; i++)
		length += utf8_encode(((const uint8_t *)bytes)[i], utf8 + length);
	return json_stringn(utf8, length);
}

struct phrase path_in_numbers(struct attribute_path path)
{
	return phrase_of("0x%02X/%u/%u", path.class_id, path.instance, path.attribute);
}

static json_t *plain_number(double number)
{
	if (!isfinite(number))
		return json_null();
	if (number == floor(number) && fabs(number) <= UINT32_MAX)
		return json_integer((json_int_t)number);
	return json_real(number);
}

/* By way of the digits, so that the number is rounded as the tables show it. */
json_t *json_of_number(const struct value_format *format, double raw)
{
	return plain_number(strtod(value_digits(format, raw).text, NULL));
}

static json_t *hex_of(const struct value *value)
{
	struct phrase hex = { 0 };

	for (size_t i = 0; i < value->size; i++)
		phrase_add(&hex, "%02X", value->bytes[i]);
	return json_string(hex.text);
}

void json_add_value(json_t *object, const struct value_format *format, const struct value *value)
{
	json_t *shown = NULL, *plain = NULL;
	const char *choice = NULL;
	double raw;

	if (value && format->type == CIP_SHORT_STRING) {
		if (value_fits(format->type, value))
			shown = json_of_text(value->bytes + 1, value->size - 1);
	} else if (value && value_number(format->type, value, &raw)) {
		shown = format->type == CIP_BYTES ? plain_number(raw) : json_of_number(format, raw);
		plain = plain_number(raw);
		choice = value_is_bits(format->type) ? NULL : value_choice(format, raw);
	}
	json_object_update_new(object,
	                       json_pack("{so? so? so? so?}", "value", shown, "raw", plain, "text",
	                                 choice ? json_of_text(choice, strlen(choice)) : NULL,
	                                 "bytes", value ? hex_of(value) : NULL));
}

bool json_add_reply(json_t *object, const struct value_format *format, const struct client *client,
                    uint8_t mac_id)
{
	const struct master_reply *reply = client_reply(client, mac_id);
	struct phrase error = { 0 };

	json_add_value(object, format, reply->outcome == MASTER_OK ? &reply->data : NULL);
	if (reply->outcome != MASTER_OK)
		error = client_failure(client, mac_id);
	else if (!value_fits(format->type, &reply->data))
		error = phrase_of("not a value of type %s", value_type_name(format->type));
	json_object_set_new(object, "error", error.length ? json_string(error.text) : json_null());
	return error.length == 0;
}

void json_print(json_t *document, FILE *out)
{
	json_dumpf(document, out, JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(12));
	fputc('\n', out);
	json_decref(document);
}
