/* The pieces of what --json prints. */
#ifndef DEVICENET_MASTER_COMMANDS_JSON_H
#define DEVICENET_MASTER_COMMANDS_JSON_H

#include <jansson.h>

#include "devicenet-master/client/client.h"

/* A node's text: UTF-8 if it is valid as such, and else Latin-1. */
json_t *json_of_text(const void *bytes, size_t size);
/* "0x2D/1/103", as a PLC's message needs it, and as get and set take it. */
struct phrase path_in_numbers(struct attribute_path path);
/* In the format's unit. */
json_t *json_of_number(const struct value_format *format, double raw);
/* Adds value, raw, text and bytes to the object. All are null if `value` is NULL. */
void json_add_value(json_t *object, const struct value_format *format, const struct value *value);
/* Adds those and `error`, from the node's latest reply. False if it has no value of the type. */
bool json_add_reply(json_t *object, const struct value_format *format, const struct client *client,
                    uint8_t mac_id);
/* Prints the document in ASCII, and frees it. */
void json_print(json_t *document, FILE *out);

#endif
