/* devicenet-sim: simulated starters as a Modbus server. */
#include <devicenet/version.h>

#include "common/map/map_file.h"
#include "common/message/log.h"
#include "common/message/problem.h"
#include "common/time/clock.h"
#include "devicenet-sim/commands.h"
#include "devicenet-sim/console.h"
#include "devicenet-sim/port.h"
#include "devicenet-sim/quirk_words.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define EXIT_USAGE 2

struct program {
	struct sim_options options;
	struct modbus_map map;
	struct sim_unit units[SIM_MAX_UNIT];
	struct sim_line line;
	struct sim_port port;
	struct sim_console console;
	sd_event *loop;
};

static void make_line(struct program *program, uint64_t now_us)
{
	const struct sim_options *options = &program->options;
	struct sim_line *line = &program->line;

	line->units = program->units;
	line->character_us = serial_port_character_us(&options->serial);
	line->framed = options->port_kind == SIM_PORT_CAN;
	line->networked = options->port_kind == SIM_PORT_TCP;
	line->server.is_tcp = line->networked && options->framing != SIM_FRAMING_RTU;
	line->paced = options->pace;
	line->echo = options->echo;
	line->random = (uint64_t)options->seed;
	for (unsigned address = 1; address <= SIM_MAX_UNIT; address++) {
		struct sim_unit *unit = &line->units[line->unit_count];

		if (!options->units[address])
			continue;
		line->unit_count++;
		sim_unit_init(unit, address, &program->map, now_us);
		sim_speed_up(&unit->registers.sim, (unsigned)options->time_scale);
		for (size_t i = 0; i < options->setting_count; i++)
			sim_write(&unit->registers.sim, options->settings[i].point,
			          options->settings[i].value);
		unit->timeout_us = (uint64_t)options->timeout_ms * 1000;
		sim_quirk_words_preset(unit, SIM_QUIRK_DELAY, options->delay_ms);
		sim_quirk_words_preset(unit, SIM_QUIRK_NOISE, options->noise_percent);
	}
}

static bool obey_options(struct program *program, uint64_t now_us, struct problem *problem)
{
	for (size_t i = 0; i < program->options.command_count; i++) {
		const char *command = program->options.commands[i];
		char text[SIM_CONSOLE_LONGEST_LINE + 1];

		if (snprintf(text, sizeof(text), "%s", command) > SIM_CONSOLE_LONGEST_LINE)
			return problem_set(problem, "--do takes at most %d bytes",
			                   SIM_CONSOLE_LONGEST_LINE);
		if (!sim_commands_obey(&program->line, text, stdout, now_us, problem))
			return problem_set(problem, "--do \"%.80s\": %s", command, problem->text);
	}
	return true;
}

static void on_command(void *context, char *text)
{
	struct program *program = context;

	sim_commands_run(&program->line, text, stdout, clock_now_us());
	sim_port_wake(&program->port);
}

/*
 * With no handler, a signal ends the loop with status 0. It stays blocked to the last, so that a
 * second one, as timeout(1) sends, cannot kill us on the way out.
 */
static bool end_on(sd_event *loop, int number)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, number);
	sigprocmask(SIG_BLOCK, &set, NULL);
	return sd_event_add_signal(loop, NULL, number, NULL, NULL) >= 0;
}

static bool set_up(struct program *program, struct problem *problem)
{
	struct sigaction hangup;

	/* Under nohup, a hang-up stays ignored. */
	sigaction(SIGHUP, NULL, &hangup);
	if (sd_event_new(&program->loop) < 0 || !end_on(program->loop, SIGTERM) ||
	    !end_on(program->loop, SIGINT) ||
	    (hangup.sa_handler != SIG_IGN && !end_on(program->loop, SIGHUP)) ||
	    !sim_console_open(&program->console, program->loop, on_command, program))
		return problem_set(problem, "cannot set up the event loop");
	return sim_server_open(&program->line.server, problem) &&
	       sim_port_open(&program->port, program->loop, &program->options, &program->line,
	                     problem);
}

static int serve(struct program *program)
{
	const struct sim_line *line = &program->line;
	struct problem problem;
	int status = EXIT_FAILURE;

	if (set_up(program, &problem)) {
		log_info("ready on %s: %zu starter%s, map %s", program->port.name, line->unit_count,
		         line->unit_count == 1 ? "" : "s", program->options.map);
		log_never_block();
		sim_port_wake(&program->port);
		status = sd_event_loop(program->loop) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
	} else {
		log_problem(&problem);
	}
	sim_port_close(&program->port);
	sim_server_close(&program->line.server);
	sim_console_close(&program->console);
	sd_event_unref(program->loop);
	return status;
}

/*
 * If a standard stream stayed closed, a port could get its descriptor. We would then read commands
 * from the port, or log to it.
 */
static void fill_standard_streams(void)
{
	int fd;

	do
		fd = open("/dev/null", O_RDWR);
	while (fd >= 0 && fd <= STDERR_FILENO);
	if (fd >= 0)
		close(fd);
}

int main(int argc, char **argv)
{
	static struct program program;
	struct problem problem;
	char path[PATH_MAX];

	fill_standard_streams();
	setvbuf(stdout, NULL, _IOLBF, 0);
	if (!sim_options_read(&program.options, argc, argv, clock_now_us(), &problem)) {
		log_problem(&problem);
		return EXIT_USAGE;
	}
	if (program.options.help) {
		sim_options_help();
		return EXIT_SUCCESS;
	}
	if (program.options.version) {
		puts("devicenet-sim " DN_VERSION);
		return EXIT_SUCCESS;
	}
	if (!map_file_find(program.options.map, NULL, path, &problem) ||
	    !map_file_load(path, &program.map, &problem)) {
		log_problem(&problem);
		return EXIT_USAGE;
	}
	make_line(&program, clock_now_us());
	if (!obey_options(&program, clock_now_us(), &problem)) {
		log_problem(&problem);
		return EXIT_USAGE;
	}
	return serve(&program);
}
