/*
 * A device as all the sources together show it. describe.c takes it through these stages:
 * the sources fill it, settle.c gives each attribute one type and value, standard.c binds what is
 * ODVA's, fit.c applies the limits of a description, and print.c writes it.
 */
#ifndef DEVICENET_MASTER_DESCRIBE_MODEL_H
#define DEVICENET_MASTER_DESCRIBE_MODEL_H

#include "common/profile/layers.h"
#include "devicenet-master/describe/answers.h"
#include "devicenet-master/describe/text.h"
#include "devicenet-master/eds/sheet.h"

#define MODEL_UNKNOWN (-1)
#define MODEL_MOST_ASSEMBLIES 512
#define MODEL_MOST_NOTES 48

enum model_key {
	KEY_VENDOR_ID,
	KEY_DEVICE_TYPE,
	KEY_PRODUCT_CODE,
	KEY_MAJOR_REVISION,
	KEY_MINOR_REVISION,
	MODEL_KEYS
};

struct model_choice {
	int32_t value; /* for a word of bits, the bit's number */
	struct text text;
};

struct model_attribute {
	struct attribute_path path;
	uint16_t numbers[1 + CUSTOM_FILE_MAX_ALIASES]; /* as a parameter */
	size_t number_count;

	/* From an EDS or a Parameter object, until settle.c has made the sources agree. */
	bool is_described, is_writable;
	uint8_t type;
	struct value value;
	struct value_range limits; /* raw; for a string, of its length */
	double factor, offset;     /* as in struct value_format */
	struct text name, units, help;
	struct model_choice *choices;
	size_t choice_count;

	struct answer seen;
	bool is_recorded; /* the PLC uses it */

	/* Decided. */
	int decimals;
	struct refusal get_error, set_error;
	const config_setting_t
		*standard; /* the attribute of a shipped profile that it is bound as */
	bool is_left_out;
	char remark[400];
};

struct model_assembly {
	uint16_t instance; /* 0 if no source tells it, until fit.c chooses one */
	enum direction direction;
	size_t size;
	struct text name, help;
	const struct sheet_assembly *entry; /* in the EDS, or NULL */
	bool is_undirected;                 /* no source says which way it goes */
	bool is_unsized;                    /* nor how large it is */
	bool is_named;                      /* by the path of a node's connection */
	bool is_left_out;
	const config_setting_t *standard;
	char remark[400];
};

struct model_connection {
	bool is_offered;
	bool answers_nothing; /* a strobe */
	struct model_assembly *assemblies[DIRECTIONS];
};

struct model {
	char sources[400];
	const struct sheet *sheet; /* or NULL */
	int32_t key[MODEL_KEYS];   /* or MODEL_UNKNOWN */
	bool has_serial_number;
	uint32_t serial_number;
	struct text product_name, vendor_name, type_name;
	enum dn_body_format format;

	struct model_connection connections[IO_TYPES];
	struct model_assembly *defaults[DIRECTIONS];
	struct model_assembly assemblies[MODEL_MOST_ASSEMBLIES];
	size_t assembly_count;
	struct path_table attributes; /* of struct model_attribute */

	struct layers *standards[2]; /* the device type's own, and one with further assemblies */
	bool uses_standard;

	struct model_note {
		bool is_loss; /* the description lacks something that a source has */
		char text[400];
	} notes[MODEL_MOST_NOTES];
	size_t note_count, loss_count; /* there may be more notes than are kept */
};

/* model.c */
struct model *model_new(void);
void model_free(struct model *model);
__attribute__((format(printf, 2, 3))) void model_note(struct model *model, const char *format, ...);
__attribute__((format(printf, 2, 3))) void model_lose(struct model *model, const char *format, ...);
/* Adds a sentence to one of the arrays above. */
#define MODEL_SAY(array, ...) model_say(array, sizeof(array), __VA_ARGS__)
__attribute__((format(printf, 3, 4))) void model_say(char *text, size_t size, const char *format,
                                                     ...);
/* These add what is missing, and return NULL if there is no room. */
struct model_attribute *model_attribute(struct model *model, struct attribute_path path);
struct model_assembly *model_add_assembly(struct model *model, uint16_t instance,
                                          enum direction direction, size_t size);
/* NULL if there is none. */
struct model_assembly *model_find_assembly(struct model *model, uint16_t instance);
/* Gives the parameter's number to its attribute. Returns that, unless it was described before. */
struct model_attribute *model_add_parameter(struct model *model,
                                            const struct sheet_parameter *parameter);
void model_add_choice(struct model *model, struct model_attribute *attribute, int32_t value,
                      struct text text);
/* Whether every node of the gateway has this attribute. */
bool model_is_built_in(struct attribute_path path);
/* "0x2C/1/3". */
struct phrase model_path_text(struct attribute_path path);

static inline struct model_attribute *model_attribute_at(const struct model *model, size_t index)
{
	return model->attributes.rows[index];
}

/* The sources. What comes later has the last word. */
void model_take_sheet(struct model *model, const struct sheet *sheet);
/* False if the node is another product than the earlier sources say, unless `force` is set. */
bool model_take_identity(struct model *model, const struct answers *answers, const char *source,
                         bool force, struct problem *problem);
void model_take_attributes(struct model *model, const struct answers *answers);
void model_take_connections(struct model *model, const struct answers *answers);

/* The later stages. */
void model_settle(struct model *model);
void model_bind(struct model *model);
void model_match(struct model *model);
void model_fit(struct model *model);
void model_print(const struct model *model, FILE *out);

#endif
