#include "devicenet-master/script/junit.h"

#include <string.h>

#include "common/message/utf8.h"

/* XML 1.0 has no way at all to write most of the others. */
static bool is_printable(uint32_t code)
{
	return (code >= 0x20 && code < 0x7F) || (code >= 0xA0 && code < 0xD800) ||
	       (code >= 0xE000 && code < 0xFFFE) || code > 0xFFFF;
}

/* Suits both an attribute and an element's text. */
static void print_bytes(FILE *out, const uint8_t *bytes, size_t size)
{
	for (size_t length; size > 0; bytes += length, size -= length) {
		uint32_t code = 0;

		length = utf8_decode(bytes, size, &code);
		if (length == 1 && code != 0 && strchr("<>&\"\n\t", (int)code)) {
			fprintf(out, "&#%u;", code);
		} else if (length > 0 && is_printable(code)) {
			fwrite(bytes, 1, length, out);
		} else {
			fprintf(out, "\\x%02X", *bytes);
			length = 1;
		}
	}
}

static void print_text(FILE *out, const char *text)
{
	print_bytes(out, (const uint8_t *)text, strlen(text));
}

/* "plant" for "tests/plant.dns". CI servers take a dot for the end of a package's name. */
static struct phrase suite_name(const char *path)
{
	const char *slash = strrchr(path, '/');
	const char *file = slash ? slash + 1 : path;
	const char *extension = strrchr(file, '.');
	struct phrase name = phrase_of(
		"%.*s", extension && extension > file ? (int)(extension - file) : (int)strlen(file),
		file);

	for (char *dot = name.text; (dot = strchr(dot, '.'));)
		*dot = '_';
	return name.length ? name : phrase_of("script");
}

/* After the case's name. */
static void print_origin(FILE *out, const char *path, uint64_t time_us)
{
	fputs("\" classname=\"", out);
	print_text(out, suite_name(path).text);
	fputs("\" file=\"", out);
	print_text(out, path);
	fprintf(out, "\" time=\"%.3f\"", (double)time_us / 1e6);
}

/* The message is the first line that says what went wrong, below the failed statement. */
static void print_details(FILE *out, const char *element, const char *message, const char *details)
{
	fprintf(out, ">\n      <%s message=\"", element);
	print_bytes(out, (const uint8_t *)message, strcspn(message, "\n"));
	fputs("\">", out);
	for (size_t length; *details; details += length + (details[length] == '\n')) {
		length = strcspn(details, "\n");
		print_bytes(out, (const uint8_t *)details, length);
		fputc('\n', out);
	}
	fprintf(out, "</%s>\n    </testcase>\n", element);
}

static bool has_earlier_twin(const struct script *script, const struct cases *cases, size_t index)
{
	size_t size, other_size;
	const void *title = cases_title(cases, script, index, &size);

	for (size_t i = 0; i < index; i++) {
		const void *other = cases_title(cases, script, i, &other_size);

		if (other_size == size && memcmp(other, title, size) == 0)
			return true;
	}
	return false;
}

static void print_case(FILE *out, const char *path, const struct script *script,
                       const struct cases *cases, size_t index)
{
	const struct test_case *test = &cases->list[index];
	const char *details = test->details ? test->details : "";
	const char *indented = strstr(details, "\n  ");
	size_t size;
	const uint8_t *title = cases_title(cases, script, index, &size);

	fputs("    <testcase name=\"", out);
	print_bytes(out, title, size);
	/* Some CI servers show only one case of each name. */
	if (has_earlier_twin(script, cases, index))
		fprintf(out, " (line %u)", script->steps[test->first_step].line);
	print_origin(out, path, test->time_us);
	if (test->outcome == CASE_PASSED)
		fputs("/>\n", out);
	else if (test->outcome == CASE_SKIPPED)
		print_details(out, "skipped", "the script ended before this case", "");
	else
		print_details(out, test->outcome == CASE_FAILED ? "failure" : "error",
		              indented ? indented + strlen("\n  ") : details, details);
}

static void print_obstacle(FILE *out, const char *path, const struct problem *obstacle)
{
	fputs("    <testcase name=\"Running the script", out);
	print_origin(out, path, 0);
	print_details(out, "error", obstacle->text,
	              phrase_of("%s\n%s%s", obstacle->text, obstacle->quote[0] ? "  " : "",
	                        obstacle->quote)
	                      .text);
}

void junit_print(FILE *out, const char *path, const struct script *script,
                 const struct cases *cases, const struct problem *obstacle, time_t began)
{
	char timestamp[sizeof("2026-12-20T12:00:00")] = "";
	const size_t obstacles = obstacle != NULL;
	uint64_t time_us = 0;
	struct tm parts;

	for (size_t i = 0; i < cases->count; i++)
		time_us += cases->list[i].time_us;
	if (gmtime_r(&began, &parts))
		strftime(timestamp, sizeof(timestamp), "%FT%T", &parts);
	fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"",
	      out);
	print_text(out, suite_name(path).text);
	fprintf(out,
	        "\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"%zu\" time=\"%.3f\" "
	        "timestamp=\"%s\">\n",
	        cases->count + obstacles, cases_count(cases, CASE_FAILED),
	        cases_count(cases, CASE_BROKEN) + obstacles, cases_count(cases, CASE_SKIPPED),
	        (double)time_us / 1e6, timestamp);
	if (obstacle)
		print_obstacle(out, path, obstacle);
	for (size_t i = 0; i < cases->count; i++)
		print_case(out, path, script, cases, i);
	fputs("  </testsuite>\n</testsuites>\n", out);
}
