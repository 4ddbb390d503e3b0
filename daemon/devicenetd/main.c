#include "common/log.h"
#include "common/problem.h"
#include "devicenetd/eds_writer.h"
#include "devicenetd/gateway.h"
#include "devicenetd/summary.h"

#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <systemd/sd-daemon.h>

#define EXIT_USAGE 2

struct options {
	const char *path;
	const char *eds_node;
	bool check;
};

static const char usage[] =
	"Usage: devicenetd -c FILE [--check | --eds MAC]\n"
	"\n"
	"Puts motor starters on a DeviceNet network as slaves.\n"
	"\n"
	"  -c, --config FILE  the configuration; see devicenetd.conf(5)\n"
	"      --check        check it, and print each node's identity and I/O sizes\n"
	"      --eds MAC      print the EDS of the node with that mac_id or name\n"
	"  -h, --help\n"
	"      --version\n"
	"\n"
	"Examples:\n"
	"  devicenetd -c conf/devicenetd.conf --check\n"
	"  devicenetd -c conf/devicenetd.conf --eds 5 >starter.eds\n"
	"  devicenetd -c conf/examples/benshaw-micro2.conf\n";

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
		{ "config", required_argument, NULL, 'c' }, { "check", no_argument, NULL, 'k' },
		{ "eds", required_argument, NULL, 'e' },    { "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'v' },      { 0 },
	};

	for (int option; (option = getopt_long(argc, argv, "c:h", known, NULL)) != -1;) {
		switch (option) {
		case 'c':
			options->path = optarg;
			break;
		case 'k':
			options->check = true;
			break;
		case 'e':
			options->eds_node = optarg;
			break;
		case 'h':
		case 'v':
			fputs(option == 'h' ? usage : "devicenetd " DEVICENET_VERSION "\n", stdout);
			return EXIT_SUCCESS;
		default:
			return usage_error(NULL);
		}
	}
	if (optind < argc || !options->path)
		return usage_error("give the configuration as -c FILE, and no other argument");
	if (options->check && options->eds_node)
		return usage_error("give --check or --eds, not both");
	return -1;
}

static int finish_printing(bool printed)
{
	if (printed && fflush(stdout) == 0 && !ferror(stdout))
		return EXIT_SUCCESS;
	log_error("cannot print: %s", strerror(errno));
	return EXIT_FAILURE;
}

static int print_eds(const struct config *config, const struct options *options)
{
	char *end;
	const long mac_id = strtol(options->eds_node, &end, 10);
	const bool is_number = end != options->eds_node && *end == '\0';
	struct problem problem;

	problem_set(&problem, "--eds %s: %s has no such node; it has MAC ID", options->eds_node,
	            options->path);
	for (size_t i = 0; i < config->node_count; i++) {
		const struct node_config *node = &config->nodes[i];

		if (is_number ? node->node.mac_id == mac_id
		              : strcmp(node->name, options->eds_node) == 0)
			return finish_printing(eds_writer_print(stdout, node));
		problem_append(&problem, "%s %u", i > 0 ? "," : "", node->node.mac_id);
	}
	log_problem(&problem);
	return EXIT_USAGE;
}

static int stop_requested(sd_event_source *source, const struct signalfd_siginfo *info,
                          void *context)
{
	(void)source;
	log_info("stopping on SIG%s", sigabbrev_np((int)info->ssi_signo));
	sd_notify(0, "STOPPING=1");
	gateway_shut_down(context);
	return 0;
}

/* A closed terminal, too, must stop the motors and not just the process. */
static const int stop_signals[] = { SIGTERM, SIGINT, SIGHUP };

static int run_loop(sd_event *loop, struct gateway *gateway)
{
	int result = sd_event_set_watchdog(loop, true);

	for (size_t i = 0; result >= 0 && i < sizeof(stop_signals) / sizeof(stop_signals[0]); i++)
		result = sd_event_add_signal(loop, NULL, stop_signals[i] | SD_EVENT_SIGNAL_PROCMASK,
		                             stop_requested, gateway);
	if (result < 0)
		return result;
	sd_notify(0, "READY=1");
	log_never_block();
	return sd_event_loop(loop);
}

static int serve(const struct config *config)
{
	struct gateway *gateway = NULL;
	struct problem problem;
	sd_event *loop = NULL;
	sigset_t blocked;
	int result;

	sigemptyset(&blocked);
	sigaddset(&blocked, SIGCHLD);
	sigprocmask(SIG_BLOCK, &blocked, NULL);
	signal(SIGCHLD, SIG_DFL); /* if it came ignored, the state writers could not be awaited */

	result = sd_event_new(&loop);
	if (result >= 0)
		gateway = gateway_open(loop, config, &problem);
	if (gateway) {
		result = run_loop(loop, gateway);
		gateway_close(gateway);
	}
	if (result < 0)
		log_error("the event loop has failed: %s", strerror(-result));
	else if (!gateway)
		log_problem(&problem);
	sd_event_unref(loop);
	return gateway && result >= 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
	struct options options = { 0 };
	int status = parse_options(argc, argv, &options);
	struct problem problem;
	struct config *config;

	if (status >= 0)
		return status;
	config = config_load(options.path, &problem);
	if (!config) {
		log_problem(&problem);
		return EX_CONFIG;
	}
	if (options.check)
		status = finish_printing(summary_print(stdout, config));
	else if (options.eds_node)
		status = print_eds(config, &options);
	else
		status = serve(config);
	config_free(config);
	return status;
}
