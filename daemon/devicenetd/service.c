#include "devicenetd/service.h"

#include "cip/table.h"
#include "common/message/log.h"
#include "common/time/clock.h"
#include "devicenetd/config/loaded_copy.h"
#include "devicenetd/control/control.h"
#include "devicenetd/indication/logbook.h"
#include "devicenetd/realtime.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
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
	struct host *host;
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
	gateway_shut_down(&service->host->gateway, clock_now_us());
}

/* A closed terminal must stop the motors, and not leave a daemon that nobody watches. */
static void stop_if_hung_up(void *context, uint64_t now_us)
{
	struct service *service = context;

	(void)now_us;
	if (service->had_terminal && !service->host->gateway.shutdown.has_begun && !has_terminal())
		stop(service, "HUP: the terminal has hung up");
}

static int on_signal(sd_event_source *source, const struct signalfd_siginfo *info, void *context)
{
	struct service *service = context;
	const uint64_t now_us = clock_now_us();

	(void)source;
	if (info->ssi_signo != SIGHUP) {
		stop(service, info->ssi_signo == SIGINT ? "INT" : "TERM");
		return 0;
	}
	stop_if_hung_up(service, now_us);
	if (!service->host->gateway.shutdown.has_begun) {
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

	/* Under nohup(1), SIGHUP is ignored at start: the daemon must then outlive its terminal. */
	service->had_terminal = signal(SIGHUP, SIG_DFL) != SIG_IGN && has_terminal();
	sigemptyset(&blocked);
	sigaddset(&blocked, SIGCHLD);
	for (size_t i = 0; i < CIP_COUNT(signals); i++)
		sigaddset(&blocked, signals[i]);
	sigprocmask(SIG_BLOCK, &blocked, NULL);
	/* Our parent may have left SIGCHLD ignored. We could then not wait for a state writer. */
	signal(SIGCHLD, SIG_DFL);

	for (size_t i = 0; result >= 0 && i < CIP_COUNT(signals); i++)
		result = sd_event_add_signal(service->loop, NULL, signals[i], on_signal, service);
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
	service->host = host_new(service->loop, config);
	service->reload = service->host ? reload_new(service->host, path) : NULL;
	if (!service->reload)
		return problem_set(problem, "out of memory");
	if (!state_directory_open(&service->host->state_directory, config->state_directory,
	                          problem))
		return false;
	if (!host_start(service->host))
		return problem_set(problem, "%s", service->host->failure.text);
	service->control = control_open(service->host, service->reload, problem);
	if (!service->control)
		return false;
	/* Only now is it sure that this daemon has the starters. */
	return loaded_copy_open(&service->host->copy, service->host->loop, config) ||
	       problem_set(problem, "out of memory");
}

static void close_parts(struct service *service)
{
	control_close(service->control);
	reload_free(service->reload);
	host_free(service->host);
	timer_close(&service->hangup);
	logbook_close();
	sd_event_unref(service->loop);
}

/* If the daemon exits with debts, the copy of the configuration stays for --stop-starters. */
static bool run_loop(struct service *service, bool is_realtime)
{
	struct realtime *realtime = is_realtime ? realtime_begin(service->loop) : NULL;
	int result;

	sd_notify(0, "READY=1");
	log_never_block();
	result = host_run(service->host);
	realtime_end(realtime);
	if (result < 0)
		log_error("the event loop has failed: %s", strerror(-result));
	if (result == 0)
		loaded_copy_remove(&service->host->copy);
	return result == 0;
}

/*
 * Much of a node, and of the bus's queue, is never used. In a mapping of its own, that part takes
 * no memory, whereas on the heap calloc() would write to all of it.
 */
static void spare_unused_pages(void)
{
	mallopt(M_MMAP_THRESHOLD, sizeof(struct node));
	mallopt(M_TOP_PAD, 0);
}

int service_run(const char *path, bool realtime)
{
	struct service service = { 0 };
	struct problem problem;
	struct config *config;
	bool success;

	spare_unused_pages();
	config = config_load(path, &problem);
	if (!config) {
		log_problem(&problem);
		return EX_CONFIG;
	}
	success = open_parts(&service, path, config, &problem);
	config_free(config);
	if (!success)
		log_problem(&problem);
	success = success && run_loop(&service, realtime);
	close_parts(&service);
	return success ? EXIT_SUCCESS : EXIT_FAILURE;
}
