#include "devicenetctl/watch_view.h"

#include "common/control/client.h"
#include "devicenetctl/name_cut.h"
#include "devicenetctl/status.h"

#include <curses.h>
#include <langinfo.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define HEADING_ROWS 3
#define FOOTER_ROWS 1
#define LED_WIDTH 7
#define SHORTEST_NAME 8
#define LONGEST_NOTE 32 /* that pushes other columns out; any fault fits */
#define TREND_LEVELS 8

enum colour {
	COLOUR_GREEN = 1,
	COLOUR_RED,
};

enum column {
	COLUMN_MAC,
	COLUMN_NAME,
	COLUMN_NETWORK,
	COLUMN_MODULE,
	COLUMN_MASTER,
	COLUMN_STARTER,
	COLUMN_CURRENT,
	COLUMN_TREND,
	COLUMN_NOTE,
	COLUMN_COUNT,
};

static const struct {
	const char *title;
	int width; /* 0 for one that depends on the nodes or the screen */
} columns[COLUMN_COUNT] = {
	[COLUMN_MAC] = { "MAC", 3 },
	[COLUMN_NAME] = { "NAME", 0 },
	[COLUMN_NETWORK] = { "NETWORK", LED_WIDTH },
	[COLUMN_MODULE] = { "MODULE", LED_WIDTH },
	[COLUMN_MASTER] = { "MASTER", 6 },
	[COLUMN_STARTER] = { "STARTER", 9 },
	[COLUMN_CURRENT] = { " CURRENT", 8 },
	[COLUMN_TREND] = { "TREND", WATCH_TREND_LENGTH },
	[COLUMN_NOTE] = { "NOTE", 0 },
};

/* The order in which the columns get room. */
static const enum column by_worth[COLUMN_COUNT] = {
	COLUMN_MAC,     COLUMN_STARTER, COLUMN_NOTE,  COLUMN_NAME,   COLUMN_NETWORK,
	COLUMN_CURRENT, COLUMN_MODULE,  COLUMN_TREND, COLUMN_MASTER,
};

struct layout {
	int widths[COLUMN_COUNT]; /* 0 for a column that has no room */
	struct name_cut names;
};

void watch_view_init(struct watch_view *view)
{
	const char *no_colour = getenv("NO_COLOR");

	view->has_unicode = strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
	view->has_colour = !(no_colour && no_colour[0]) && has_colors() && start_color() == OK;
	if (view->has_colour) {
		const short background = use_default_colors() == OK ? -1 : COLOR_BLACK;

		init_pair(COLOUR_GREEN, COLOR_GREEN, background);
		init_pair(COLOUR_RED, COLOR_RED, background);
	}
}

int watch_view_rows(void)
{
	return MAX(LINES - HEADING_ROWS - FOOTER_ROWS, 1);
}

static void paint(const struct watch_view *view, enum colour colour)
{
	if (view->has_colour)
		attron(COLOR_PAIR(colour));
}

/* Cut at the edge of the screen, where curses would wrap. */
static void put(const char *text)
{
	addnstr(text, MAX(COLS - 1 - getcurx(stdscr), 0));
}

/* What follows a semicolon is advice, which is shown only if there is room to spare. */
static int note_width(const json_t *nodes)
{
	int width = 0;

	for (size_t i = 0; i < json_array_size(nodes); i++)
		width = MAX(width, (int)strcspn(status_note(json_array_get(nodes, i)).text, ";"));
	return MIN(width, LONGEST_NOTE);
}

/* Only a note is ever cut short. Any other column is shown in full, or not at all. */
static struct layout lay_out(const json_t *nodes)
{
	struct layout layout = { .names = name_cut_plan(nodes, MAX(COLS / 4, SHORTEST_NAME)) };
	int *widths = layout.widths;
	int room = COLS;

	for (size_t i = 0; i < COLUMN_COUNT; i++) {
		const enum column column = by_worth[i];
		int width = columns[column].width;

		if (column == COLUMN_NAME)
			width = MAX(layout.names.width, (int)strlen(columns[column].title));
		if (column == COLUMN_NOTE)
			width = MAX(MIN(note_width(nodes), room - 1), 0);
		widths[column] = width < room ? width : 0;
		room -= widths[column] ? width + 1 : 0;
	}
	if (widths[COLUMN_NOTE])
		widths[COLUMN_NOTE] += room;
	else if (room > (int)strlen(columns[COLUMN_NOTE].title))
		widths[COLUMN_NOTE] = room - 1;
	return layout;
}

static void draw_name(const struct watch_view *view, const char *name, const struct name_cut *cut)
{
	const char *mark = view->has_unicode ? "\u2026" : "*";
	const int length = (int)strlen(name);

	if (length <= cut->limit)
		addstr(name);
	else
		printw("%s%.*s%s", cut->head ? mark : "", length - cut->head - cut->tail,
		       name + cut->head, cut->tail ? mark : "");
}

/* The colour is also written as a word, for monochrome terminals and colour-blind users. */
static void draw_led(const struct watch_view *view, const char *state)
{
	const bool flashes = strncmp(state, "flashing_", strlen("flashing_")) == 0;
	const char *colour = flashes ? state + strlen("flashing_") : state;
	const bool is_off = strcmp(colour, "off") == 0;

	if (!is_off)
		paint(view, strcmp(colour, "red") == 0 ? COLOUR_RED : COLOUR_GREEN);
	if (is_off || (flashes && !view->is_lit))
		addstr(view->has_unicode ? "\u25CB" : ".");
	else
		addstr(view->has_unicode ? "\u25CF" : "*");
	printw("%s%s", flashes ? "~" : " ", colour);
}

/* From zero to the highest current in it. */
static void draw_trend(const struct watch_view *view, const json_t *trend)
{
	static const char *const bars[TREND_LEVELS] = { "\u2581", "\u2582", "\u2583", "\u2584",
		                                        "\u2585", "\u2586", "\u2587", "\u2588" };
	double highest = 0;

	for (size_t i = 0; i < json_array_size(trend); i++)
		highest = fmax(highest, json_number_value(json_array_get(trend, i)));
	printw("%*s", WATCH_TREND_LENGTH - (int)json_array_size(trend), "");
	for (size_t i = 0; i < json_array_size(trend); i++) {
		const json_t *current = json_array_get(trend, i);
		const double share =
			highest > 0 ? fmax(json_number_value(current), 0) / highest : 0;
		const size_t level = (size_t)ceil(share * (TREND_LEVELS - 1));

		if (!json_is_number(current))
			addch(' ');
		else if (view->has_unicode)
			addstr(bars[level]);
		else
			addch((chtype) "_.-:=+*#"[level]);
	}
}

static void draw_note(const json_t *node, int width)
{
	struct status_phrase note = status_note(node);

	if ((int)strlen(note.text) > width)
		note.text[strcspn(note.text, ";")] = '\0';
	put(note.text);
}

static void draw_cell(const struct watch_view *view, const json_t *node, enum column column,
                      const struct layout *layout)
{
	const int width = layout->widths[column];

	switch (column) {
	case COLUMN_MAC:
		printw("%*.0f", width, client_number(node, "mac_id"));
		break;
	case COLUMN_NAME:
		draw_name(view, client_text(node, "name"), &layout->names);
		break;
	case COLUMN_NETWORK:
	case COLUMN_MODULE:
		draw_led(view,
		         client_text(node, column == COLUMN_MODULE ? "module_led" : "network_led"));
		break;
	case COLUMN_MASTER:
		if (json_is_number(client_find(node, "master")))
			printw("%*.0f", width, client_number(node, "master"));
		break;
	case COLUMN_STARTER:
		if (status_fault(node).text[0])
			paint(view, COLOUR_RED);
		addnstr(status_word(node, "starter.state").text, width);
		break;
	case COLUMN_CURRENT:
		printw("%*.*s", width, width, status_current(node).text);
		break;
	case COLUMN_TREND:
		draw_trend(view, json_object_get(view->trends, client_text(node, "name")));
		break;
	default:
		draw_note(node, width);
	}
	attrset(A_NORMAL);
}

/* The titles, if `node` is NULL. */
static void draw_row(const struct watch_view *view, int row, const json_t *node,
                     const struct layout *layout)
{
	const int *widths = layout->widths;
	int place = 0;

	for (enum column column = 0; column < COLUMN_COUNT; column++) {
		if (widths[column] == 0 || move(row, place) == ERR)
			continue;
		if (node)
			draw_cell(view, node, column, layout);
		else
			addnstr(columns[column].title, widths[column]);
		place += widths[column] + 1;
	}
}

static void draw_heading(const struct watch_view *view, const json_t *nodes)
{
	const json_t *bus = client_find(view->status, "bus");
	struct problem line;

	paint(view, json_is_true(client_find(view->status, "healthy")) ? COLOUR_GREEN : COLOUR_RED);
	problem_set(&line, "%zu of %zu healthy; %s", status_count_healthy(nodes),
	            json_array_size(nodes), client_text(bus, "description"));
	put(line.text);
	attrset(A_NORMAL);
	problem_set(&line, "%s; errors tx %s rx %s; %lld dropped", status_load(bus).text,
	            status_errors(bus, "transmit_errors").text,
	            status_errors(bus, "receive_errors").text, status_drops(bus));
	if (move(1, 0) == OK)
		put(line.text);
}

static void draw_nodes(struct watch_view *view, struct problem *footer)
{
	const json_t *nodes = client_find(view->status, "nodes");
	const int count = (int)json_array_size(nodes);
	const int shown = MIN(count, watch_view_rows());
	const struct layout layout = lay_out(nodes);

	view->top = MAX(MIN(view->top, count - shown), 0);
	draw_heading(view, nodes);
	attron(A_BOLD);
	draw_row(view, HEADING_ROWS - 1, NULL, &layout);
	attrset(A_NORMAL);
	for (int i = 0; i < shown; i++)
		draw_row(view, HEADING_ROWS + i,
		         json_array_get(nodes, (size_t)view->top + (size_t)i), &layout);
	if (shown < count)
		problem_append(footer, "; %d-%d of %d: arrows scroll", view->top + 1,
		               view->top + shown, count);
	problem_append(footer, "; ~ is flashing");
}

void watch_view_draw(struct watch_view *view)
{
	struct problem footer = { .text = "q quits" };

	erase();
	if (view->status) {
		draw_nodes(view, &footer);
	} else {
		paint(view, COLOUR_RED);
		printw("Waiting: %s", view->problem.text);
		attrset(A_NORMAL);
	}
	if (LINES > HEADING_ROWS + FOOTER_ROWS && move(LINES - 1, 0) == OK)
		put(footer.text);
	refresh();
}
