/* devicenet-master: a DeviceNet master for commissioning and for tests. */
#include <devicenet/version.h>

#include <ctype.h>
#include <fcntl.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/message/log.h"
#include "common/message/suggest.h"
#include "devicenet-master/commands/command.h"

#define DEFAULT_TIMEOUT_US 2000000

static const char usage[] =
	"Usage: devicenet-master [OPTION]... COMMAND [OPERAND]...\n"
	"\n"
	"On a bus:\n"
	"  scan [NODES]                    list the nodes that answer\n"
	"  get NODES ATTRIBUTE [TYPE]      read an attribute, or with --eds a parameter\n"
	"  set NODES ATTRIBUTE [TYPE] VALUE\n"
	"                                  write an attribute or a parameter\n"
	"  service NODES CODE CLASS/INSTANCE [TYPE VALUE]...\n"
	"                                  send any service, and print the reply\n"
	"  poll NODES [OUTPUTS [then OUTPUTS]...]\n"
	"                                  send outputs (or idle), and print the inputs\n"
	"  cos NODES [OUTPUTS...]          the same, with change-of-state inputs\n"
	"  cyclic NODES [OUTPUTS...]       the same, with cyclic inputs\n"
	"  strobe NODES [on|off]           the same, with one output bit for each node\n"
	"  run SCRIPT                      run a test script; see devicenet-script(5)\n"
	"  replay LOG [NODES [as MAC]]     play a recorded master, and compare the replies\n"
	"  audit NODES                     check protocol rules; see devicenet-audit(7)\n"
	"For nodes that a duplicate MAC ID has faulted:\n"
	"  faulted                         list them, with vendor and serial number\n"
	"  flash VENDOR SERIAL [TIME]      make one flash its network LED\n"
	"  move VENDOR SERIAL MAC          give one a free MAC ID\n"
	"With --eds:\n"
	"  list [MAC]                      list parameters, their paths, and assemblies\n"
	"  save MAC FILE                   write a node's settings to a file\n"
	"  restore NODES FILE              write the settings in a file to nodes\n"
	"  verify MAC                      compare a node with the EDS\n"
	"From --eds, --log, a live node, or several of them:\n"
	"  describe [MAC]                  print a custom profile that stands in for it\n"
	"Without a bus:\n"
	"  decode [FILE]                   explain the frames of a log or pipe\n"
	"  check FILE...                   check scripts and *.eds files\n"
	"  names                           list the names of attributes and errors\n"
	"  names PROFILE                   list the names in its I/O data; or give --eds\n"
	"\n"
	"  -i, --interface NAME  can0 or unix:PATH (default: $DEVICENET_INTERFACE)\n"
	"  -m, --mac MAC         the master's own MAC ID (default: 0)\n"
	"  -t, --timeout TIME    how long a node may take to answer (default: 2s)\n"
	"  -q, --quick           shorten the 2 s duplicate MAC check, for test networks\n"
	"      --connect WAY     ucmm, group2, or auto (the default), which tries both\n"
	"      --json            for scan, get and list: print JSON\n"
	"  -e, --eds FILE        the nodes' EDS, which describes their parameters\n"
	"      --force           use the EDS even if it describes another product\n"
	"      --trace           print and explain each frame\n"
	"  -c, --changes         hide I/O messages and reads that only repeat\n"
	"      --every TIME      for I/O: the time between messages (poll: 50ms)\n"
	"  -n, --count N         for I/O: end after N input messages\n"
	"      --input-size N    for I/O: bytes of inputs, if the node does not tell\n"
	"      --output-size N   for I/O: bytes of outputs, if the node does not tell\n"
	"      --no-ack          for cos and cyclic: no acknowledgements\n"
	"      --junit FILE      for run: write a JUnit report, with a case per heading\n"
	"  -k, --keep-going      for run: after a failure, go on at the next heading\n"
	"      --write           for verify: also write test values, and undo them;\n"
	"                        for replay: also send the recorded writes;\n"
	"                        for audit: also send Sets, idle I/O and timeouts\n"
	"      --reset           for audit --write: also restart the node\n"
	"      --outputs         for replay: also send the recorded output data\n"
	"      --log FILE        for describe: a log of the PLC's traffic\n"
	"      --channel NAME    read only this bus of a log, such as can1 or 2\n"
	"      --live            for describe: read the node as well as the log\n"
	"  -h, --help, --version\n"
	"\n"
	"Examples:\n"
	"  devicenet-master -i can0 -m 62 scan\n"
	"  devicenet-master -i can0 get 5 identity/1/product-name\n"
	"  devicenet-master -i can0 set 5 0x2D/1/103 uint 450\n"
	"  devicenet-master -i can0 -e starter.eds set 5 \"Ramp Time 1\" 2.5\n"
	"  devicenet-master -i can0 --changes poll 5 run off then run on\n"
	"  devicenet-master -i vcan0 --quick --trace --changes run start.dns\n"
	"  candump -L can0 | devicenet-master decode --changes\n"
	"\n"
	"Exit status: 0 success, 1 failure, 2 bad usage or a bad file.\n";

static const struct command {
	const char *name;
	enum exit_status (*run)(struct invocation *invocation);
	bool needs_eds;
} commands[] = {
	{ "scan", command_scan, false },         { "get", command_request, false },
	{ "set", command_request, false },       { "service", command_request, false },
	{ "poll", command_poll, false },         { "run", command_run, false },
	{ "list", command_list, true },          { "save", command_save, true },
	{ "restore", command_restore, true },    { "verify", command_verify, true },
	{ "decode", command_decode, false },     { "check", command_check, false },
	{ "names", command_names, false },       { "replay", command_replay, false },
	{ "describe", command_describe, false }, { "strobe", command_poll, false },
	{ "cos", command_poll, false },          { "cyclic", command_poll, false },
	{ "faulted", command_faulted, false },   { "flash", command_flash, false },
	{ "move", command_move, false },         { "audit", command_audit, false },
};

enum {
	OPERAND = 1,
	OPTION_FORCE = 256,
	OPTION_CONNECT,
	OPTION_JSON,
	OPTION_INPUT_SIZE,
	OPTION_OUTPUT_SIZE,
	OPTION_NO_ACK,
	OPTION_TRACE,
	OPTION_EVERY,
	OPTION_WRITE,
	OPTION_RESET,
	OPTION_OUTPUTS,
	OPTION_LOG,
	OPTION_JUNIT,
	OPTION_CHANNEL,
	OPTION_LIVE,
	OPTION_VERSION,
};

static const struct option long_options[] = {
	{ "interface", required_argument, NULL, 'i' },
	{ "mac", required_argument, NULL, 'm' },
	{ "timeout", required_argument, NULL, 't' },
	{ "quick", no_argument, NULL, 'q' },
	{ "connect", required_argument, NULL, OPTION_CONNECT },
	{ "json", no_argument, NULL, OPTION_JSON },
	{ "input-size", required_argument, NULL, OPTION_INPUT_SIZE },
	{ "output-size", required_argument, NULL, OPTION_OUTPUT_SIZE },
	{ "no-ack", no_argument, NULL, OPTION_NO_ACK },
	{ "eds", required_argument, NULL, 'e' },
	{ "force", no_argument, NULL, OPTION_FORCE },
	{ "trace", no_argument, NULL, OPTION_TRACE },
	{ "changes", no_argument, NULL, 'c' },
	{ "every", required_argument, NULL, OPTION_EVERY },
	{ "count", required_argument, NULL, 'n' },
	{ "write", no_argument, NULL, OPTION_WRITE },
	{ "reset", no_argument, NULL, OPTION_RESET },
	{ "outputs", no_argument, NULL, OPTION_OUTPUTS },
	{ "junit", required_argument, NULL, OPTION_JUNIT },
	{ "keep-going", no_argument, NULL, 'k' },
	{ "log", required_argument, NULL, OPTION_LOG },
	{ "channel", required_argument, NULL, OPTION_CHANNEL },
	{ "live", no_argument, NULL, OPTION_LIVE },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, OPTION_VERSION },
	{ 0 },
};

static bool take_option_with_value(int option, struct options *options, struct problem *problem)
{
	struct words words;
	uint32_t mac_id = 0;

	words_of_arguments(&words, &optarg, 1, problem);
	switch (option) {
	case 'm':
		if (!words_integer(&words, "a MAC ID", DN_MAX_MAC_ID, &mac_id))
			return problem_set(problem, "--mac: %s", problem->text);
		options->settings.mac_id = (uint8_t)mac_id;
		return true;
	case 't':
		options->timeout_given = true;
		return words_milliseconds(&words, 1, &options->settings.timeout_us) ||
		       problem_set(problem, "--timeout: %s", problem->text);
	case OPTION_CONNECT:
		return script_take_route(&words, &options->settings.route) ||
		       problem_set(problem, "--connect: %s", problem->text);
	case OPTION_INPUT_SIZE:
		return script_take_size(&words, &options->input_size) ||
		       problem_set(problem, "--input-size: %s", problem->text);
	case OPTION_OUTPUT_SIZE:
		return script_take_size(&words, &options->output_size) ||
		       problem_set(problem, "--output-size: %s", problem->text);
	case 'n':
		return (words_integer(&words, "a count", UINT32_MAX, &options->count) &&
		        options->count > 0) ||
		       problem_set(problem, "--count: wanted 1 or more, got \"%s\"", optarg);
	default:
		return words_milliseconds(&words, 1, &options->every_us) ||
		       problem_set(problem, "--every: %s", problem->text);
	}
}

static bool take_option(int option, struct options *options, struct problem *problem)
{
	if (option == 'h' || option == OPTION_VERSION) {
		fputs(option == 'h' ? usage : "devicenet-master " DN_VERSION "\n", stdout);
		exit(STATUS_SUCCESS);
	}
	if (option == '?')
		return problem_set(problem, "bad usage; see --help");
	if (option == 'i')
		options->interface = optarg;
	else if (option == 'e')
		options->eds = optarg;
	else if (option == OPTION_JUNIT)
		options->junit = optarg;
	else if (option == OPTION_LOG)
		options->log = optarg;
	else if (option == OPTION_CHANNEL)
		options->channel = optarg;
	else if (optarg)
		return take_option_with_value(option, options, problem);
	options->settings.quick |= option == 'q';
	options->json |= option == OPTION_JSON;
	options->no_acks |= option == OPTION_NO_ACK;
	options->keep_going |= option == 'k';
	options->changes |= option == 'c';
	options->force |= option == OPTION_FORCE;
	options->live |= option == OPTION_LIVE;
	options->trace |= option == OPTION_TRACE;
	options->write |= option == OPTION_WRITE;
	options->reset |= option == OPTION_RESET;
	options->outputs |= option == OPTION_OUTPUTS;
	return true;
}

/*
 * Options may come anywhere. A negative number is an operand, not an option. The operands are moved
 * to argv[1] and up. After a bad option, the command and --junit are still read, so that the report
 * of an earlier run does not stay.
 */
static bool take_arguments(struct invocation *invocation, int argc, char **argv)
{
	size_t count = 0;
	int option = 0;
	bool is_good = true;

	while (optind < argc) {
		const char *next = argv[optind];

		if (option == -1 ||
		    (next[0] == '-' && (isdigit((unsigned char)next[1]) || next[1] == '.'))) {
			argv[++count] = argv[optind++];
			continue;
		}
		option = getopt_long(argc, argv, "-i:m:t:qe:cn:kh", long_options, NULL);
		if (option == OPERAND)
			argv[++count] = optarg;
		else if (option != -1 && (is_good || option == OPTION_JUNIT))
			is_good &= take_option(option, &invocation->options, &invocation->problem);
		opterr = is_good;
	}
	if (!is_good)
		invocation->command = count > 0 ? argv[1] : NULL;
	return is_good &&
	       words_of_arguments(&invocation->operands, argv + 1, count, &invocation->problem) &&
	       words_text(&invocation->operands, "a command (see --help)", &invocation->command);
}

static bool suits(const struct command *command, const struct options *options,
                  struct problem *problem)
{
	if (command->needs_eds && !options->eds)
		return problem_set(problem, "%s needs --eds FILE", command->name);
	if (options->write && command->run != command_verify && command->run != command_replay &&
	    command->run != command_audit)
		return problem_set(problem, "--write goes only with verify, replay and audit");
	if (options->reset && (command->run != command_audit || !options->write))
		return problem_set(problem, "--reset goes only with audit --write");
	if ((options->junit || options->keep_going) && command->run != command_run)
		return problem_set(problem, "--junit and --keep-going go only with run");
	if (options->outputs && command->run != command_replay)
		return problem_set(problem, "--outputs goes only with replay");
	if ((options->log || options->live) && command->run != command_describe)
		return problem_set(problem, "--log and --live go only with describe");
	if (options->channel && command->run != command_decode && command->run != command_replay &&
	    !options->log)
		return problem_set(problem, "--channel goes only with decode, replay and --log");
	if ((options->count || options->every_us) && command->run != command_poll)
		return problem_set(problem,
		                   "--count and --every go only with poll, strobe, cos and cyclic");
	if ((options->input_size.given || options->output_size.given) &&
	    command->run != command_poll)
		return problem_set(
			problem,
			"--input-size and --output-size go only with poll, strobe, cos and cyclic");
	if (options->output_size.given && strcmp(command->name, "strobe") == 0)
		return problem_set(problem, "a strobe has no --output-size");
	if (options->no_acks && strcmp(command->name, "cos") != 0 &&
	    strcmp(command->name, "cyclic") != 0)
		return problem_set(problem, "--no-ack goes only with cos and cyclic");
	if (options->json && command->run != command_scan && command->run != command_list &&
	    strcmp(command->name, "get") != 0)
		return problem_set(problem, "--json goes only with scan, get and list");
	return true;
}

static enum exit_status run(const struct command *command, struct invocation *invocation)
{
	const struct options *options = &invocation->options;

	if (!suits(command, options, &invocation->problem))
		return STATUS_BAD_INPUT;
	if (options->eds) {
		invocation->sheet = sheet_load(options->eds, &invocation->problem);
		if (!invocation->sheet)
			return STATUS_BAD_INPUT;
		if (invocation->sheet->flaw_count > 0 && command->run != command_check)
			log_warning("%s has mistakes, which the check command lists", options->eds);
	}
	invocation->script.own_mac_id = options->settings.mac_id;
	invocation->layouts.force = options->force;
	invocation->script.layouts = &invocation->layouts;
	invocation->script.sheet = invocation->sheet;
	return command->run(invocation);
}

static enum exit_status dispatch(struct invocation *invocation)
{
	struct suggestion suggestion = { .typed = invocation->command };

	for (size_t i = 0; i < sizeof(commands) / sizeof(commands[0]); i++) {
		if (strcmp(commands[i].name, invocation->command) == 0)
			return run(&commands[i], invocation);
		suggest_consider(&suggestion, commands[i].name);
	}
	problem_set(&invocation->problem, "unknown command \"%s\"", invocation->command);
	suggest_append(&suggestion, &invocation->problem);
	return STATUS_BAD_INPUT;
}

int main(int argc, char **argv)
{
	struct invocation invocation = {
		.began = time(NULL),
		.options.interface = getenv("DEVICENET_INTERFACE"),
		.options.settings.timeout_us = DEFAULT_TIMEOUT_US,
	};

	/*
	 * If a stream is closed, the bus socket gets its descriptor, and we would print to the bus.
	 */
	if (fcntl(STDOUT_FILENO, F_GETFD) < 0 || fcntl(STDERR_FILENO, F_GETFD) < 0) {
		log_error("standard output is closed");
		return STATUS_FAILURE;
	}
	setvbuf(stdout, NULL, _IOLBF, 0);
	if (!take_arguments(&invocation, argc, argv))
		return (int)invocation_end(&invocation, STATUS_BAD_INPUT);
	return (int)invocation_end(&invocation, dispatch(&invocation));
}
