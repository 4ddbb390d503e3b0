/* libFuzzer's entry points. One program holds all the targets, since linking is slow. */
#include "fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

#define OPTION "--target=" /* libFuzzer leaves options with two dashes alone */

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const struct target {
	const char *name;
	void (*run)(struct cip_reader input);
} targets[] = {
	{ "frames", fuzz_frames },
	{ "answers", fuzz_answers },
	{ "modbus", fuzz_modbus },
	{ "config", fuzz_config },
	{ "map", fuzz_map },
	{ "state", fuzz_state },
	{ "debts", fuzz_debts },
	{ "control", fuzz_control },
	{ "address", fuzz_address },
	{ "eds", fuzz_eds },
	{ "script", fuzz_script },
	{ "backup", fuzz_backup },
	{ "candump", fuzz_candump },
	{ "trace", fuzz_log_format },
	{ "capture", fuzz_log_format },
	{ "sim-line", fuzz_sim_line },
	{ "sim-console", fuzz_sim_console },
	{ 0 },
};

static const struct target *chosen;

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	const char *word = *argc > 1 ? (*argv)[1] : "";
	const char *name = strncmp(word, OPTION, strlen(OPTION)) == 0 ? word + strlen(OPTION) : "";

	for (chosen = targets; chosen->name; chosen++) {
		if (strcmp(chosen->name, name) == 0) {
			fuzz_load_shipped();
			return 0;
		}
	}
	fputs("Usage: fuzz " OPTION "NAME [LIBFUZZER-OPTION...] [FILE...]\n", stderr);
	exit(2);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	chosen->run((struct cip_reader){ .next = data, .left = size });
	return 0;
}
