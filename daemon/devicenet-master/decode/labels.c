#include "devicenet-master/decode/labels.h"

#include "cip/codes.h"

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

struct phrase labels_value_text(const struct sheet *sheet, struct attribute_path path,
                                const struct value *value)
{
	const struct value_format format = labels_format(sheet, path);

	return value_text(&format, value);
}
