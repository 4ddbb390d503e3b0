#include "devicenet-master/commands/backup.h"

#include <stdlib.h>
#include <string.h>

#include "devicenet-master/script/operand.h"

static bool reads_back(const struct sheet_parameter *parameter, const struct phrase *text,
                       const struct value *value)
{
	struct problem problem;
	struct words words;
	struct value read;

	return words_split(&words, text->text, &problem) &&
	       operand_take_value(&words, &parameter->format, &read) && words_end(&words) &&
	       value_equal(&read, value);
}

/*
 * The most readable text that reads back as this value. The name of a choice may not do, because
 * names may repeat or look like numbers.
 */
static struct phrase saved_value(const struct sheet_parameter *parameter, const struct value *value)
{
	const struct value_format *format = &parameter->format;
	const char *choice;
	struct phrase text;
	double raw;

	if (value->size == 0)
		return phrase_of("\"\"");
	if (format->type == CIP_BYTES || !value_number(format->type, value, &raw))
		return value_text(format, value);
	choice = value_choice(format, raw);
	if (choice)
		text = phrase_quoted(choice, strlen(choice));
	else
		text = phrase_of("%s%s%s", value_digits(format, raw).text,
		                 format->units[0] ? " " : "",
		                 strpbrk(format->units, " #\"")
		                         ? phrase_quoted(format->units, strlen(format->units)).text
		                         : format->units);
	if (reads_back(parameter, &text, value))
		return text;
	text = value_digits(format, raw);
	return reads_back(parameter, &text, value) ? text : phrase_of("+%s", text.text);
}

static struct phrase saved_name(const struct sheet *sheet, const struct sheet_parameter *parameter)
{
	const struct phrase quoted = phrase_quoted(parameter->name, strlen(parameter->name));
	struct problem problem;

	if (quoted.length < CIP_MAX_DATA &&
	    sheet_find(sheet, parameter->name, &problem) == parameter)
		return quoted;
	return phrase_of("Param%u", parameter->number);
}

bool backup_save(struct client *client, uint8_t mac_id, const struct identity *identity,
                 const struct sheet *sheet, FILE *file, struct problem *problem)
{
	const struct value *value = &client_reply(client, mac_id)->data;

	fprintf(file, "# The settings of node %u, %s, serial number 0x%08X\ndevice %s\n\n", mac_id,
	        phrase_quoted(identity->name, identity->name_size).text, identity->serial_number,
	        identity_text(&identity->product).text);
	for (size_t i = 0; i < sheet->parameter_count; i++) {
		const struct sheet_parameter *parameter = &sheet->parameters[i];
		struct phrase name;

		if (!sheet_is_setting(parameter))
			continue;
		name = saved_name(sheet, parameter);
		if (client_get(client, NODE_BIT(mac_id), parameter->path)) {
			const struct phrase text = saved_value(parameter, value);

			if (sheet_allows(parameter, value) && reads_back(parameter, &text, value))
				fprintf(file, "%s = %s\n", name.text, text.text);
			else
				fprintf(file,
				        "# %s is %s, which the EDS does not allow to be set\n",
				        name.text, text.text);
		} else if (client_lacks(client, mac_id)) {
			fprintf(file, "# %s is not supported by the node\n", name.text);
		} else {
			return problem_set(problem, "node %u: %s: %s", mac_id, name.text,
			                   client_failure(client, mac_id).text);
		}
	}
	return true;
}

static bool take_number(struct words *words, const char *keyword, uint32_t *number)
{
	if (!words_accept(words, keyword))
		return words_wanted(words, phrase_of("\"%s\"", keyword).text);
	return words_integer(words, "a number", UINT16_MAX, number);
}

static bool take_product(struct backup *backup, struct words *words)
{
	struct sheet_identity *product = &backup->product;

	backup->has_product = true;
	if (!words_accept(words, "device"))
		return words_wanted(words, "the \"device\" line of a file that save wrote");
	return take_number(words, "vendor", &product->vendor_id) &&
	       take_number(words, "type", &product->device_type) &&
	       take_number(words, "product", &product->product_code) &&
	       take_number(words, "revision", &product->major_revision);
}

static bool take_line(void *context, struct words *words, unsigned line)
{
	struct backup *backup = context;
	struct backup_entry entry = { .line = line };

	if (!backup->has_product)
		return take_product(backup, words);
	entry.parameter =
		sheet_find(backup->sheet, words->list[words->next++].text, words->problem);
	if (!entry.parameter)
		return false;
	for (size_t i = 0; i < backup->entry_count; i++)
		if (backup->entries[i].parameter == entry.parameter)
			return problem_set(words->problem, "\"%s\" is already set on line %u",
			                   entry.parameter->name, backup->entries[i].line);
	if (!(words_accept(words, "=") || words_wanted(words, "\"=\"")) ||
	    !operand_take_value(words, &entry.parameter->format, &entry.value) ||
	    !operand_check_setting(entry.parameter, &entry.value, words->problem))
		return false;
	if (!sheet_is_setting(entry.parameter))
		return problem_set(words->problem,
		                   "cannot restore \"%s\": it is a command or the node's address, "
		                   "not a setting",
		                   entry.parameter->name);
	backup->entries[backup->entry_count++] = entry;
	return true;
}

bool backup_parse(struct backup *backup, const char *name, const char *text,
                  struct problem *problem)
{
	backup->entries = calloc(backup->sheet->parameter_count + 1, sizeof(*backup->entries));
	if (!backup->entries)
		return problem_set(problem, "%s: out of memory", name);
	if (!words_each_line(name, text, take_line, backup, problem))
		return false;
	return backup->entry_count > 0 || problem_set(problem, "%s: holds no settings", name);
}

static bool holds(struct client *client, uint8_t mac_id, const struct backup_entry *entry)
{
	return client_get(client, NODE_BIT(mac_id), entry->parameter->path) &&
	       value_equal(&client_reply(client, mac_id)->data, &entry->value);
}

static bool is_gone(const struct client *client, uint8_t mac_id)
{
	return client->halt || client_reply(client, mac_id)->outcome == MASTER_NO_ANSWER;
}

/* Returns true if it had to be set. */
static bool put(struct client *client, uint8_t mac_id, const struct backup_entry *entry,
                const char *prefix, FILE *out)
{
	const struct sheet_parameter *parameter = entry->parameter;
	struct value old;

	if (holds(client, mac_id, entry) || is_gone(client, mac_id))
		return false;
	old = client_reply(client, mac_id)->data;
	if (!client_set(client, NODE_BIT(mac_id), parameter->path, &entry->value))
		return false;
	fprintf(out, "%s%s: %s -> %s\n", prefix, parameter->name,
	        value_text(&parameter->format, &old).text,
	        value_text(&parameter->format, &entry->value).text);
	return true;
}

bool backup_restore(struct client *client, uint8_t mac_id, const struct backup *backup, FILE *out)
{
	const struct phrase prefix =
		backup->names_nodes ? phrase_of("node %u: ", mac_id) : (struct phrase){ 0 };
	size_t changed = 0, restored = 0;

	for (size_t i = 0; i < backup->entry_count && !is_gone(client, mac_id); i++)
		changed += put(client, mac_id, &backup->entries[i], prefix.text, out);
	/* One setting may limit or change another, so each gets a second try, and is read back. */
	for (size_t i = 0; i < backup->entry_count && !is_gone(client, mac_id); i++) {
		const struct backup_entry *entry = &backup->entries[i];
		const struct value_format *format = &entry->parameter->format;
		const struct master_reply *reply = client_reply(client, mac_id);

		if (holds(client, mac_id, entry) ||
		    (put(client, mac_id, entry, prefix.text, out) && holds(client, mac_id, entry)))
			restored++;
		else if (!client->halt)
			fprintf(out, "%s%s: NOT RESTORED: wanted %s, got %s\n", prefix.text,
			        entry->parameter->name, value_text(format, &entry->value).text,
			        reply->outcome == MASTER_OK ? value_text(format, &reply->data).text
			                                    : client_failure(client, mac_id).text);
	}
	if (is_gone(client, mac_id))
		fprintf(out, "node %u: the restore is INCOMPLETE after %zu changes: %s\n", mac_id,
		        changed,
		        client->halt ? client->halt_reason.text
		                     : client_failure(client, mac_id).text);
	else
		fprintf(out, "node %u: %zu of %zu settings are as in the file\n", mac_id, restored,
		        backup->entry_count);
	return restored == backup->entry_count;
}
