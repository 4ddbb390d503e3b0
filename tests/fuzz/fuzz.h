/*
 * The fuzz targets, which scripts/fuzz builds and runs. A target takes any bytes, and asserts what
 * must hold whatever they are.
 */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#undef NDEBUG
#include <assert.h>
#include <stdio.h>

#include "cip/store.h"
#include "common/message/problem.h"
#include "devicenetd/config/config.h"

/* What the input is called in problems. */
#define FUZZ_FILE "input"

#define FUZZ_MOST_FILES 32

void fuzz_frames(struct cip_reader input);
void fuzz_answers(struct cip_reader input);
void fuzz_modbus(struct cip_reader input);
void fuzz_config(struct cip_reader input);
void fuzz_map(struct cip_reader input);
void fuzz_state(struct cip_reader input);
void fuzz_debts(struct cip_reader input);
void fuzz_control(struct cip_reader input);
void fuzz_address(struct cip_reader input);
void fuzz_eds(struct cip_reader input);
void fuzz_script(struct cip_reader input);
void fuzz_backup(struct cip_reader input);
void fuzz_candump(struct cip_reader input);
void fuzz_log_format(struct cip_reader input); /* the seeds decide which */
void fuzz_sim_line(struct cip_reader input);
void fuzz_sim_console(struct cip_reader input);

/* The daemon accepts this custom profile, and writes a good EDS for it. */
void fuzz_check_description(const char *text);

/* Gives devicenet-sim each command of the map, and reads each point. */
void fuzz_play_map(const struct modbus_map *map);

/* These read `events` as things that happen to a node, or on a line of starters. */
void fuzz_drive_node(const struct node_config *config, const struct cip_image *saved,
                     struct cip_reader events);
void fuzz_drive_line(const struct modbus_map *map, struct cip_reader events);

/* Always the same events, to show that what a parser has accepted can also be used. */
struct cip_reader fuzz_stock_events(void);

/* The project's own files. Any index gives one of them. */
void fuzz_load_shipped(void);
const struct node_config *fuzz_example_node(size_t index);
const struct modbus_map *fuzz_shipped_map(size_t index);
const struct sheet *fuzz_micro2_sheet(void);

/* text_file_decode(), checked. NULL if the input is no text. */
char *fuzz_text(struct cip_reader input);

/* It begins with a file and says more than that. */
void fuzz_check_refusal(const struct problem *problem);
/* Valid UTF-8 that cannot command a terminal. */
void fuzz_check_printable(const char *text);

/* Adds the CRC of a Modbus frame, and returns the new size. */
size_t fuzz_seal(uint8_t *frame, size_t size);
bool fuzz_is_sealed(const uint8_t *frame, size_t size);

struct fuzz_output {
	FILE *file;
	char *text;
	size_t size;
};

FILE *fuzz_output_open(struct fuzz_output *output);
/* Returns all that was written, to free(). */
char *fuzz_output_close(struct fuzz_output *output);

#endif
