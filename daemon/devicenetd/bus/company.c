#include "devicenetd/bus/company.h"

#include "common/message/problem.h"
#include "devicenetd/bus/transport.h"

/* Some drivers change state without a word. This notices between a node's two address checks. */
#define REVIEW_PERIOD_US 300000
/* A scanner that is looking for its slaves repeats itself each second. */
#define QUIET_US 1500000

static enum bus_audience judge(const struct bus_company *company)
{
	if (company->fails_to_send && (company->is_quiet || !company->has_heard))
		return BUS_AUDIENCE_ABSENT;
	if (company->is_quiet && !company->has_heard && !company->would_notice)
		return BUS_AUDIENCE_UNHEARD;
	return BUS_AUDIENCE_PRESENT;
}

static void on_ear(void *context, bool has_heard)
{
	struct bus_company *company = context;

	if (!has_heard)
		return;
	company->has_heard = true;
	company->is_quiet = false;
	bus_report_audience(company->bus, judge(company));
}

static void read_errors(struct bus_company *company)
{
	struct bus_link_status status;

	if (!bus_link_query(company->link, &status))
		return;
	company->would_notice = status.has_error_counters || status.confirms_on_wire;
	company->is_passive = status.is_error_passive;
	company->fails_to_send =
		status.is_error_passive &&
		(!status.has_error_counters || status.transmit_errors >= status.receive_errors);
}

static void review(void *context, uint64_t now_us)
{
	struct bus_company *company = context;
	struct problem problem;
	bool has_trouble;

	read_errors(company);
	has_trouble = company->is_passive || company->bus->stalled;
	if (company->has_heard && !has_trouble) {
		bus_ear_close(&company->ear);
	} else {
		if (!bus_ear_is_open(&company->ear))
			company->quiet_since_us = now_us;
		/* Without an ear, the bus never counts as quiet. */
		bus_ear_open(&company->ear, &problem);
		timer_set(&company->review, now_us + REVIEW_PERIOD_US);
	}
	company->is_quiet =
		bus_ear_is_open(&company->ear) && now_us - company->quiet_since_us >= QUIET_US;
	bus_report_audience(company->bus, judge(company));
	/* The cable may now lead to a network of another rate. */
	if (company->is_quiet && has_trouble)
		bus_link_doubt_baud(company->link);
}

bool bus_company_open(struct bus_company *company, struct bus *bus, struct bus_link *link)
{
	company->bus = bus;
	company->link = link;
	company->ear = (struct bus_ear){
		.loop = link->loop, .interface = link->name, .ended = on_ear, .context = company
	};
	return timer_init(&company->review, link->loop, review, company);
}

void bus_company_close(struct bus_company *company)
{
	bus_ear_close(&company->ear);
	timer_close(&company->review);
}

void bus_company_follow(struct bus_company *company, enum bus_state state)
{
	const bool must_watch = state == BUS_UP && !company->link->is_virtual;

	if (must_watch == company->is_watching)
		return;
	company->is_watching = must_watch;
	company->has_heard = bus_link_found_baud(company->link) != 0;
	company->is_quiet = company->is_passive = company->fails_to_send = false;
	bus_ear_close(&company->ear);
	timer_set(&company->review, must_watch ? 0 : TIMER_NEVER);
}

void bus_company_doubt(struct bus_company *company)
{
	if (company->is_watching && company->review.deadline_us == TIMER_NEVER)
		timer_set(&company->review, 0);
}
