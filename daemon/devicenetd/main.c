#include <devicenet/version.h>

#include "common/message/log.h"
#include "common/message/problem.h"
#include "devicenetd/offline/eds_writer.h"
#include "devicenetd/offline/summary.h"
#include "devicenetd/probe/probe.h"
#include "devicenetd/service.h"
#include "devicenetd/stop_starters.h"

#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#define EXIT_USAGE 2

struct options {
	const char *path;
	const char *eds_node;
	const char *probe_node;
	bool check;
	bool realtime;
	bool stop_starters;
};

static const char usage[] =
	"Usage: devicenetd -c FILE [--realtime]\n"
	"       devicenetd -c FILE [--check | --eds MAC | --probe MAC | --stop-starters]\n"
	"\n"
	"Puts motor starters on a DeviceNet network as slaves.\n"
	"\n"
	"  -c, --config FILE  the configuration; see devicenetd.conf(5)\n"
	"      --realtime     run at real-time priority with locked memory, if allowed\n"
	"      --check        check it, and print each node's identity and I/O sizes\n"
	"      --eds MAC      print the EDS of the node with that mac_id or name\n"
	"      --probe MAC    read that node's starter, or search for it; never writes\n"
	"      --stop-starters\n"
	"                     after a crash, apply on_timeout to the real starters\n"
	"  -h, --help\n"
	"      --version\n"
	"\n"
	"Examples:\n"
	"  devicenetd -c /etc/devicenetd/devicenetd.conf --check\n"
	"  devicenetd -c /etc/devicenetd/devicenetd.conf --eds 5 >starter.eds\n"
	"  devicenetd -c /etc/devicenetd/devicenetd.conf --probe 5\n"
	"  devicenetd -c my.conf\n";

static int usage_error(const char *text)
{
	if (text)
		log_error("%s", text);
	fputs("Try 'devicenetd --help'.\n", stderr);
	return EXIT_USAGE;
}

/* Returns an exit status, or -1 to go on. */
static int parse_options(int argc, char **argv, struct options *options)
{
	static const struct option known[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "check", no_argument, NULL, 'k' },
		{ "realtime", no_argument, NULL, 'r' },
		{ "eds", required_argument, NULL, 'e' },
		{ "probe", required_argument, NULL, 'p' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'v' },
		{ "stop-starters", no_argument, NULL, 's' },
		{ 0 },
	};

	for (int option; (option = getopt_long(argc, argv, "c:h", known, NULL)) != -1;) {
		switch (option) {
		case 'c':
			options->path = optarg;
			break;
		case 'k':
			options->check = true;
			break;
		case 'r':
			options->realtime = true;
			break;
		case 's':
			options->stop_starters = true;
			break;
		case 'e':
			options->eds_node = optarg;
			break;
		case 'p':
			options->probe_node = optarg;
			break;
		case 'h':
		case 'v':
			fputs(option == 'h' ? usage : "devicenetd " DN_VERSION "\n", stdout);
			return EXIT_SUCCESS;
		default:
			return usage_error(NULL);
		}
	}
	if (optind < argc || !options->path)
		return usage_error("give the configuration as -c FILE, and no other argument");
	if (options->check + options->stop_starters + !!options->eds_node + !!options->probe_node >
	    1)
		return usage_error("give only one of --check, --eds, --probe and --stop-starters");
	return -1;
}

static int finish_printing(bool printed)
{
	if (printed && fflush(stdout) == 0 && !ferror(stdout))
		return EXIT_SUCCESS;
	log_error("cannot print: %s", strerror(errno));
	return EXIT_FAILURE;
}

/* NULL, and an error in the log, if `word` names none. */
static const struct node_config *find_node(const struct config *config, const char *path,
                                           const char *option, const char *word)
{
	char *end;
	const long mac_id = strtol(word, &end, 10);
	const bool is_number = end != word && *end == '\0';
	struct problem problem;

	problem_set(&problem, "%s %s: %s has no such node; it has MAC ID", option, word, path);
	for (size_t i = 0; i < config->node_count; i++) {
		const struct node_config *node = &config->nodes[i];

		if (is_number ? node->node.mac_id == mac_id : strcmp(node->name, word) == 0)
			return node;
		problem_append(&problem, "%s %u", i > 0 ? "," : "", node->node.mac_id);
	}
	log_problem(&problem);
	return NULL;
}

static int print_eds(const struct config *config, const struct options *options)
{
	const struct node_config *node =
		find_node(config, options->path, "--eds", options->eds_node);

	return node ? finish_printing(eds_writer_print(stdout, node)) : EXIT_USAGE;
}

static int probe(const struct config *config, const struct options *options)
{
	const struct node_config *node =
		find_node(config, options->path, "--probe", options->probe_node);
	int status;

	if (!node)
		return EXIT_USAGE;
	if (node->backend == BACKEND_SIM) {
		log_error("%s: the starter is simulated, so there is nothing to probe", node->name);
		return EXIT_USAGE;
	}
	status = probe_run(config, node);
	return finish_printing(true) == EXIT_SUCCESS ? status : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
	struct options options = { 0 };
	int status = parse_options(argc, argv, &options);
	struct problem problem;
	struct config *config;

	if (status >= 0)
		return status;
	if (options.stop_starters)
		return stop_starters_run(options.path);
	if (!options.check && !options.eds_node && !options.probe_node)
		return service_run(options.path, options.realtime);
	config = config_load(options.path, &problem);
	if (!config) {
		log_problem(&problem);
		return EX_CONFIG;
	}
	if (options.check)
		status = finish_printing(summary_print(stdout, config));
	else if (options.probe_node)
		status = probe(config, &options);
	else
		status = print_eds(config, &options);
	config_free(config);
	return status;
}
