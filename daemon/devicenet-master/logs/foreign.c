#include "devicenet-master/logs/foreign.h"

#include <fnmatch.h>
#include <string.h>

#include "cip/table.h"

#define CONVERT(extension) \
	"; convert it with python-can: python3 -m can.logconvert FILE" extension " FILE.log"
#define UNPACK(program) "; unpack it, or pipe it in with " program
#define EXPORT "; save the recording as " FOREIGN_FORMATS_READ
#define MDF "an ASAM MDF (.mf4) file" CONVERT(".mf4") " (version 4.3 or later, with asammdf)"
#define EDS "an EDS, not a log; give an EDS with --eds"

struct sign {
	const char *mark, *words;
};

static const struct sign magics[] = {
	{ "LOGG", "a Vector BLF file" CONVERT(".blf") },
	{ "MDF ", MDF },
	{ "UnFi", MDF },
	{ "SQLi", "an SQLite database" CONVERT(".db") },
	{ "\x1F\x8B", "a gzip file" UNPACK("zcat") },
	{ "BZh", "a bzip2 file" UNPACK("bzcat") },
	{ "\xFD\x37zX", "an xz file" UNPACK("xzcat") },
	{ "\x28\xB5\x2F\xFD", "a zstd file" UNPACK("zstdcat") },
	{ "PK\x03\x04", "a zip archive or an office document; take the log out of it" },
	{ "7z\xBC\xAF", "a 7-Zip archive; take the log out of it" },
	{ "Rar!", "a RAR archive; take the log out of it" },
	{ "\xD0\xCF\x11\xE0", "an office document" EXPORT },
	{ "{\\rt", "an RTF document; save it as plain text" },
	{ "%PDF", "a PDF document" EXPORT },
	{ "\x89PNG", "a picture" EXPORT },
	{ "\xFF\xD8\xFF", "a picture" EXPORT },
};

/* Patterns for fnmatch(). The surest come first. */
static const struct sign patterns[] = {
	{ "\\[FileInfo]*", "a CANopen EDS, not a log" },
	{ "\\[File]*", EDS },
	{ "$ *", EDS },
	{ "timestamp,arbitration_id,*", "a CSV file of python-can" CONVERT(".csv") },
	{ "Timestamp: * ID: *", "what python-can prints; let it write a .log file instead" },
	{ "\\*\\*\\*BUSMASTER*", "a BUSMASTER log; convert it to .asc with BUSMASTER" },
	{ "*IXXAT*", "an IXXAT trace" EXPORT },
	{ "*Chn Identifier*", "a Kvaser log" EXPORT },
	{ "[0-9]*) *[0-9] [0-9A-F ]*", "part of a PEAK trace; its header is needed too" },
	{ "[0-9]* DT *", "part of a PEAK trace; its header is needed too" },
	{ "[0-9]* [RT]x *d [0-8]*", "part of a Vector .asc log; its header is needed too" },
	{ "<[?!a-z]*", "an XML or HTML file" EXPORT },
	{ "* = *;", "a settings file or an EDS, not a log" },
};

const char *foreign_by_magic(const uint8_t *head, size_t size)
{
	for (size_t i = 0; i < CIP_COUNT(magics); i++)
		if (strlen(magics[i].mark) <= size &&
		    memcmp(head, magics[i].mark, strlen(magics[i].mark)) == 0)
			return magics[i].words;
	return NULL;
}

static size_t count_matches(const char *pattern, const char *const *lines, size_t count)
{
	size_t matches = 0;

	for (size_t i = 0; i < count; i++)
		matches += fnmatch(pattern, lines[i] + strspn(lines[i], " \t"), FNM_CASEFOLD) == 0;
	return matches;
}

const char *foreign_by_lines(const char *const *lines, size_t count)
{
	for (size_t i = 0; i < CIP_COUNT(patterns); i++)
		if (count_matches(patterns[i].mark, lines, count) > 0)
			return patterns[i].words;
	/* Any text has a line with commas, but a table has little else. */
	return 2 * count_matches("*[,;]*[,;]*[,;]*", lines, count) > count ? "a CSV file" EXPORT
	                                                                   : NULL;
}
