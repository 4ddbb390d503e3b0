#include "devicenet-sim/options.h"

#include "common/message/problem.h"
#include "devicenet-sim/commands.h"
#include "devicenet-sim/words.h"

#include <getopt.h>
#include <string.h>

/* The letters only name the options here. The only short option is -h. */
static const struct option known[] = {
	{ "device", required_argument, NULL, 'd' },  { "pty", required_argument, NULL, 'p' },
	{ "can", required_argument, NULL, 'c' },     { "tcp", required_argument, NULL, 'T' },
	{ "framing", required_argument, NULL, 'f' }, { "baud", required_argument, NULL, 'b' },
	{ "parity", required_argument, NULL, 'P' },  { "stop-bits", required_argument, NULL, 'B' },
	{ "map", required_argument, NULL, 'm' },     { "unit", required_argument, NULL, 'u' },
	{ "set", required_argument, NULL, 's' },     { "time-scale", required_argument, NULL, 'x' },
	{ "timeout", required_argument, NULL, 't' }, { "pace", no_argument, NULL, 'a' },
	{ "delay", required_argument, NULL, 'D' },   { "noise", required_argument, NULL, 'n' },
	{ "seed", required_argument, NULL, 'S' },    { "echo", no_argument, NULL, 'e' },
	{ "help", no_argument, NULL, 'h' },          { "version", no_argument, NULL, 'V' },
	{ "do", required_argument, NULL, 'o' },      { 0 },
};

void sim_options_help(void)
{
	fputs("Usage: devicenet-sim --pty LINK | --device PATH | --can INTERFACE [OPTION]...\n"
	      "       devicenet-sim --tcp [ADDRESS:]PORT [OPTION]...\n"
	      "Simulated soft starters and drives, as a Modbus server.\n"
	      "\n"
	      "  --pty LINK           make a virtual serial port with the name LINK\n"
	      "  --device PATH        use a real serial port\n"
	      "  --can INTERFACE      carry Modbus over CAN (the CAN loopback)\n"
	      "  --tcp [ADDRESS:]PORT serve Modbus TCP, by default on 127.0.0.1\n"
	      "  --framing FRAMING    with --tcp: tcp (the default) or rtu\n"
	      "  --baud RATE          default 19200\n"
	      "  --parity PARITY      none, even (the default) or odd\n"
	      "  --stop-bits COUNT    1 (the default) or 2\n"
	      "  --map NAME|FILE      the starter's register map; default sim\n"
	      "  --unit LIST          the starters' addresses, such as 1-8,12; default 1\n"
	      "  --set POINT=VALUE    set a point, in its own unit; may be repeated\n"
	      "  --time-scale FACTOR  the motors start, heat and cool this many times as fast\n"
	      "  --timeout SECONDS    trip an energised motor when no request comes\n"
	      "  --pace               be as slow as a real cable at the baud rate\n"
	      "  --delay MS           reply this much later\n"
	      "  --noise PERCENT      damage this share of replies\n"
	      "  --seed NUMBER        the same seed gives the same noise; default 1\n"
	      "  --echo               send back every byte that is received\n"
	      "  --do COMMAND         carry out a command at the start; may be repeated\n"
	      "  -h, --help           show this text\n"
	      "  --version            show the version\n"
	      "\n"
	      "Commands on standard input:\n",
	      stdout);
	sim_commands_help(stdout);
	fputs("\n"
	      "Examples:\n"
	      "  devicenet-sim --pty /tmp/starter --set motor_fla=27.5\n"
	      "  devicenet-sim --pty /tmp/line --unit 1-8 --map benshaw-mx --pace --timeout 2\n"
	      "  devicenet-sim --pty /tmp/line --unit 1-3 --do 'unit 2 ignore starts'\n"
	      "  devicenet-sim --tcp 5020 --unit 1-4\n"
	      "  devicenet-sim --can vcan1\n",
	      stdout);
}

static bool read_port(struct sim_options *options, enum sim_port_kind kind, const char *name,
                      struct problem *problem)
{
	if (options->port)
		return problem_set(problem, "give only one of --pty, --device, --can and --tcp");
	options->port_kind = kind;
	options->port = name;
	return true;
}

static bool read_tcp(struct sim_options *options, const char *text, struct problem *problem)
{
	char name[TCP_NAME_SIZE + 1];

	snprintf(name, sizeof(name), "%s%s", strchr(text, ':') ? "" : "127.0.0.1:", text);
	if (!tcp_address_split(name, options->tcp_host, &options->tcp_port) ||
	    !tcp_address_is_numeric(options->tcp_host))
		return problem_set(
			problem,
			"--tcp takes a port from 0 to 65535, alone or after an IP address, "
			"such as 5020, 127.0.0.1:5020 or [::1]:5020; not \"%s\"",
			text);
	return read_port(options, SIM_PORT_TCP, text, problem);
}

static bool read_framing(struct sim_options *options, const char *text, struct problem *problem)
{
	options->framing = strcasecmp(text, "rtu") == 0 ? SIM_FRAMING_RTU : SIM_FRAMING_TCP;
	return options->framing == SIM_FRAMING_RTU || strcasecmp(text, "tcp") == 0 ||
	       problem_set(problem, "--framing takes tcp or rtu, not \"%s\"", text);
}

static bool read_baud(struct serial_settings *serial, const char *text, struct problem *problem)
{
	static const struct sim_quantity rates = { "--baud", "", 0, 1200, 230400 };
	int32_t baud;

	if (!sim_words_number(text, &rates, &baud, problem))
		return false;
	serial->baud = (uint32_t)baud;
	return serial_port_check_baud(serial->baud, problem);
}

static bool read_parity(struct serial_settings *serial, const char *text, struct problem *problem)
{
	for (serial->parity = 0; serial_parity_names[serial->parity]; serial->parity++) {
		if (strcasecmp(text, serial_parity_names[serial->parity]) == 0)
			return true;
	}
	return problem_set(problem, "--parity takes none, even or odd, not \"%s\"", text);
}

static bool read_stop_bits(struct serial_settings *serial, const char *text,
                           struct problem *problem)
{
	if (strcmp(text, "1") != 0 && strcmp(text, "2") != 0)
		return problem_set(problem, "--stop-bits takes 1 or 2, not \"%s\"", text);
	serial->stop_bits = (uint8_t)(*text - '0');
	return true;
}

static bool read_setting(struct sim_options *options, const char *text, struct problem *problem)
{
	const char *equals = strchr(text, '=');
	char name[64];
	enum starter_point point;
	int32_t value;

	if (!equals)
		return problem_set(problem, "--set takes POINT=VALUE, not \"%s\"", text);
	snprintf(name, sizeof(name), "%.*s", (int)(equals - text), text);
	if (!sim_words_setting(name, equals + 1, &point, &value, problem))
		return false;
	if (options->setting_count == SIM_MAX_SETTINGS)
		return problem_set(problem, "--set may be given at most %d times",
		                   SIM_MAX_SETTINGS);
	options->settings[options->setting_count++] = (struct sim_setting){ point, value };
	if (sim_write(&options->sim, point, value) != STARTER_DONE)
		return problem_set(
			problem, "the starter refuses --set %s; check the --set options before it",
			text);
	return true;
}

static bool read_option(struct sim_options *options, int letter, const char *text,
                        struct problem *problem)
{
	static const struct sim_quantity timeouts = { "--timeout", "s", 3, 0, 3600000 };
	static const struct sim_quantity scales = { "--time-scale", "", 0, 1, SIM_MAX_TIME_SCALE };
	static const struct sim_quantity seeds = { "--seed", "", 0, 0, INT32_MAX };

	switch (letter) {
	case 'd':
		return read_port(options, SIM_PORT_DEVICE, text, problem);
	case 'p':
		return read_port(options, SIM_PORT_PTY, text, problem);
	case 'c':
		return read_port(options, SIM_PORT_CAN, text, problem);
	case 'T':
		return read_tcp(options, text, problem);
	case 'f':
		return read_framing(options, text, problem);
	case 'b':
		return read_baud(&options->serial, text, problem);
	case 'P':
		return read_parity(&options->serial, text, problem);
	case 'B':
		return read_stop_bits(&options->serial, text, problem);
	case 'u':
		return sim_words_units(text, options->units, problem);
	case 's':
		return read_setting(options, text, problem);
	case 'x':
		return sim_words_number(text, &scales, &options->time_scale, problem);
	case 't':
		return sim_words_number(text, &timeouts, &options->timeout_ms, problem);
	case 'D':
		return sim_words_number(text, &sim_delay_quantity, &options->delay_ms, problem);
	case 'n':
		return sim_words_number(text, &sim_noise_quantity, &options->noise_percent,
		                        problem);
	case 'S':
		return sim_words_number(text, &seeds, &options->seed, problem);
	case 'o':
		if (options->command_count == SIM_MAX_FIRST_COMMANDS)
			return problem_set(problem, "give --do at most %d times",
			                   SIM_MAX_FIRST_COMMANDS);
		options->commands[options->command_count++] = text;
		return true;
	case 'm':
		options->map = text;
		return true;
	default:
		options->pace |= letter == 'a';
		options->echo |= letter == 'e';
		options->help |= letter == 'h';
		options->version |= letter == 'V';
		return true;
	}
}

static bool check_port(const struct sim_options *options, struct problem *problem)
{
	if (!options->port && !options->help && !options->version)
		return problem_set(problem,
		                   "give one of --pty, --device, --can and --tcp; see --help");
	if (options->port_kind == SIM_PORT_CAN && (options->pace || options->echo))
		return problem_set(problem,
		                   "--pace and --echo are for a serial line, not for --can");
	if (options->port_kind == SIM_PORT_TCP && options->echo)
		return problem_set(problem, "--echo is for a serial line, not for --tcp");
	if (options->port_kind != SIM_PORT_TCP && options->framing != SIM_FRAMING_NOT_GIVEN)
		return problem_set(problem, "--framing is only for --tcp");
	return true;
}

bool sim_options_read(struct sim_options *options, int argc, char **argv, uint64_t now_us,
                      struct problem *problem)
{
	*options = (struct sim_options){
		.serial = { .baud = 19200, .parity = SERIAL_PARITY_EVEN, .stop_bits = 1 },
		.map = "sim",
		.time_scale = 1,
		.seed = 1,
	};
	sim_init(&options->sim, now_us);
	for (;;) {
		const char *word = argv[optind];
		const int letter = getopt_long(argc, argv, "+:h", known, NULL);
		const char *value = optarg ? optarg : "";

		if (letter == -1)
			break;
		if (letter == '?')
			return problem_set(problem, "unknown option \"%s\"; see --help", word);
		if (letter == ':' || (optarg && !*value))
			return problem_set(problem, "%s needs a value", word);
		if (!read_option(options, letter, value, problem))
			return false;
	}
	if (optind < argc)
		return problem_set(problem, "unexpected argument \"%s\"", argv[optind]);
	if (!memchr(options->units, true, sizeof(options->units)))
		options->units[1] = true;
	return check_port(options, problem);
}
