#include "devicenetd/service.h"

#include "common/clock.h"
#include "common/log.h"
#include "devicenetd/config/loaded_copy.h"
#include "devicenetd/control/control.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

/* A terminal emulator may send its SIGHUP a moment before it closes the terminal. */
#define HANGUP_GRACE_US 500000

struct service {
	sd_event *loop;
	struct gateway *gateway;
	struct reload *reload;
	struct control *control;
	bool had_terminal;
	struct timer hangup;
};

static bool has_terminal(void)
{
	const int fd = open("/dev/tty", O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	if (fd < 0)
		return errno == EMFILE || errno == EBUSY;
	close(fd);
	return true;
}

static void stop(struct service *service, const char *cause)
{
	log_event(LOG_LEVEL_INFO, "stopping", "stopping on SIG%s", cause);
	sd_notify(0, "STOPPING=1");
	gateway_shut_down(service->gateway);
}

/* A closed terminal must stop the motors, and not leave a daemon that nobody watches. */
static void stop_if_hung_up(void *context, uint64_t now_us)
{
	struct service *service = context;

	(void)now_us;
	if (service->had_terminal && !gateway_is_shutting_down(service->gateway) && !has_terminal())
		stop(service, "HUP: the terminal has hung up");
}

static int on_signal(sd_event_source *source, const struct signalfd_siginfo *info, void *context)
{
	struct service *service = context;
	const uint64_t now_us = clock_now_us();

	(void)source;
	if (info->ssi_signo != SIGHUP) {
		stop(service, sigabbrev_np((int)info->ssi_signo));
		return 0;
	}
	stop_if_hung_up(service, now_us);
	if (!gateway_is_shutting_down(service->gateway)) {
		reload_request(service->reload);
		timer_set(&service->hangup, now_us + HANGUP_GRACE_US);
	}
	return 0;
}

static bool open_loop(struct service *service, struct problem *problem)
{
	static const int signals[] = { SIGTERM, SIGINT, SIGHUP };
	int result = sd_event_new(&service->loop);
	sigset_t blocked;

	/* nohup(1) asks to outlive the terminal. */
	service->had_terminal = signal(SIGHUP, SIG_DFL) != SIG_IGN && has_terminal();
	sigemptyset(&blocked);
	sigaddset(&blocked, SIGCHLD);
	sigprocmask(SIG_BLOCK, &blocked, NULL);
	signal(SIGCHLD, SIG_DFL); /* if it came ignored, the state writers could not be awaited */

	for (size_t i = 0; result >= 0 && i < sizeof(signals) / sizeof(signals[0]); i++)
		result = sd_event_add_signal(service->loop, NULL,
		                             signals[i] | SD_EVENT_SIGNAL_PROCMASK, on_signal,
		                             service);
	if (result >= 0)
		result = sd_event_set_watchdog(service->loop, true);
	if (result >= 0 && (!logbook_open(service->loop) ||
	                    !timer_init(&service->hangup, service->loop, stop_if_hung_up, service)))
		result = -ENOMEM;
	return result >= 0 || problem_set(problem, "no event loop: %s", strerror(-result));
}

static bool open_parts(struct service *service, const char *path, struct config *config,
                       struct problem *problem)
{
	if (!open_loop(service, problem))
		return false;
	service->gateway = gateway_open(service->loop, config, problem);
	if (!service->gateway)
		return false;
	service->reload = reload_new(service->loop, service->gateway, path, config);
	if (!service->reload)
		return problem_set(problem, "out of memory");
	service->control =
		control_open(service->loop, config, service->gateway, service->reload, problem);
	if (!service->control)
		return false;
	for (size_t i = 0; i < config->node_count; i++)
		loaded_copy_save_files(&config->nodes[i]);
	loaded_copy_save(config);
	return true;
}

static void close_parts(struct service *service)
{
	control_close(service->control);
	reload_free(service->reload);
	if (service->gateway)
		gateway_close(service->gateway);
	timer_close(&service->hangup);
	logbook_close();
	sd_event_unref(service->loop);
}

static bool run_loop(struct service *service, struct problem *problem)
{
	int result;

	sd_notify(0, "READY=1");
	log_never_block();
	result = sd_event_loop(service->loop);
	if (result < 0)
		return problem_set(problem, "the event loop has failed: %s", strerror(-result));
	loaded_copy_remove();
	return true;
}

int service_run(const char *path)
{
	struct service service = { 0 };
	struct problem problem;
	struct config *config = config_load(path, &problem);
	bool success;

	if (!config) {
		log_problem(&problem);
		return EX_CONFIG;
	}
	success = open_parts(&service, path, config, &problem);
	config_free(config);
	success = success && run_loop(&service, &problem);
	if (!success)
		log_problem(&problem);
	close_parts(&service);
	return success ? EXIT_SUCCESS : EXIT_FAILURE;
}
