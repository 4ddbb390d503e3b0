/* The command list with --json. */
#include <string.h>

#include "devicenet-master/commands/command.h"
#include "devicenet-master/commands/json.h"

static json_t *text_of(const char *text)
{
	return text ? json_of_text(text, strlen(text)) : json_string("");
}

static json_t *choices_of(const struct value_format *format)
{
	json_t *choices = json_array();

	for (const struct cip_choice *choice = format->choices; choice && choice->text; choice++)
		json_array_append_new(
			choices, json_pack("{si so}", value_is_bits(format->type) ? "bit" : "raw",
		                           (int)choice->value, "text", text_of(choice->text)));
	return choices;
}

static json_t *default_of(const struct sheet_parameter *parameter)
{
	if (parameter->format.type == CIP_SHORT_STRING)
		return parameter->initial_text ? text_of(parameter->initial_text) : NULL;
	return parameter->has_default ? json_of_number(&parameter->format, parameter->initial)
	                              : NULL;
}

static json_t *parameter_of(const struct sheet_parameter *parameter)
{
	const struct value_format *format = &parameter->format;
	const bool is_number = value_width(format->type) > 0;

	return json_pack("{si so ss ss? so sb so? so? so? so}", "number", parameter->number, "name",
	                 text_of(parameter->name), "path", path_in_numbers(parameter->path).text,
	                 "type", value_type_name(format->type), "unit", text_of(format->units),
	                 "writable", sheet_is_writable(parameter), "minimum",
	                 is_number ? json_of_number(format, parameter->limits.min) : NULL,
	                 "maximum",
	                 is_number ? json_of_number(format, parameter->limits.max) : NULL,
	                 "default", default_of(parameter), "choices", choices_of(format));
}

static json_t *assembly_of(const struct sheet *sheet, const struct sheet_assembly *assembly)
{
	const struct phrase path = path_in_numbers(assembly->path);
	json_t *types = json_array();

	for (size_t i = 0; i < SHEET_CONNECTION_TYPES; i++)
		if (sheet->connections[i].input == assembly ||
		    sheet->connections[i].output == assembly)
			json_array_append_new(types, json_string(sheet->connections[i].name));
	return json_pack("{so so ss sI ss? so}", "keyword", text_of(assembly->keyword), "name",
	                 text_of(assembly->name), "direction",
	                 assembly->is_output ? "output" : "input", "size",
	                 (json_int_t)assembly->size, "path", assembly->has_path ? path.text : NULL,
	                 "default_for", types);
}

bool command_list_json(struct client *client, uint8_t mac_id, const struct sheet *sheet)
{
	json_t *parameters = json_array(), *assemblies = json_array();
	bool complete = true, is_gone = false;

	for (size_t i = 0; i < sheet->parameter_count && !is_gone; i++) {
		const struct sheet_parameter *parameter = &sheet->parameters[i];
		json_t *record = parameter_of(parameter);

		if (client) {
			complete &= client_get(client, NODE_BIT(mac_id), parameter->path) ||
			            client_lacks(client, mac_id);
			json_add_reply(record, &parameter->format, client, mac_id);
			is_gone = client->halt ||
			          client_reply(client, mac_id)->outcome == MASTER_NO_ANSWER;
		}
		json_array_append_new(parameters, record);
	}
	for (size_t i = 0; i < sheet->assembly_count; i++)
		json_array_append_new(assemblies, assembly_of(sheet, &sheet->assemblies[i]));
	json_print(json_pack("{so? so so}", "mac_id", client ? json_integer(mac_id) : NULL,
	                     "parameters", parameters, "assemblies", assemblies),
	           stdout);
	return complete && !(client && client->halt);
}
