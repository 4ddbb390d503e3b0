/* What statements are about: attributes, parts of I/O data, values and conditions. */
#ifndef DEVICENET_MASTER_SCRIPT_OPERAND_H
#define DEVICENET_MASTER_SCRIPT_OPERAND_H

#include "devicenet-master/eds/sheet.h"
#include "devicenet-master/script/words.h"

struct operand {
	struct value_format format;
	/* An attribute: */
	struct attribute_path path;
	const struct sheet_parameter *parameter; /* if an EDS named it */
	bool untyped;
	/* A part of I/O data: */
	enum {
		OPERAND_WHOLE,
		OPERAND_FIELD,
		OPERAND_BIT
	} part;
	uint32_t offset, bit;
};

struct condition {
	enum comparison {
		COMPARE_EQUAL,
		COMPARE_NOT_EQUAL,
		COMPARE_LESS,
		COMPARE_AT_MOST,
		COMPARE_GREATER,
		COMPARE_AT_LEAST,
		COMPARE_IN,
	} comparison;
	bool numeric, masked;
	double number, upper; /* raw */
	uint32_t mask;
	struct value bytes, byte_mask; /* unless numeric */
};

/* `sheet` may be NULL. */
bool operand_take_attribute(struct words *words, const struct sheet *sheet,
                            struct operand *operand);
bool operand_take_object(struct words *words, struct attribute_path *path);
/* Without a field, the operand is the whole data. */
bool operand_take_field(struct words *words, struct operand *operand);
/* One of the list's texts, or a number up to 255. */
bool operand_find_code(const char *text, const struct cip_choice *names, const char *what,
                       uint8_t *code, struct problem *problem);

/* A value that its type can hold. */
bool operand_take_value(struct words *words, const struct value_format *format,
                        struct value *value);
/* A raw number. Unless `exact`, it may lie between the values of its type, or beyond them. */
bool operand_take_number(struct words *words, const struct value_format *format, bool exact,
                         double *raw);
/* Whether the EDS lets the parameter be set to the value. */
bool operand_check_setting(const struct sheet_parameter *parameter, const struct value *value,
                           struct problem *problem);

struct phrase operand_value_text(const struct operand *operand, const struct value *value);

bool condition_take(struct words *words, const struct operand *operand,
                    struct condition *condition);
bool condition_holds(const struct condition *condition, const struct operand *operand,
                     const struct value *value);
struct phrase condition_text(const struct condition *condition, const struct operand *operand);

#endif
