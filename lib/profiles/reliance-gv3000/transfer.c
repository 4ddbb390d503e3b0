/* Taking the tune/config registers to the drive (sections 5.1.5 to 5.1.9 of the manual). */
#include "profiles/reliance-gv3000/card.h"

#include "profiles/common/overlay.h"

#define LOSS_RESPONSE_FAULT 1
#define AT_ONCE_US 1

/* The manual gives only examples: rates, limits, gains and offsets can change on the run. */
static bool is_tunable(unsigned number)
{
	return (number <= GV3000_JOG_REFERENCE && number != GV3000_INPUT_CONFIGURE) ||
	       number == GV3000_RPM_SCALE;
}

/*
 * Whether to accept a value that cannot reach the starter. If it affects the motion, only the
 * default is accepted.
 */
static bool can_be_kept(unsigned number, uint16_t value)
{
	const struct cip_attribute *row = &gv3000_registers[number];

	if (row->key < POINT_COUNT || number == GV3000_TRIM_GAIN || number == GV3000_DRAW_GAIN ||
	    number == GV3000_TRIM_SOURCE || number == GV3000_TORQUE_SOURCE)
		return value == row->initial;
	return row->max == 0 || (value >= row->min && value <= row->max);
}

static void follow_loss_response(struct profile_binding *binding)
{
	const struct gv3000_card *card = binding->state;

	binding->starter->policy.trip_after_us =
		card->taken[GV3000_LOSS_RESPONSE] == LOSS_RESPONSE_FAULT ? AT_ONCE_US : 0;
}

void gv3000_transfer_init(struct profile_binding *binding)
{
	struct gv3000_card *card = binding->state;

	for (unsigned number = GV3000_ACCEL_TIME; number < GV3000_BASIC_COUNT; number++)
		card->taken[number] = card->registers[number];
	card->taken[GV3000_RPM_SCALE] = (uint16_t)binding->options[GV3000_OPTION_RPM_SCALE];
	card->taken[GV3000_REGISTER_SET] = (uint16_t)binding->options[GV3000_OPTION_REGISTER_SET];
	card->taken[GV3000_LOSS_RESPONSE] = (uint16_t)binding->options[GV3000_OPTION_FAULT_ON_LOSS];
	follow_loss_response(binding);
}

void gv3000_transfer_retry(struct gv3000_card *card)
{
	for (unsigned number = GV3000_ACCEL_TIME; number < GV3000_BASIC_COUNT; number++)
		card->transfers[number].again = card->transfers[number].rejected;
}

bool gv3000_transfer_failed(const struct gv3000_card *card)
{
	for (unsigned number = GV3000_ACCEL_TIME; number < GV3000_BASIC_COUNT; number++)
		if (card->transfers[number].rejected)
			return true;
	return false;
}

/* POINT_COUNT if the starter has none for this register, or if its Sets bypass the card. */
static enum starter_point point_of(const struct profile_binding *binding, unsigned number)
{
	const int key = gv3000_registers[number].key;

	if (key >= POINT_COUNT || !starter_offers(binding->starter, (enum starter_point)key) ||
	    overlay_binds(binding, (struct cip_key){ GV3000_CLASS, 1, (uint8_t)number }))
		return POINT_COUNT;
	return (enum starter_point)key;
}

/* A change at the starter's keypad is overwritten too, as on the original. */
static bool is_due(const struct profile_binding *binding, unsigned number)
{
	const struct gv3000_card *card = binding->state;
	const struct gv3000_transfer *transfer = &card->transfers[number];
	const enum starter_point point = point_of(binding, number);
	int32_t held;

	if (!transfer->done || transfer->again || transfer->sent != card->registers[number])
		return true;
	return point != POINT_COUNT && !transfer->rejected &&
	       starter_peek(binding->starter, point, &held) && held != transfer->held;
}

/* False while the starter has not answered. */
static bool write_point(struct profile_binding *binding, unsigned number, uint64_t now_us)
{
	struct gv3000_card *card = binding->state;
	struct gv3000_transfer *transfer = &card->transfers[number];
	const enum starter_point point = point_of(binding, number);
	const struct starter_ask ask = { .client = STARTER_CLIENT_PROFILE,
		                         .resumed = card->writing == number,
		                         .now_us = now_us };
	enum starter_result result = STARTER_DONE;

	if (ask.resumed || !starter_peek(binding->starter, point, &transfer->held) ||
	    transfer->held != transfer->sent)
		result = starter_write(binding->starter, point, transfer->sent, ask);
	card->writing = result == STARTER_PENDING ? (uint8_t)number : 0;
	transfer->done = result != STARTER_PENDING && result != STARTER_NO_ANSWER;
	if (transfer->done) {
		transfer->rejected = result != STARTER_DONE;
		starter_peek(binding->starter, point, &transfer->held);
	}
	return transfer->done;
}

static bool send(struct profile_binding *binding, unsigned number, uint64_t now_us)
{
	struct gv3000_card *card = binding->state;
	struct gv3000_transfer *transfer = &card->transfers[number];

	transfer->sent = card->registers[number];
	transfer->again = false;
	if (point_of(binding, number) != POINT_COUNT)
		return write_point(binding, number, now_us);
	transfer->done = true;
	transfer->rejected = !can_be_kept(number, transfer->sent);
	if (!transfer->rejected)
		card->taken[number] = transfer->sent;
	follow_loss_response(binding);
	return true;
}

/* True once all that may go now has gone. The starter takes one write at a time. */
static bool send_all(struct profile_binding *binding, uint64_t now_us)
{
	struct gv3000_card *card = binding->state;
	const bool stopped = starter_is_stopped(binding->starter, now_us);
	bool finished = !card->writing;

	/* A starter may refuse a value while it runs, so try again when it has stopped. */
	if (stopped && !card->was_stopped)
		gv3000_transfer_retry(card);
	card->was_stopped = stopped;
	for (unsigned number = GV3000_ACCEL_TIME; number < GV3000_BAUD_RATE; number++) {
		const bool has_turn = finished || point_of(binding, number) == POINT_COUNT;

		if (has_turn && (stopped || is_tunable(number)) && is_due(binding, number))
			finished &= send(binding, number, now_us);
	}
	return finished;
}

uint64_t gv3000_transfer_run(struct profile_binding *binding, uint64_t now_us)
{
	struct gv3000_card *card = binding->state;
	const unsigned control = card->registers[GV3000_CONTROL];
	const bool enabled = control & GV3000_TUNE_ENABLE && gv3000_has_control(binding);

	if (card->writing)
		write_point(binding, card->writing, now_us);
	if (starter_is_silent(binding->starter)) {
		card->saving = false;
	} else if ((enabled || card->saving) && send_all(binding, now_us)) {
		card->saving = false;
		if (enabled)
			card->sync_echo = control & GV3000_SYNC;
	}
	return STARTER_NEVER;
}
