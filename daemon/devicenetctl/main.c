#include <devicenet/version.h>

#include "common/control/client.h"
#include "common/control/request.h"
#include "common/file/runtime_path.h"
#include "common/message/log.h"
#include "common/message/problem.h"
#include "devicenetctl/answer.h"
#include "devicenetctl/events.h"
#include "devicenetctl/metrics.h"
#include "devicenetctl/serve/serve.h"
#include "devicenetctl/status.h"
#include "devicenetctl/status_brief.h"
#include "devicenetctl/trace.h"
#include "devicenetctl/watch.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EXIT_USAGE 2
#define EXIT_UNHEALTHY 3

#define PATIENCE_MS 10000
#define RELOAD_PATIENCE_MS 30000
#define LIST_PATIENCE_MS 60000 /* the starters of a list may share one slow line */

struct options {
	char socket[PATH_MAX];
	bool json, all, brief, follow;
	bool has_lines;
	size_t lines;
	struct serve_options serve;
	struct problem command; /* its words, with spaces between */
};

static const char usage[] =
	"Usage: devicenetctl [-s SOCKET] [--json] [COMMAND]\n"
	"\n"
	"Shows and operates a running devicenetd. It cannot start a real motor.\n"
	"A NODE is a name, a MAC ID, a list such as 1-8,12,fan, or all.\n"
	"\n"
	"  status [NODE]          the bus and the nodes; exits with 3 unless all is well\n"
	"  watch                  a live view\n"
	"  metrics                the status, for Prometheus\n"
	"  serve                  a read-only status page for a browser, and /metrics\n"
	"  events [NODE]          the latest lines of the log\n"
	"  why NODE               the last stops, trips and refused starts, with their causes\n"
	"  curve NODE             the current through the last start\n"
	"  io NODE                the I/O data, with the name of each bit and field\n"
	"  get NODE [POINT]       a value from the starter, or all that are known\n"
	"  get NODE REGISTER      any register, such as 40102, holding 101 or coil 3\n"
	"  trace NODE [--all]     the Modbus traffic, as bytes and in words\n"
	"  set NODE POINT VALUE   a parameter, in its own unit or as a word such as brake\n"
	"  stop NODE              stop the motor, until Run goes off and on again\n"
	"  reset NODE             clear a trip, a duplicate MAC ID or a bus-off\n"
	"  local|remote NODE      give control to the starter's keypad, or to the network\n"
	"  trip NODE CAUSE|CODE   trip a simulated starter\n"
	"  load NODE PERCENT      load a simulated motor\n"
	"  reload                 read the configuration again\n"
	"\n"
	"  -s, --socket SOCKET    the default is " CONTROL_DEFAULT_DIRECTORY
	"/" CONTROL_DEFAULT_NAME "\n"
	"      --json             print JSON\n"
	"      --all              for trace: also the reads that show nothing new\n"
	"      --brief            for status: one line for each node\n"
	"  -f, --follow           for events: go on printing new lines\n"
	"  -n, --lines COUNT      for events: only the last COUNT lines\n"
	"      --listen IP:PORT   for serve: the default is " ADDRESS_DEFAULT_HOST
	":" ADDRESS_DEFAULT_PORT "\n"
	"      --names NAMES      for serve: more host names of this computer\n"
	"  -h, --help\n"
	"      --version\n"
	"\n"
	"Examples:\n"
	"  devicenetctl status\n"
	"  devicenetctl set 5 ramp_time 7.5\n"
	"  devicenetctl get 5 40102\n"
	"  devicenetctl reset 1-20\n"
	"  devicenetctl -s build/state/control trip 5 overcurrent\n"
	"  devicenetctl --json status | jq '.nodes[].starter.current'\n";

static int usage_error(const struct problem *problem)
{
	if (problem)
		log_problem(problem);
	fputs("Try 'devicenetctl --help'.\n", stderr);
	return EXIT_USAGE;
}

static bool parse_lines(const char *text, struct options *options, struct problem *problem)
{
	char *end;

	options->has_lines = true;
	options->lines = strtoul(text, &end, 10);
	return (isdigit((unsigned char)text[0]) && *end == '\0') ||
	       problem_set(problem, "-n takes a number of lines, such as 20; not \"%s\"", text);
}

/*
 * Returns an exit status, or -1 to go on. Options may follow the command, and a value may be
 * negative.
 */
static int parse_options(int argc, char **argv, struct options *options)
{
	static const struct option known[] = {
		{ "socket", required_argument, NULL, 's' },
		{ "json", no_argument, NULL, 'j' },
		{ "all", no_argument, NULL, 'a' },
		{ "help", no_argument, NULL, 'h' },
		{ "brief", no_argument, NULL, 'b' },
		{ "follow", no_argument, NULL, 'f' },
		{ "lines", required_argument, NULL, 'n' },
		{ "listen", required_argument, NULL, 'L' },
		{ "names", required_argument, NULL, 'H' },
		{ "version", no_argument, NULL, 'v' },
		{ 0 },
	};
	struct problem problem;

	if (!runtime_path(CONTROL_DEFAULT_NAME, options->socket))
		strcpy(options->socket, CONTROL_DEFAULT_DIRECTORY "/" CONTROL_DEFAULT_NAME);
	while (optind < argc) {
		const char *word = argv[optind];
		const bool is_word = word[0] != '-' || strchr("0123456789.", word[1]);
		const int option = is_word ? 'w' : getopt_long(argc, argv, "+s:fn:h", known, NULL);

		if (option == 'w') {
			problem_append(&options->command, "%s%s",
			               options->command.text[0] ? " " : "", argv[optind++]);
		} else if (option == 's') {
			snprintf(options->socket, sizeof(options->socket), "%s", optarg);
		} else if (option == 'j') {
			options->json = true;
		} else if (option == 'a') {
			options->all = true;
		} else if (option == 'b') {
			options->brief = true;
		} else if (option == 'f') {
			options->follow = true;
		} else if (option == 'n') {
			if (!parse_lines(optarg, options, &problem))
				return usage_error(&problem);
		} else if (option == 'L') {
			options->serve.listen = optarg;
		} else if (option == 'H') {
			options->serve.names = optarg;
		} else if (option == 'h' || option == 'v') {
			fputs(option == 'h' ? usage : "devicenetctl " DN_VERSION "\n", stdout);
			return EXIT_SUCCESS;
		} else if (option != -1) {
			return usage_error(NULL);
		}
	}
	return -1;
}

/* Takes over `answer`. NULL if it has failed, which is then reported and gives the exit status. */
static json_t *check(json_t *answer, struct problem *problem, int *status)
{
	if (answer && client_succeeded(answer, problem))
		return answer;
	log_problem(problem);
	*status = strcmp(client_text(answer, "result"), "usage") == 0 ? EXIT_USAGE : EXIT_FAILURE;
	json_decref(answer);
	return NULL;
}

static json_t *ask(const struct options *options, const char *request, int *status)
{
	struct problem problem;

	return check(client_ask(options->socket, request, PATIENCE_MS, &problem), &problem, status);
}

/* An answer without end can only fail, unless a signal ends the program first. */
static int follow(const struct options *options, const char *request,
                  bool (*take)(const json_t *record, void *context), void *context)
{
	int status = EXIT_FAILURE;
	struct problem problem;
	json_t *last =
		client_follow(options->socket, request, PATIENCE_MS, take, context, &problem);

	json_decref(ferror(stdout) ? last : check(last, &problem, &status));
	return status;
}

static int show_trace(const struct options *options, const char *node)
{
	bool as_json = options->json;
	struct problem request;

	problem_set(&request, "trace %s%s", node, options->all ? " " CONTROL_TRACE_ALL : "");
	return follow(options, request.text, trace_print, &as_json);
}

static int follow_events(const struct options *options, const char *node)
{
	struct events_follower follower = { options->json, options->lines, json_array() };
	struct problem request;
	int status;

	problem_set(&request, "events %s " CONTROL_FOLLOW, node);
	status = follow(options, request.text, events_follow, &follower);
	json_decref(follower.old);
	return status;
}

/* It asks twice, since the load is the difference of two counts. */
static int show_status(const struct options *options, const char *request, bool as_metrics)
{
	int status = EXIT_SUCCESS;
	json_t *earlier = ask(options, request, &status);
	json_t *answer;
	json_t *document;

	if (!earlier)
		return status;
	usleep(STATUS_LOAD_WINDOW_US);
	answer = ask(options, request, &status);
	document = answer ? status_compose(answer, earlier) : NULL;
	json_decref(earlier);
	json_decref(answer);
	if (!document)
		return EXIT_FAILURE;
	if (as_metrics)
		metrics_print(stdout, document);
	else if (options->json)
		answer_print_json(document);
	else if (options->brief)
		status_brief_print(document);
	else
		status_print(document);
	if (!as_metrics && !json_is_true(client_find(document, "healthy")))
		status = EXIT_UNHEALTHY;
	json_decref(document);
	return status;
}

static int patience_ms_for(const struct control_request *request)
{
	const char *node = request->node;

	if (request->verb == CONTROL_RELOAD)
		return RELOAD_PATIENCE_MS;
	return strchr(node, ',') || strcasecmp(node, CONTROL_ALL_NODES) == 0 ||
	                       node[strspn(node, "0123456789")] == '-'
	               ? LIST_PATIENCE_MS
	               : PATIENCE_MS;
}

static int run_request(const struct options *options, const char *text)
{
	struct control_request request;
	int status = EXIT_SUCCESS;
	struct problem problem;
	json_t *answer;

	if (!control_request_parse(text, strlen(text), &request, &problem))
		return usage_error(&problem);
	if (request.verb == CONTROL_STATUS)
		return show_status(options, text, false);
	if (request.verb == CONTROL_TRACE)
		return show_trace(options, request.node);
	if (options->follow || request.follows)
		return follow_events(options, request.node);
	answer = client_ask(options->socket, text, patience_ms_for(&request), &problem);
	events_keep_last(client_find(answer, "events"), options->lines);
	/* A failure on one node of a list does not hide the others. */
	if (answer && (client_find(answer, "each") || client_succeeded(answer, &problem)))
		answer_show(answer, &request, options->json);
	json_decref(check(answer, &problem, &status));
	return status;
}

static bool is_command(const char *text, const char *name)
{
	return strcspn(text, " ") == strlen(name) && strncmp(text, name, strlen(name)) == 0;
}

static bool check_options(const struct options *options, const char *text, struct problem *problem)
{
	const struct {
		bool is_given;
		const char *name, *command;
	} owned[] = {
		{ options->all, "--all", "trace" },
		{ options->brief, "--brief", "status" },
		{ options->follow, "--follow", "events" },
		{ options->has_lines, "-n", "events" },
		{ options->serve.listen, "--listen", "serve" },
		{ options->serve.names, "--names", "serve" },
	};

	for (size_t i = 0; i < sizeof(owned) / sizeof(owned[0]); i++)
		if (owned[i].is_given && !is_command(text, owned[i].command))
			return problem_set(problem, "only %s takes %s", owned[i].command,
			                   owned[i].name);
	return !(options->brief && options->json) ||
	       problem_set(problem, "give either --brief or --json");
}

static int serve(const struct options *options)
{
	struct problem problem;
	enum serve_ending ending;

	if (options->json || strcmp(options->command.text, "serve") != 0) {
		problem_set(&problem, "serve takes no argument, and no --json");
		return usage_error(&problem);
	}
	ending = serve_run(options->socket, &options->serve, &problem);
	if (ending == SERVE_BAD_OPTION)
		return usage_error(&problem);
	if (ending == SERVE_STOPPED)
		return EXIT_SUCCESS;
	log_problem(&problem);
	return EXIT_FAILURE;
}

static int run(const struct options *options)
{
	const char *text = options->command.text[0] ? options->command.text : "status";
	struct problem problem;

	if (!check_options(options, text, &problem))
		return usage_error(&problem);
	if (is_command(text, "serve"))
		return serve(options);
	if (!is_command(text, "watch") && !is_command(text, "metrics"))
		return run_request(options, text);
	if (options->json || strchr(text, ' ')) {
		problem_set(&problem, "watch and metrics take no argument, and no --json");
		return usage_error(&problem);
	}
	if (is_command(text, "metrics"))
		return show_status(options, "status", true);
	if (watch_run(options->socket, &problem))
		return EXIT_SUCCESS;
	log_problem(&problem);
	return EXIT_FAILURE;
}

int main(int argc, char **argv)
{
	struct options options = { .lines = SIZE_MAX };
	int status = parse_options(argc, argv, &options);

	if (status < 0)
		status = run(&options);
	if (fflush(stdout) == 0 && !ferror(stdout))
		return status;
	log_error("cannot print: %s", strerror(errno));
	return EXIT_FAILURE;
}
