/*
 * The project's own files, read once. An input may name other files, so scripts/fuzz.mk has the
 * linker send the parsers' file access here: they get only the texts that are loaded here.
 */
#include "fuzz/fuzz.h"

#include "common/file/text_file.h"
#include "common/map/map_file.h"
#include "devicenet-master/eds/sheet.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

char *fuzz_real_read(const char *path, size_t limit,
                     struct problem *problem) __asm__("__real_text_file_read");
char *fuzz_read(const char *path, size_t limit,
                struct problem *problem) __asm__("__wrap_text_file_read");
char *fuzz_realpath(const char *path, char *resolved) __asm__("__wrap_realpath");

static struct file {
	const char *name;
	const char *text;
} files[4 * FUZZ_MOST_FILES];
static size_t file_count;
static bool loaded;

static struct config *examples[2 * FUZZ_MOST_FILES];
static size_t example_count;
static struct modbus_map maps[FUZZ_MOST_FILES];
static size_t map_count;
static struct sheet *micro2_sheet;

char *fuzz_read(const char *path, size_t limit, struct problem *problem)
{
	if (!loaded)
		return fuzz_real_read(path, limit, problem);
	for (size_t i = 0; i < file_count; i++)
		if (strcmp(basename(path), files[i].name) == 0)
			return strdup(files[i].text);
	problem_set(problem, "%s: no such file", path);
	return NULL;
}

char *fuzz_realpath(const char *path, char *resolved)
{
	snprintf(resolved, PATH_MAX, "%s", path);
	return resolved;
}

static bool load_text(const char *path, struct problem *problem)
{
	files[file_count].name = strdup(basename(path));
	files[file_count].text = fuzz_real_read(path, SHEET_SIZE_LIMIT, problem);
	return files[file_count++].text;
}

static bool load_map(const char *path, struct problem *problem)
{
	return load_text(path, problem) && map_file_load(path, &maps[map_count++], problem);
}

static bool load_example(const char *path, struct problem *problem)
{
	examples[example_count] = config_load(path, problem);
	return examples[example_count++];
}

static bool load_profile(const char *path, struct problem *problem)
{
	const char *file = basename(path);
	struct settings *settings;
	char text[256];

	snprintf(text, sizeof(text),
	         "bus = { interface = \"can0\"; }; nodes = ({ mac_id = 5; profile = \"%.*s\"; "
	         "backend = { type = \"sim\"; }; });",
	         (int)strcspn(file, "."), file);
	settings = settings_parse(path, text, strlen(text), problem);
	examples[example_count] = settings ? config_from_settings(settings, path, problem) : NULL;
	settings_free(settings);
	return examples[example_count++] && load_text(path, problem);
}

static bool load_sheet(const char *path, struct problem *problem)
{
	micro2_sheet = sheet_load(path, problem);
	return micro2_sheet;
}

static void load_each(const char *pattern, bool (*load)(const char *path, struct problem *problem))
{
	struct problem problem;
	glob_t found;
	bool good = glob(pattern, 0, NULL, &found) == 0 && found.gl_pathc <= FUZZ_MOST_FILES;

	problem_set(&problem, "%s: expected 1 to %d files; run this from the top of the tree",
	            pattern, FUZZ_MOST_FILES);
	for (size_t i = 0; good && i < found.gl_pathc; i++)
		good = load(found.gl_pathv[i], &problem);
	globfree(&found);
	if (!good) {
		puts(problem.text);
		exit(2);
	}
}

static bool has_example(const struct profile *profile)
{
	for (size_t i = 0; i < example_count; i++)
		if (strcmp(examples[i]->nodes[0].profile->name, profile->name) == 0)
			return true;
	return false;
}

void fuzz_load_shipped(void)
{
	load_each("conf/maps/*.conf", load_map);
	load_each("conf/profiles/*.conf", load_text);
	load_each("conf/examples/*.conf", load_example);
	load_each("conf/profiles/*.conf", load_profile);
	load_each("tests/fuzz/seeds/bases/*.conf", load_text);
	load_each("eds/*.eds", load_text);
	load_each("eds/benshaw-micro2.eds", load_sheet);
	loaded = true;
	for (size_t i = 0; profiles[i]; i++)
		assert(has_example(profiles[i]));
}

const struct node_config *fuzz_example_node(size_t index)
{
	return &examples[index % example_count]->nodes[0];
}

const struct modbus_map *fuzz_shipped_map(size_t index)
{
	return &maps[index % map_count];
}

const struct sheet *fuzz_micro2_sheet(void)
{
	return micro2_sheet;
}
