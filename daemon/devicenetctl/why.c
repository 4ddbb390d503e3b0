#include "devicenetctl/why.h"

#include "common/control/client.h"
#include "devicenetctl/status.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define COLUMNS 79
#define BAR_COLUMNS 50
#define CURVE_ROWS 20

/* Goes on from the column `indent`, and comes back to it on each line. */
static void print_wrapped(const char *text, int indent)
{
	int column = indent;

	for (int length; (length = (int)strcspn(text, " ")) > 0 || *text;
	     text += strspn(text, " ")) {
		if (column > indent && column + 1 + length > COLUMNS)
			column = printf("\n%*s", indent, "") - 1;
		column += printf("%s%.*s", column > indent ? " " : "", length, text);
		text += length;
	}
	putchar('\n');
}

static void print_incident(const json_t *incident)
{
	const char *kind = client_text(incident, "kind");
	const json_t *moment;
	size_t index;

	printf("%s %s: %s", status_time(incident, "time").text, client_text(incident, "node"),
	       strcmp(kind, "refused") == 0 ? "refused start" : kind);
	if (client_number(incident, "count") > 1)
		printf(", the last of %.0f in a row", client_number(incident, "count"));
	putchar('\n');
	print_wrapped(client_text(incident, "cause"), printf("  Cause: "));
	print_wrapped(client_text(incident, "check"), printf("  Check: "));
	json_array_foreach (client_find(incident, "before"), index, moment)
		print_wrapped(client_text(moment, "text"),
		              printf("  %7.3f s  %-9s", client_number(moment, "seconds"),
		                     client_text(moment, "what")));
}

void why_print(const json_t *incidents)
{
	const json_t *incident;
	size_t index;

	if (json_array_size(incidents) == 0)
		puts("No stop, trip, loss or refused start since the daemon started.");
	json_array_foreach (incidents, index, incident) {
		if (index > 0)
			putchar('\n');
		print_incident(incident);
	}
}

static double part_of(const json_t *points, size_t index, size_t part)
{
	return json_number_value(json_array_get(json_array_get(points, index), part));
}

/* The place of the highest value from `first` to before `end`. */
static size_t peak_of(const json_t *points, size_t first, size_t end)
{
	size_t peak = first;

	for (size_t i = first; i < end; i++)
		if (part_of(points, i, 1) > part_of(points, peak, 1))
			peak = i;
	return peak;
}

static void print_curve(const json_t *curve)
{
	const json_t *points = client_find(curve, "points");
	const size_t count = json_array_size(points);
	const size_t rows = count < CURVE_ROWS ? count : CURVE_ROWS;
	const double highest = part_of(points, peak_of(points, 0, count), 1);

	if (!client_text(curve, "began")[0]) {
		puts("No start since the daemon started.");
		return;
	}
	printf("Started %s%s\n", status_time(curve, "began").text,
	       count > 0 ? "" : ", but the starter gave no current");
	for (size_t row = 0; row < rows; row++) {
		const size_t peak = peak_of(points, row * count / rows, (row + 1) * count / rows);
		const double value = part_of(points, peak, 1);
		const long length = highest > 0 ? lround(BAR_COLUMNS * value / highest) : 0;

		printf("%8.2f s %8.1f %s%s", part_of(points, peak, 0), value,
		       client_text(curve, "unit"), length > 0 ? "  " : "");
		for (long i = 0; i < length; i++)
			putchar('#');
		putchar('\n');
	}
}

void why_print_curves(const json_t *curves)
{
	const json_t *curve;
	size_t index;

	json_array_foreach (curves, index, curve)
		print_curve(curve);
}
