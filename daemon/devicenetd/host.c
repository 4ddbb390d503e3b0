#include "devicenetd/host.h"

#include "common/time/clock.h"
#include "devicenetd/bus/bus.h"
#include "devicenetd/config/text.h"
#include "devicenetd/host_node.h"
#include "devicenetd/indication/news.h"
#include "devicenetd/indication/status_line.h"

#include <stdlib.h>

/* For the last write of the debts. */
#define DISK_LIMIT_US 3000000

static void frame_received(void *context, const struct dn_frame *frame, uint64_t now_us)
{
	gateway_receive(&((struct host *)context)->gateway, frame, now_us);
}

static void frame_sent(void *context, const struct dn_frame *frame, void *sender, uint64_t now_us)
{
	gateway_sent(&((struct host *)context)->gateway, sender, frame, now_us);
}

static void take_found_baud(struct host *host)
{
	const uint32_t bit_rate = bus_found_baud(host->bus);

	if (bit_rate) {
		gateway_baud_found(&host->gateway, config_baud(bit_rate));
		rate_file_save(&host->rate_file, config_baud(bit_rate));
	} else {
		log_event(LOG_LEVEL_INFO, "bus",
		          "%s is virtual, so auto-baud has nothing to find; the nodes report %u "
		          "bit/s",
		          host->config->interface, config_bit_rate(host->gateway.bus.baud));
	}
}

static void bus_changed(void *context, enum bus_state state, uint64_t now_us)
{
	static const enum dn_bus_state states[] = {
		[BUS_DOWN] = DN_BUS_DOWN,
		[BUS_UP] = DN_BUS_UP,
		[BUS_OFF] = DN_BUS_OFF,
		[BUS_UNFIT] = DN_BUS_DOWN,
	};
	struct host *host = context;

	if (state == BUS_UP && host->config->baud_is_auto)
		take_found_baud(host);
	if (state == BUS_SEARCHING)
		gateway_baud_lost(&host->gateway, now_us);
	else
		gateway_bus_changed(&host->gateway, states[state], now_us);
}

static void bus_described(void *context)
{
	gateway_note_status(&((struct host *)context)->gateway);
}

static bool open_bus(void *context, enum dn_baud baud)
{
	static const struct bus_handlers handlers = { frame_received, frame_sent, bus_changed,
		                                      bus_described };
	struct host *host = context;
	const bool is_auto = host->config->baud_is_auto;

	if (is_auto)
		baud = rate_file_open(&host->rate_file, host->loop, host->state_directory.path);
	host->bus = bus_open(host->loop, host->config->interface,
	                     (struct bus_rate){ config_bit_rate(baud), is_auto }, &handlers, host,
	                     &host->failure);
	return host->bus != NULL;
}

static void send_frame(void *context, struct node *sender, const struct dn_frame *frame,
                       uint64_t expires_us)
{
	struct host *host = context;
	const size_t count = bus_fragments_add(&host->fragments, sender->slave, frame);

	if (count > 0)
		bus_send(host->bus, host->fragments.frames, count, sender, expires_us);
}

static void cancel(void *host, const struct node *sender)
{
	bus_cancel(((struct host *)host)->bus, sender);
}

static void filter(void *host, uint64_t slaves, uint64_t strobing_masters)
{
	bus_set_filter(((struct host *)host)->bus, slaves, strobing_masters);
}

static bool set_baud(void *host, enum dn_baud baud)
{
	return bus_set_baud(((struct host *)host)->bus, config_bit_rate(baud));
}

static void recover(void *host)
{
	bus_recover(((struct host *)host)->bus);
}

static bool is_drained(void *host)
{
	return bus_is_drained(((struct host *)host)->bus);
}

static uint64_t locate(void *host, const char *name)
{
	(void)host;
	return serial_port_locate(name);
}

static struct port *port_of(void *host, const struct line *line)
{
	return &((struct host *)host)->ports[line->index];
}

static bool open_port(void *context, struct line *line)
{
	struct host *host = context;

	return port_open(port_of(host, line), host->loop, &host->gateway, line);
}

static void close_port(void *host, const struct line *line)
{
	port_close(port_of(host, line));
}

static int read_port(void *host, const struct line *line, uint8_t *bytes, size_t capacity)
{
	return port_read(port_of(host, line), bytes, capacity);
}

static int write_port(void *host, const struct line *line, const uint8_t *frame, size_t size)
{
	return port_write(port_of(host, line), frame, size);
}

static void renew_port(void *host, const struct line *line)
{
	port_renew(port_of(host, line));
}

static bool is_twin(void *host, const struct node_spec *a, const struct node_spec *b)
{
	(void)host;
	return config_text_is_twin(a->origin, b->origin);
}

static bool record_reload(void *context, uint64_t now_us)
{
	struct host *host = context;

	return loaded_copy_update(&host->copy, host->config, now_us);
}

static uint64_t now(void *host)
{
	(void)host;
	return clock_now_us();
}

static void wake_at(void *host, uint64_t deadline_us)
{
	timer_set(&((struct host *)host)->wake, deadline_us);
}

static void run(void *context, uint64_t now_us)
{
	gateway_run(&((struct host *)context)->gateway, now_us);
}

static void catch_up(void *context, uint64_t now_us)
{
	if (gateway_caught_up(&((struct host *)context)->gateway, now_us))
		log_event(LOG_LEVEL_INFO, "paused", "the daemon has caught up");
}

static void exit_loop(void *context, uint64_t now_us)
{
	(void)now_us;
	sd_event_exit(((struct host *)context)->loop, 0);
}

static void exit_if_saved(void *context)
{
	struct host *host = context;

	if (host->gateway.shutdown.has_ended && !host->debts.work && !host->hints.work)
		timer_set(&host->exit, 0);
}

static void tell(void *context, const struct gateway_news *news)
{
	struct host *host = context;

	news_log(news);
	if (!host->only_stops)
		histories_hear(&host->histories, &host->gateway, news);
	if (news->node)
		host_node_hear(host_node_of(news->node), news);
	if (news->kind == NEWS_STATUS_CHANGED && host->bus)
		status_line_show(host);
	if (news->kind == NEWS_PAUSED)
		timer_set(&host->catch_up, 0);
	if (news->kind == NEWS_RELOADED || news->kind == NEWS_RELOAD_ABANDONED)
		host->reloaded(host->reload_context, news->kind == NEWS_RELOAD_ABANDONED);
	if (news->kind == NEWS_DEBTS_CHANGED || news->kind == NEWS_ENDED)
		debt_file_save(&host->debts);
	if (news->kind == NEWS_HINTS_CHANGED || news->kind == NEWS_ENDED)
		debt_file_save(&host->hints);
	if (news->kind == NEWS_ENDED) {
		timer_set(&host->exit, clock_now_us() + DISK_LIMIT_US);
		exit_if_saved(host);
	}
}

static const struct gateway_ops ops = {
	.now = now,
	.wake_at = wake_at,
	.tell = tell,
	.open_bus = open_bus,
	.send = send_frame,
	.cancel = cancel,
	.filter = filter,
	.set_baud = set_baud,
	.recover = recover,
	.is_drained = is_drained,
	.locate = locate,
	.open_port = open_port,
	.close_port = close_port,
	.read = read_port,
	.write = write_port,
	.renew_port = renew_port,
	.open_node = host_node_open,
	.close_node = host_node_close,
	.save = host_node_save,
	.is_settled = host_node_is_settled,
	.is_twin = is_twin,
	.record_reload = record_reload,
};

struct host *host_new(sd_event *loop, struct config *config)
{
	struct host *host = calloc(1, sizeof(*host));

	if (!host)
		return NULL;
	host->loop = loop;
	host->config = config_hold(config);
	host->state_directory.lock = -1;
	gateway_init(&host->gateway, &ops, host);
	host->debts = (struct debt_file){ .gateway = &host->gateway,
		                          .book = GATEWAY_DEBTS,
		                          .saved = exit_if_saved,
		                          .context = host };
	host->hints = host->debts;
	host->hints.book = GATEWAY_HINTS;
	/* `catch_up` runs only when no socket has anything left to read. */
	if (debt_file_open(&host->debts, loop, config->state_directory) &&
	    debt_file_open(&host->hints, loop, config->state_directory) &&
	    timer_init(&host->wake, loop, run, host) &&
	    timer_init(&host->exit, loop, exit_loop, host) &&
	    timer_init(&host->catch_up, loop, catch_up, host) &&
	    sd_event_source_set_priority(host->catch_up.source, SD_EVENT_PRIORITY_IDLE) >= 0)
		return host;
	host_free(host);
	return NULL;
}

void host_free(struct host *host)
{
	if (!host)
		return;
	gateway_close(&host->gateway);
	bus_close(host->bus);
	rate_file_close(&host->rate_file);
	timer_close(&host->wake);
	timer_close(&host->exit);
	timer_close(&host->catch_up);
	debt_file_close(&host->debts);
	debt_file_close(&host->hints);
	loaded_copy_close(&host->copy);
	state_directory_close(&host->state_directory);
	config_free(host->config);
	free(host);
}

static size_t list_specs(const struct config *config, struct node_spec specs[CONFIG_MAX_NODES])
{
	for (size_t i = 0; i < config->node_count; i++)
		specs[i] = config_node_spec(&config->nodes[i]);
	return config->node_count;
}

static struct gateway_setup set_up(struct host *host, struct node_spec specs[CONFIG_MAX_NODES])
{
	return (struct gateway_setup){ specs, list_specs(host->config, specs),
		                       debt_file_load(&host->debts), debt_file_load(&host->hints) };
}

bool host_start(struct host *host)
{
	struct node_spec specs[CONFIG_MAX_NODES];
	const struct gateway_setup setup = set_up(host, specs);

	return gateway_start(&host->gateway, &setup, clock_now_us());
}

bool host_stop_starters(struct host *host, enum gateway_past past)
{
	struct node_spec specs[CONFIG_MAX_NODES];
	const struct gateway_setup setup = set_up(host, specs);

	host->only_stops = true;
	return gateway_stop_starters(&host->gateway, &setup, past, clock_now_us());
}

int host_run(struct host *host)
{
	const int result = sd_event_loop(host->loop);

	if (result < 0)
		return result;
	return debt_file_conclude(&host->debts) ? 0 : HOST_IN_DEBT;
}

enum gateway_verdict host_reload(struct host *host, struct config *next)
{
	struct node_spec specs[CONFIG_MAX_NODES];
	const enum gateway_verdict verdict =
		gateway_reload(&host->gateway, specs, list_specs(next, specs), clock_now_us());

	if (verdict == GATEWAY_RELOADING) {
		config_free(host->config);
		host->config = config_hold(next);
	}
	return verdict;
}
