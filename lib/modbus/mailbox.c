#include "modbus/mailbox.h"

/* The starter renews its answers every 20 ms. */
#define PATIENCE_US 500000
#define SECONDS_PER_DAY 86400

static unsigned days_of(unsigned year, unsigned month)
{
	static const uint8_t days[] = { 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 };

	return month == 2 && year % 4 == 0 ? 29 : days[month - 1];
}

/* Section 2.7.1. The seconds' lowest bit travels with the date. */
static void pack_time(uint32_t since_2000_s, uint16_t arguments[2])
{
	const unsigned of_day_s = since_2000_s % SECONDS_PER_DAY;
	unsigned day = since_2000_s / SECONDS_PER_DAY + 1;
	unsigned month = 1;
	unsigned year = 0;

	while (day > days_of(year, month)) {
		day -= days_of(year, month);
		year += month == 12;
		month = month % 12 + 1;
	}
	arguments[0] = (uint16_t)(of_day_s % 2 << 15 | year << 9 | month << 5 | day);
	arguments[1] =
		(uint16_t)(of_day_s / 3600 << 11 | of_day_s / 60 % 60 << 5 | of_day_s % 60 / 2);
}

static void fill_task(const struct modbus_mailbox *mailbox, uint16_t words[MODBUS_WRITE_LIMIT])
{
	const struct modbus_request *request = &mailbox->request;
	const unsigned number = request->span.address / 2U;
	enum modbus_task task = mailbox->has_low ? MODBUS_TASK_READ_HIGH : MODBUS_TASK_READ_LOW;

	if (number == MODBUS_MAILBOX_CLOCK) {
		words[0] = MODBUS_TASK_SET_CLOCK << MODBUS_TASK_SHIFT;
		pack_time((uint32_t)request->words[1] << 16 | request->words[0], &words[1]);
		return;
	}
	if (request->write) {
		task = MODBUS_TASK_WRITE;
		words[1] = request->words[0];
		words[2] = request->words[1];
	}
	words[0] = (uint16_t)(task << MODBUS_TASK_SHIFT | number);
}

struct modbus_request modbus_mailbox_next(struct modbus_mailbox *mailbox,
                                          const struct modbus_map *map,
                                          const struct modbus_request *request)
{
	const struct modbus_mailbox_layout *layout = &map->mailbox;
	struct modbus_request write = { .span = layout->toggle, .write = true, .multiple = true };

	if (mailbox->phase == MODBUS_MAILBOX_IDLE || request->write != mailbox->request.write ||
	    request->span.address != mailbox->request.span.address)
		*mailbox = (struct modbus_mailbox){ .phase = MODBUS_MAILBOX_LEARN_TOGGLE,
			                            .request = *request };
	switch (mailbox->phase) {
	case MODBUS_MAILBOX_LEARN_TOGGLE:
		return (struct modbus_request){ .span = layout->toggle };
	case MODBUS_MAILBOX_POST:
		write.span = layout->task;
		fill_task(mailbox, write.words);
		return write;
	case MODBUS_MAILBOX_FLIP:
		write.words[0] = !mailbox->toggle;
		return write;
	case MODBUS_MAILBOX_COLLECT:
		return (struct modbus_request){ .span = layout->result };
	default:
		return (struct modbus_request){ .span = layout->response };
	}
}

static bool reject(struct modbus_reply *reply, enum modbus_exception exception)
{
	*reply = (struct modbus_reply){ .outcome = MODBUS_REJECTED,
		                        .exception = (uint8_t)exception };
	return true;
}

static bool take_error(const struct modbus_mailbox *mailbox, struct modbus_reply *reply)
{
	switch (mailbox->result) {
	case MODBUS_TASK_BAD_NUMBER:
	case MODBUS_TASK_BAD_TASK:
		return reject(reply, MODBUS_ILLEGAL_ADDRESS);
	case MODBUS_TASK_OUT_OF_RANGE:
	case MODBUS_TASK_BAD_ARGUMENT:
		return reject(reply, MODBUS_ILLEGAL_VALUE);
	case MODBUS_TASK_NO_ERROR: /* nothing had to change */
		return mailbox->request.write || reject(reply, MODBUS_DEVICE_FAILURE);
	default:
		return reject(reply, MODBUS_DEVICE_FAILURE);
	}
}

static bool take_result(struct modbus_mailbox *mailbox, struct modbus_reply *reply)
{
	if (mailbox->failed)
		return take_error(mailbox, reply);
	if (mailbox->has_low) {
		reply->words[0] = mailbox->low;
		reply->words[1] = mailbox->result;
		return true;
	}
	mailbox->low = mailbox->result;
	mailbox->has_low = true;
	mailbox->phase = MODBUS_MAILBOX_POST;
	return false;
}

static bool await(struct modbus_mailbox *mailbox, struct modbus_reply *reply, uint64_t now_us)
{
	const uint16_t *bits = reply->words;

	if (bits[MODBUS_TASK_TOGGLE] != mailbox->toggle)
		return now_us >= mailbox->patience_ends_us && reject(reply, MODBUS_GATEWAY_TARGET);
	if (mailbox->phase == MODBUS_MAILBOX_AWAIT_FREE) {
		mailbox->phase = MODBUS_MAILBOX_POST;
		return false;
	}
	/* With neither, it has rebooted and lost the task. */
	if (bits[MODBUS_TASK_DONE] == bits[MODBUS_TASK_FAILED])
		return reject(reply, MODBUS_GATEWAY_TARGET);
	if (mailbox->phase == MODBUS_MAILBOX_CONFIRM)
		return take_result(mailbox, reply);
	mailbox->failed = bits[MODBUS_TASK_FAILED];
	mailbox->phase = MODBUS_MAILBOX_COLLECT;
	return mailbox->request.write && !mailbox->failed;
}

static bool advance(struct modbus_mailbox *mailbox, struct modbus_reply *reply, uint64_t now_us)
{
	switch (mailbox->phase) {
	case MODBUS_MAILBOX_LEARN_TOGGLE:
		mailbox->toggle = reply->words[0];
		mailbox->phase = MODBUS_MAILBOX_AWAIT_FREE;
		break;
	case MODBUS_MAILBOX_POST:
		mailbox->phase = MODBUS_MAILBOX_FLIP;
		break;
	case MODBUS_MAILBOX_FLIP:
		mailbox->toggle = !mailbox->toggle;
		mailbox->phase = MODBUS_MAILBOX_AWAIT_DONE;
		break;
	case MODBUS_MAILBOX_COLLECT:
		mailbox->result = reply->words[0];
		mailbox->phase = MODBUS_MAILBOX_CONFIRM;
		break;
	default:
		return await(mailbox, reply, now_us);
	}
	mailbox->patience_ends_us = now_us + PATIENCE_US;
	return false;
}

bool modbus_mailbox_reply(struct modbus_mailbox *mailbox, struct modbus_reply *reply,
                          uint64_t now_us)
{
	if (reply->outcome == MODBUS_ANSWERED && !advance(mailbox, reply, now_us))
		return false;
	mailbox->phase = MODBUS_MAILBOX_IDLE;
	return true;
}
