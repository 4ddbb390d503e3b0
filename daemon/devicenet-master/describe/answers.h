/* What one node was asked and what it answered, whether in a log or on the bus. */
#ifndef DEVICENET_MASTER_DESCRIBE_ANSWERS_H
#define DEVICENET_MASTER_DESCRIBE_ANSWERS_H

#include "devicenet-master/client/client.h"
#include "devicenet-master/decode/transactions.h"
#include "devicenet-master/describe/path_table.h"

#define ANSWERS_ONLY_NODE (-1)
#define ANSWERS_MOST_REFUSED 8
#define ANSWERS_MOST_SERVICES 16
#define ANSWERS_MOST_SILENCES 8 /* each takes a timeout, so the survey then ends */

#define TYPE_DRIVE 0x02
#define CLASS_DRIVE 0x2A
#define SPEED_SCALE 22

/* In the order of sheet.connections. */
enum io_type {
	IO_POLL,
	IO_STROBE,
	IO_COS,
	IO_CYCLIC,
	IO_TYPES
};

enum direction {
	INPUT,
	OUTPUT,
	DIRECTIONS
};

extern const uint8_t answers_choices[IO_TYPES];

struct refusal {
	uint8_t general; /* 0 if there was none */
	uint8_t additional;
};

/* All the Gets and Sets of one attribute. */
struct answer {
	struct attribute_path path;
	bool has_value, varies; /* by itself */
	struct value value;     /* the first that was read */
	bool is_written;        /* by a Set that was not refused */
	struct value written;   /* by the latest such Set, or else by a refused one */
	struct refusal get_error, set_error;

	/* As unsigned numbers: what it has held, and what it has refused as invalid. */
	bool has_held;
	struct value_range held;
	double refused[ANSWERS_MOST_REFUSED];
	size_t refused_count;
};

/* What is known of the data that a connection carries one way. */
struct answered_data {
	uint16_t instance; /* of its assembly, or 0 */
	bool is_elsewhere; /* its path names something other than an assembly */
	bool has_size;
	size_t size;
};

struct answered_connection {
	bool is_used, is_refused;
	struct answered_data data[DIRECTIONS]; /* until the master chooses other assemblies */
	uint16_t chosen[DIRECTIONS];           /* by the master, since it allocated; or 0 */
};

struct answered_assembly {
	struct attribute_path path;
	bool has_size, has_direction;
	size_t size;
	enum direction direction;
};

/* The text of one value of a parameter. */
struct answered_choice {
	uint16_t parameter;
	struct value value, text;
	struct answered_choice *next;
};

/* A zeroed one is empty. */
struct answers {
	uint8_t mac_id;
	bool is_recorded; /* a PLC has asked, and not the survey */
	bool is_owned;    /* by another master, so only its connections could be read */
	bool has_format;
	bool allocated_through_ucmm;
	enum dn_body_format format;
	uint8_t held; /* enum dn_choice */
	struct answered_connection connections[IO_TYPES];
	bool uses_multicast;
	struct path_table attributes; /* of struct answer */
	struct path_table assemblies; /* of struct answered_assembly */
	struct answered_choice *choices;

	/* Services that the node has carried out, and that a custom profile cannot have. */
	struct answered_service {
		uint8_t code;
		struct attribute_path path;
	} services[ANSWERS_MOST_SERVICES];
	size_t service_count;
	struct phrase refused_service; /* the first, if there was one */

	/* What has hindered the survey. */
	unsigned silences;
	struct phrase first_silence;
	bool hides_objects; /* its errors do not tell a missing object from a missing attribute */
};

void answers_take(struct answers *answers, const struct transaction *transaction);
void answers_free(struct answers *answers);

/* NULL unless a Get of the attribute has succeeded. */
const struct value *answers_value(const struct answers *answers, struct attribute_path path);
/* The same as an unsigned number. `number` is left alone if there is none. */
bool answers_number(const struct answers *answers, struct attribute_path path, double *number);

/* from_log.c. With ANSWERS_ONLY_NODE, the log must show one node only. */
bool answers_from_log(struct answers *answers, const struct log_source *source, int mac_id,
                      struct problem *problem);

/*
 * survey.c: asks a node, and writes nothing to it. With an EDS, it asks for what that lists.
 * Without one, it searches. It fails if the node stops answering altogether.
 */
struct sheet;
bool answers_from_node(struct answers *answers, struct client *client, uint8_t mac_id,
                       const struct sheet *sheet, struct problem *problem);

#endif
