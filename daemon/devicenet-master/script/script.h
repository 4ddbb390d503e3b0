/* A script, checked as a whole and ready to run. devicenet-script(5) defines the language. */
#ifndef DEVICENET_MASTER_SCRIPT_SCRIPT_H
#define DEVICENET_MASTER_SCRIPT_SCRIPT_H

#include "devicenet-master/client/client.h"
#include "devicenet-master/script/cases.h"
#include "devicenet-master/script/terms.h"

#define SCRIPT_SIZE_LIMIT ((size_t)1024 * 1024)
#define SCRIPT_STEP_LIMIT 10000
#define SCRIPT_SHEET_LIMIT 64

enum step_kind {
	STEP_HEADING,
	STEP_WAIT,
	STEP_CONNECT,
	STEP_ALLOCATE,
	STEP_RELEASE,
	STEP_GET,
	STEP_REQUEST, /* set and service */
	STEP_EXPECT_ATTRIBUTE,
	STEP_OPEN,
	STEP_OUTPUT,
	STEP_OUTPUT_STROBE,
	STEP_IDLE,
	STEP_SILENCE,
	STEP_RESUME,
	STEP_EXPECT_INPUT,
	STEP_EXPECT_LOST,
	STEP_SEND,
	STEP_EXPECT_FRAME,
	STEP_EXPECT_NO_FRAME,
};

struct expected_failure {
	enum master_outcome outcome; /* MASTER_NOT_ASKED if success is expected */
	uint8_t general;
	bool has_additional;
	uint8_t additional;
};

struct frame_pattern {
	struct dn_frame frame;
	bool any_data;
	uint8_t any_bytes; /* bit N for byte N */
};

struct step {
	enum step_kind kind;
	unsigned line;
	uint64_t nodes;
	uint64_t within_us, for_us; /* 0 if not given */
	uint8_t choice;             /* enum dn_choice; 0 for the default */
	struct expected_failure failure;
	struct operand operand;
	char *terms;               /* I/O data by name, for terms_bind(); else NULL */
	const struct sheet *sheet; /* the EDS in force, or NULL */
	bool needs_simulator;
	union {
		struct value value; /* an output or a heading */
		struct condition condition;
		struct io_plan plan;
		enum master_route route;
		struct frame_pattern pattern;
		struct {
			struct master_request request;
			bool checks_reply;
			struct value reply;
		};
	};
};

/* Zero it, and set the first three fields. */
struct script {
	uint8_t own_mac_id;
	const struct sheet *sheet; /* in force; may be NULL */
	struct layouts *layouts;   /* may be NULL for a script that is not run */
	const char *name;          /* NULL for a command line */
	char *text;
	struct step *steps;
	size_t step_count;

	/* What the lines so far have done. */
	uint64_t nodes;
	uint64_t named_nodes; /* whose layouts are needed */
	uint8_t opened[MASTER_NODES];
	struct sheet *sheets[SCRIPT_SHEET_LIMIT];
	size_t sheet_count;
};

/* Free the script whether or not these succeed. */
bool script_load(struct script *script, const char *path, struct problem *problem);
bool script_parse(struct script *script, const char *name, const char *text,
                  struct problem *problem);
void script_free(struct script *script);

/* For a command line: the nodes, and then one statement without its first word. */
bool script_take_nodes(struct script *script, struct words *words);
bool script_take_statement(struct script *script, const char *keyword, struct words *words,
                           unsigned line);
/* Appends a step for the chosen nodes. NULL on a problem. */
struct step *script_add(struct script *script, enum step_kind kind, struct problem *problem);
/* "auto", "ucmm" or "group2". */
bool script_take_route(struct words *words, enum master_route *route);
/* A number of bytes. */
bool script_take_size(struct words *words, struct io_size *size);
/* A period of 0 asks for the default. */
struct io_plan script_io_plan(uint8_t choice, uint64_t period_us);

/* Prints results to `out`, and a failure to `err`. */
bool script_run(const struct script *script, struct client *client, FILE *out, FILE *err);
/*
 * Likewise, and records each case's outcome. With `keep_going`, a failure ends only its case,
 * unless it comes before the first heading.
 */
bool script_run_cases(const struct script *script, struct cases *cases, bool keep_going,
                      struct client *client, FILE *out, FILE *err);

#endif
