/* The SocketCAN transport: one raw socket, which is open while the link is up or bus-off. */
#include "common/message/log.h"
#include "common/message/problem.h"
#include "common/time/clock.h"
#include "devicenet/protocol.h"
#include "devicenetd/bus/company.h"
#include "devicenetd/bus/link.h"
#include "devicenetd/bus/netlink.h"
#include "devicenetd/bus/reader.h"
#include "devicenetd/bus/transport.h"

#include <errno.h>
#include <linux/can/error.h>
#include <linux/can/raw.h>
#include <stdlib.h>
#include <string.h>

/* Linux names it from 6.0 on. */
#ifndef CAN_ERR_CNT
#define CAN_ERR_CNT 0x200U
#endif

/* Single bus errors are left out, since they can come by the thousand. */
#define ERROR_CLASSES (CAN_ERR_BUSOFF | CAN_ERR_RESTARTED | CAN_ERR_CRTL)
#define MOST_FILTERS (2 * (DN_MAX_MAC_ID + 1) + 1)
/* The kernel may give less. */
#define RECEIVE_BUFFER_BYTES (1024 * 1024)
#define REOPEN_PAUSE_US 1000000
#define WARNING_PAUSE_US 60000000

/* Troubles that can come and go with every frame. */
enum trouble {
	TROUBLE_ERROR_PASSIVE,
	TROUBLE_OVERRUN,
	TROUBLE_OVERFLOW,
	TROUBLE_COUNT,
};

struct can {
	struct bus *bus;
	sd_event *loop;
	struct bus_link link;
	struct bus_company company;
	struct bus_reader reader;
	uint32_t overflows; /* the socket's own total */
	uint64_t next_warning_us[TROUBLE_COUNT];
};

static void warn(struct can *can, enum trouble trouble, uint64_t now_us)
{
	static const char *const texts[TROUBLE_COUNT] = {
		[TROUBLE_ERROR_PASSIVE] = "the controller is error-passive; check the wiring",
		[TROUBLE_OVERRUN] = "frames were lost, because the controller was read too late",
		[TROUBLE_OVERFLOW] = "frames were lost, because the daemon ran too late",
	};

	if (now_us < can->next_warning_us[trouble])
		return;
	can->next_warning_us[trouble] = now_us + WARNING_PAUSE_US;
	log_event(LOG_LEVEL_WARNING, "bus_errors", "%s: %s", can->link.name, texts[trouble]);
}

static void take_counters(struct can *can, bool are_known, uint8_t transmit, uint8_t receive)
{
	can->bus->counters.has_error_counters = are_known;
	can->bus->counters.transmit_errors = transmit;
	can->bus->counters.receive_errors = receive;
}

static void take_error(struct can *can, const struct dn_frame *error, uint64_t now_us)
{
	struct bus_counters *counters = &can->bus->counters;
	uint8_t controller = error->id & CAN_ERR_CRTL ? error->data[1] : 0;

	/* Before Linux 6.0, drivers gave the counters without saying so. */
	if (error->id & CAN_ERR_CNT || error->data[6] || error->data[7])
		take_counters(can, true, error->data[6], error->data[7]);
	if (controller & CAN_ERR_CRTL_RX_OVERFLOW) {
		counters->controller_overruns++;
		warn(can, TROUBLE_OVERRUN, now_us);
	}
	if (controller & (CAN_ERR_CRTL_RX_PASSIVE | CAN_ERR_CRTL_TX_PASSIVE)) {
		warn(can, TROUBLE_ERROR_PASSIVE, now_us);
		bus_company_doubt(&can->company);
	}
	if (error->id & CAN_ERR_BUSOFF)
		bus_link_went_bus_off(&can->link);
	if (error->id & CAN_ERR_RESTARTED)
		bus_link_restarted(&can->link);
}

static enum bus_read read_frame(void *context)
{
	struct can *can = context;
	struct dn_frame frame;
	uint32_t overflows = can->overflows;
	enum can_received kind = can_socket_receive(can->reader.fd, &frame, &overflows);
	uint64_t now_us = clock_now_us();

	if (overflows != can->overflows) {
		can->bus->counters.socket_overflows += overflows - can->overflows;
		can->overflows = overflows;
		warn(can, TROUBLE_OVERFLOW, now_us);
		bus_report_overflow(can->bus, now_us);
	}
	switch (kind) {
	case CAN_RECEIVED_DATA:
		bus_report_received(can->bus, &frame, now_us);
		break;
	case CAN_RECEIVED_CONFIRMATION:
		bus_report_sent(can->bus, &frame, now_us);
		break;
	case CAN_RECEIVED_ERROR:
		take_error(can, &frame, now_us);
		break;
	case CAN_RECEIVED_IGNORED:
		break;
	case CAN_RECEIVED_LINK_LOST:
		bus_link_went_down(&can->link);
		return BUS_READ_NONE;
	case CAN_RECEIVED_NOTHING:
		return BUS_READ_NONE;
	}
	/* On a virtual interface, the confirmation arrives as soon as the frame is sent. */
	if (can->bus->in_flight_count > 0 && !can->link.is_controller)
		return BUS_READ_EXPECT_MORE;
	return BUS_READ_ONE;
}

static size_t list_filters(const struct bus_filter *filter, struct can_filter *filters)
{
	/* Without the flags, a mask would let extended and remote frames through. */
	const canid_t exact = CAN_EFF_FLAG | CAN_RTR_FLAG | CAN_SFF_MASK;
	const canid_t any_group1_message = exact & ~(canid_t)dn_group1_id(DN_MSG_POLL_RESPONSE, 0);
	const canid_t any_group2_message = exact & ~(canid_t)DN_MSG_DUPLICATE_MAC;
	const canid_t groups_3_and_4 = dn_group3_id(0, 0);
	size_t count = 0;

	if (filter->slaves)
		filters[count++] =
			(struct can_filter){ groups_3_and_4,
			                     CAN_EFF_FLAG | CAN_RTR_FLAG | groups_3_and_4 };
	for (uint8_t mac_id = 0; mac_id <= DN_MAX_MAC_ID; mac_id++) {
		canid_t group2 = dn_group2_id(DN_MSG_STROBE_COMMAND, mac_id);

		if (filter->slaves >> mac_id & 1) {
			filters[count++] = (struct can_filter){ mac_id, any_group1_message };
			filters[count++] = (struct can_filter){ group2, any_group2_message };
		} else if (filter->strobing_masters >> mac_id & 1) {
			filters[count++] = (struct can_filter){ group2, exact };
		}
	}
	return count;
}

static void can_refilter(void *transport)
{
	struct can *can = transport;
	struct can_filter filters[MOST_FILTERS];
	size_t size = list_filters(&can->bus->transport_filter, filters) * sizeof(filters[0]);

	if (can->reader.source &&
	    setsockopt(can->reader.fd, SOL_CAN_RAW, CAN_RAW_FILTER, filters, (socklen_t)size) < 0)
		log_error("%s: cannot change the receive filters: %s", can->link.name,
		          strerror(errno));
}

static bool open_socket(struct can *can, struct problem *problem)
{
	struct can_filter filters[MOST_FILTERS];
	const struct can_socket_options options = {
		.confirm = true,
		.errors = ERROR_CLASSES,
		.filters = filters,
		.filter_count = list_filters(&can->bus->transport_filter, filters),
	};
	int fd = can_socket_open(can->link.name, &options, problem);

	if (fd < 0)
		return false;
	setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){ RECEIVE_BUFFER_BYTES }, sizeof(int));
	can->overflows = 0;
	return bus_reader_open(&can->reader, can->loop, fd, read_frame, can) ||
	       problem_set(problem, "%s: out of memory", can->link.name);
}

/* A new socket each time, since unplugging unbinds the old one and erases its filters. */
static void on_link(void *context, enum bus_state state, const char *description)
{
	struct can *can = context;
	struct problem problem;

	if (state != BUS_UP && state != BUS_OFF) {
		bus_reader_close(&can->reader);
		take_counters(can, false, 0, 0);
	} else if (!can->reader.source && !open_socket(can, &problem)) {
		state = BUS_DOWN;
		description = problem.text;
		bus_link_check_at(&can->link, clock_now_us() + REOPEN_PAUSE_US);
	}
	can->bus->found_baud = bus_link_found_baud(&can->link);
	bus_report_state(can->bus, state, description);
	bus_company_follow(&can->company, state);
}

static enum can_sent can_send(void *transport, const struct dn_frame *frames, size_t *count)
{
	struct can *can = transport;
	struct can_frame raw[BUS_MOST_IN_FLIGHT];
	enum can_sent result;

	for (size_t i = 0; i < *count; i++)
		raw[i] = can_socket_encode(&frames[i]);
	result = can_socket_send_all(can->reader.fd, raw, count);
	if (result == CAN_SENT_LINK_LOST)
		bus_link_check_at(&can->link, 0);
	return result;
}

static bool can_set_baud(void *transport, uint32_t baud)
{
	return bus_link_set_baud(&((struct can *)transport)->link, baud);
}

static void can_recover(void *transport)
{
	bus_link_recover(&((struct can *)transport)->link);
}

static void can_stalled(void *transport)
{
	bus_company_doubt(&((struct can *)transport)->company);
}

static void can_survey(void *transport)
{
	struct can *can = transport;
	struct bus_link_status status;

	if (!bus_link_query(&can->link, &status))
		return;
	can->bus->traffic_frames = status.frames;
	can->bus->traffic_bytes = status.bytes;
	if (status.has_error_counters)
		take_counters(can, true, status.transmit_errors, status.receive_errors);
}

static void can_close(void *transport)
{
	struct can *can = transport;

	bus_reader_close(&can->reader);
	bus_company_close(&can->company);
	bus_link_close(&can->link);
	free(can);
}

bool bus_can_attach(struct bus *bus, sd_event *loop, const char *interface, struct bus_rate rate,
                    struct problem *problem)
{
	static const struct bus_transport_ops ops = {
		.send = can_send,
		.close = can_close,
		.refilter = can_refilter,
		.set_baud = can_set_baud,
		.recover = can_recover,
		.stalled = can_stalled,
		.survey = can_survey,
	};
	struct can *can = calloc(1, sizeof(*can));

	if (!can)
		return problem_set(problem, "out of memory");
	can->bus = bus;
	can->loop = loop;
	bus->ops = &ops;
	bus->transport = can;
	return can_socket_is_possible(interface, problem) &&
	       bus_link_open(&can->link, loop, interface, rate, on_link, can, problem) &&
	       (bus_company_open(&can->company, bus, &can->link) ||
	        problem_set(problem, "out of memory"));
}
