#include "devicenetctl/watch.h"

#include "common/control/client.h"
#include "common/message/problem.h"
#include "common/time/clock.h"
#include "devicenetctl/status.h"
#include "devicenetctl/watch_view.h"

#include <curses.h>
#include <locale.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#define PERIOD_US 500000
#define PATIENCE_MS 1000

static volatile sig_atomic_t must_end;

static void on_signal(int number)
{
	(void)number;
	must_end = 1;
}

/* Only the nodes of `status` keep a trend, so that none is left over after a reload. */
static json_t *extend_trends(const json_t *trends, const json_t *status)
{
	json_t *extended = json_object();
	const json_t *nodes = client_find(status, "nodes");

	for (size_t i = 0; i < json_array_size(nodes); i++) {
		const json_t *node = json_array_get(nodes, i);
		json_t *trend = json_object_get(trends, client_text(node, "name"));

		trend = trend ? json_incref(trend) : json_array();
		json_array_append(trend, client_find(node, "starter.current"));
		if (json_array_size(trend) > WATCH_TREND_LENGTH)
			json_array_remove(trend, 0);
		json_object_set_new(extended, client_text(node, "name"), trend);
	}
	return extended;
}

/* If the daemon does not answer, the old status is dropped: it may no longer be true. */
static void sample(struct watch_view *view, const char *socket_path, json_t **earlier)
{
	json_t *answer = client_ask(socket_path, "status", PATIENCE_MS, &view->problem);
	json_t *trends = view->trends;

	json_decref(view->status);
	view->status = answer && client_succeeded(answer, &view->problem)
	                       ? status_compose(answer, *earlier)
	                       : NULL;
	view->trends = extend_trends(trends, view->status);
	view->is_lit = !view->is_lit;
	json_decref(trends);
	json_decref(*earlier);
	*earlier = answer;
}

static void take_key(struct watch_view *view, int key)
{
	if (key == 'q' || key == 'Q')
		must_end = 1;
	else if (key == KEY_DOWN || key == 'j')
		view->top++;
	else if (key == KEY_UP || key == 'k')
		view->top--;
	else if (key == KEY_NPAGE || key == ' ')
		view->top += watch_view_rows();
	else if (key == KEY_PPAGE)
		view->top -= watch_view_rows();
}

static bool has_hung_up(void)
{
	struct pollfd input = { .fd = STDIN_FILENO };

	return poll(&input, 1, 0) > 0;
}

static void follow(const char *socket_path)
{
	struct watch_view view = { 0 };
	json_t *earlier = NULL;
	uint64_t due_us = 0;

	watch_view_init(&view);
	while (!must_end && !has_hung_up()) {
		uint64_t now_us = clock_now_us();

		if (now_us >= due_us) {
			sample(&view, socket_path, &earlier);
			now_us = clock_now_us();
			due_us = now_us + PERIOD_US;
		}
		watch_view_draw(&view);
		timeout((int)((due_us - now_us) / 1000) + 1);
		take_key(&view, getch());
	}
	json_decref(earlier);
	json_decref(view.status);
	json_decref(view.trends);
}

bool watch_run(const char *socket_path, struct problem *problem)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT };
	SCREEN *screen;

	if (!isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO))
		return problem_set(problem, "watch needs a terminal; try status");
	setlocale(LC_CTYPE, "");
	for (size_t i = 0; i < sizeof(signals) / sizeof(signals[0]); i++)
		sigaction(signals[i], &(struct sigaction){ .sa_handler = on_signal }, NULL);
	screen = newterm(NULL, stdout, stdin);
	if (!screen)
		return problem_set(problem, "the type of this terminal is unknown; check TERM");
	cbreak();
	noecho();
	keypad(stdscr, true);
	curs_set(0);
	follow(socket_path);
	endwin();
	delscreen(screen);
	return true;
}
