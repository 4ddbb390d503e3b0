#include "devicenet-master/decode/labels.h"

#include "cip/codes.h"
#include "common/message/log.h"
#include "devicenet-master/eds/members.h"

#define PARAMETER_VALUE 1
#define PARAMETER_DEFAULT 12

static const struct sheet_parameter *parameter_at(const struct sheet *sheet,
                                                  struct attribute_path path)
{
	for (size_t i = 0; sheet && i < sheet->parameter_count; i++) {
		const struct sheet_parameter *parameter = &sheet->parameters[i];

		if (names_same_path(parameter->path, path) ||
		    (path.class_id == CIP_CLASS_PARAMETER && path.instance == parameter->number))
			return parameter;
	}
	return NULL;
}

struct value_format labels_format(const struct sheet *sheet, struct attribute_path path)
{
	const struct sheet_parameter *parameter = parameter_at(sheet, path);
	const struct value_format standard = names_format(path);
	struct value_format format;

	if (!parameter || parameter->format.type == CIP_BYTES)
		return standard;
	format = parameter->format;
	if (!names_same_path(parameter->path, path) && path.attribute != PARAMETER_VALUE &&
	    (path.attribute < ATTRIBUTE_MINIMUM || path.attribute > PARAMETER_DEFAULT ||
	     format.type == CIP_SHORT_STRING))
		return standard;
	if (!format.choices && format.type == standard.type)
		format.choices = standard.choices;
	return format;
}

static struct phrase with_name(struct phrase text, const struct sheet *sheet,
                               struct attribute_path path)
{
	const struct sheet_parameter *parameter = parameter_at(sheet, path);

	if (parameter && parameter->name[0])
		phrase_add(&text, " \"%s\"", parameter->name);
	return text;
}

struct phrase labels_path_text(const struct sheet *sheet, struct attribute_path path)
{
	return with_name(names_path_text(path), sheet, path);
}

struct phrase labels_request_text(const struct sheet *sheet, uint8_t service,
                                  struct attribute_path path)
{
	const bool is_single =
		service == CIP_GET_ATTRIBUTE_SINGLE || service == CIP_SET_ATTRIBUTE_SINGLE;

	return with_name(names_request_text(service, path),
	                 is_single || path.class_id == CIP_CLASS_PARAMETER ? sheet : NULL, path);
}

struct listing {
	const struct value *data;
	struct phrase text;
};

static void list_member(void *context, const struct member *member)
{
	struct listing *listing = context;
	const struct value value = member_value(member, listing->data);
	const char *separator = listing->text.length ? ", " : "";

	if (member->bit_count > 1 ||
	    (member->format.choices && !value_is_bits(member->format.type)))
		phrase_add(&listing->text, "%s%s = %s", separator, member->name,
		           value_text(&member->format, &value).text);
	else if (value.bytes[0])
		phrase_add(&listing->text, "%s%s", separator, member->name);
}

struct phrase labels_assembly_text(const struct sheet *sheet, const struct sheet_assembly *assembly,
                                   const struct value *data)
{
	struct listing listing = { .data = data };
	const char *name = assembly->name[0] ? assembly->name : assembly->keyword;

	if (!members_visit(sheet, assembly, list_member, &listing))
		return phrase_of("%s", name);
	return phrase_of("%s: %s", name, listing.text.length ? listing.text.text : "all off");
}

const struct sheet_assembly *labels_assembly_at(const struct sheet *sheet,
                                                struct attribute_path path, size_t size)
{
	for (size_t i = 0; sheet && i < sheet->assembly_count; i++) {
		const struct sheet_assembly *assembly = &sheet->assemblies[i];

		if (assembly->has_path && assembly->size == size &&
		    names_same_path(assembly->path, path))
			return assembly;
	}
	return NULL;
}

struct phrase labels_value_text(const struct sheet *sheet, struct attribute_path path,
                                const struct value *value)
{
	const struct sheet_assembly *assembly = labels_assembly_at(sheet, path, value->size);
	const struct value_format format = labels_format(sheet, path);
	struct phrase text = value_text(&format, value);

	if (assembly && format.type == CIP_BYTES)
		phrase_add(&text, " (%s)", labels_assembly_text(sheet, assembly, value).text);
	return text;
}

void labels_print(FILE *out, const struct phrase *text)
{
	char escaped[4 * sizeof(text->text)];

	fprintf(out, "%s\n", log_escape(escaped, sizeof(escaped), text->text, text->length));
}
