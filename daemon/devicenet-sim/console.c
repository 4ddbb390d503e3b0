#include "devicenet-sim/console.h"

#include "common/time/clock.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define BACKGROUND_RETRY_US 250000
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

static void end_line(struct sim_console *console)
{
	const size_t mark = strlen(BYTE_ORDER_MARK);
	char *line = console->line;

	line[console->length] = '\0';
	if (console->unusable)
		printf("error: a command is at most %d bytes of UTF-8\n", SIM_CONSOLE_LONGEST_LINE);
	else
		console->heard(console->context,
		               strncmp(line, BYTE_ORDER_MARK, mark) == 0 ? line + mark : line);
	console->length = 0;
	console->unusable = false;
}

static void take(struct sim_console *console, char byte)
{
	if (byte == '\n' || byte == '\r')
		end_line(console);
	else if (byte == '\0' || console->length == SIM_CONSOLE_LONGEST_LINE)
		console->unusable = true;
	else
		console->line[console->length++] = byte;
}

static void listen_again(struct sim_console *console)
{
	if (console->source)
		sd_event_source_set_enabled(console->source, SD_EVENT_ONESHOT);
	else
		timer_set(&console->retry, clock_now_us());
}

static void read_some(struct sim_console *console)
{
	char bytes[4096];
	const ssize_t size = read(STDIN_FILENO, bytes, sizeof(bytes));
	const int error = size < 0 ? errno : 0;

	for (ssize_t i = 0; i < size; i++)
		take(console, bytes[i]);
	if (size > 0 || error == EAGAIN || error == EINTR)
		listen_again(console);
	else if (error == EIO && console->source)
		/* We are in the background and the input is the shell's, until the user says fg. */
		timer_set(&console->retry, clock_now_us() + BACKGROUND_RETRY_US);
	else
		end_line(console);
}

static int on_readable(sd_event_source *source, int fd, uint32_t events, void *context)
{
	(void)source;
	(void)fd;
	(void)events;
	read_some(context);
	return 0;
}

static void on_retry(void *context, uint64_t now_us)
{
	struct sim_console *console = context;

	(void)now_us;
	if (console->source)
		listen_again(console);
	else
		read_some(console);
}

bool sim_console_open(struct sim_console *console, sd_event *loop,
                      void (*heard)(void *context, char *line), void *context)
{
	int result;

	/* By default, a background process that touches its terminal is stopped. */
	signal(SIGTTIN, SIG_IGN);
	signal(SIGTTOU, SIG_IGN);

	*console = (struct sim_console){ .heard = heard, .context = context };
	result = sd_event_add_io(loop, &console->source, STDIN_FILENO, EPOLLIN, on_readable,
	                         console);
	if ((result < 0 && result != -EPERM) ||
	    !timer_init(&console->retry, loop, on_retry, console))
		return false;
	listen_again(console);
	return true;
}

void sim_console_close(struct sim_console *console)
{
	sd_event_source_disable_unref(console->source);
	timer_close(&console->retry);
}
