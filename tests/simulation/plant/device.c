#include "simulation/plant/device.h"

#include <string.h>

#define REBOOT_US (400 * MS)
#define CLAMPED_SETTING 100
#define CLAMPED_REFERENCE 5000

static const struct {
	const char *name;
	enum tally tally;
} ailments[AILMENT_COUNT] = {
	[AILMENT_DEAD] = { "dead", TALLY_DEAD },
	[AILMENT_MUTE] = { "mute", TALLY_MUTE },
	[AILMENT_LATE] = { "late", TALLY_LATE },
	[AILMENT_GARBLED] = { "garbled", TALLY_GARBLED },
	[AILMENT_BUSY] = { "busy", TALLY_BUSY },
	[AILMENT_REJECTING] = { "rejecting all", TALLY_REFUSED },
	[AILMENT_BUSY_WRITING] = { "too busy for writes", TALLY_BUSY },
	[AILMENT_REFUSING] = { "refusing writes", TALLY_REFUSED },
	[AILMENT_ACKNOWLEDGING] = { "answering exception 5", TALLY_ACKNOWLEDGED },
	[AILMENT_FORGETFUL] = { "keeping nothing", TALLY_NOT_KEPT },
	[AILMENT_DISOBEDIENT] = { "not obeying", TALLY_NOT_OBEYED },
	[AILMENT_CLAMPING] = { "clamping", TALLY_CLAMPED },
};

static void enter(struct device *device, unsigned phase, uint32_t duration_us)
{
	static const char *const names[] = { "at rest", "about to start", "ramping", "at speed",
		                             "decelerating" };

	if (phase != device->phase)
		TRACE(device->place, "motor:    %s (motion %u)", names[phase], device->motion);
	device->phase = phase;
	device->phase_ends_us = duration_us ? run.now_us + duration_us : NEVER;
}

static bool turns(enum signal motion)
{
	return motion != SIGNAL_HEAT && motion != SIGNAL_HOLD;
}

static void start(struct device *device, enum signal motion, uint32_t lag_us)
{
	if (device->tripped || device->unpowered ||
	    (device_is_driven(device) && turns(device->motion)))
		return;
	device->motion = motion;
	if (lag_us > 0 && device->phase == MOTOR_AT_REST)
		enter(device, MOTOR_ABOUT_TO_START, lag_us);
	else
		enter(device, MOTOR_RAMPING, device->ramp_us);
}

static void stop(struct device *device, bool quickly)
{
	if (quickly || !device->deceleration_us || !turns(device->motion) ||
	    device->phase == MOTOR_ABOUT_TO_START)
		enter(device, MOTOR_AT_REST, 0);
	else if (device_is_driven(device))
		enter(device, MOTOR_DECELERATING, device->deceleration_us);
}

static void leave_local(struct device *device)
{
	const unsigned primed = device->model->primed(device->control);

	if (device->local && primed && !device_is_driven(device)) {
		tally(TALLY_KEY_MEETS_RUN_BIT);
		start(device, first_signal(primed), 0);
	}
	device->local = false;
}

/* The relays, the analog outputs and the reference are neighbours. */
void device_lose_outputs(struct device *device)
{
	TRACE(device->place, "starter:  loses its outputs");
	if (device->model->outputs[OUTPUT_REFERENCE])
		memset(&device->settings[device->model->outputs[OUTPUT_RELAY_1]], 0,
		       4 * sizeof(uint16_t));
}

static void recover(struct device *device)
{
	if (device->rebooting) {
		device->control = 0;
		device_lose_outputs(device);
	}
	if (device->ailment)
		TRACE(device->place, "starter:  is well again");
	device->rebooting = false;
	device->ailment = AILMENT_NONE;
	device->recovers_us = NEVER;
}

void device_advance(struct device *device)
{
	if (run.now_us >= device->recovers_us)
		recover(device);
	if (run.now_us < device->phase_ends_us)
		return;
	if (device->phase == MOTOR_ABOUT_TO_START)
		enter(device, MOTOR_RAMPING, device->ramp_us);
	else
		enter(device, device->phase == MOTOR_RAMPING ? MOTOR_AT_SPEED : MOTOR_AT_REST, 0);
}

unsigned device_flags(const struct device *device)
{
	const enum signal motion = device->motion;
	unsigned flags = (device->tripped ? FLAG_TRIPPED : 0U) | (device->local ? FLAG_LOCAL : 0U);

	if (device->phase <= MOTOR_ABOUT_TO_START)
		flags |= device->tripped || device->unpowered ? 0 : FLAG_READY;
	else if (!turns(motion))
		flags |= FLAG_READY | (motion == SIGNAL_HEAT ? FLAG_HEATING : FLAG_HOLDING);
	else if (device->phase == MOTOR_DECELERATING)
		flags |= FLAG_RUNNING | FLAG_STOPPING;
	else if (motion == SIGNAL_JOG_FORWARD || motion == SIGNAL_JOG_REVERSE)
		flags |= FLAG_RUNNING | FLAG_JOGGING;
	else
		flags |= FLAG_RUNNING | (device->phase == MOTOR_AT_SPEED ? FLAG_AT_SPEED : 0U);
	return flags & device->model->flags;
}

static void obey(struct device *device, const struct effect *effect, enum ailment ailment)
{
	device->control = effect->control;
	if (ailment == AILMENT_DISOBEDIENT)
		return;
	if (effect->goes_remote)
		leave_local(device);
	if (device->local)
		return;
	if (effect->stops &&
	    !(device->is_deaf_while_lagging && device->phase == MOTOR_ABOUT_TO_START))
		stop(device, effect->quickly);
	if (effect->resets)
		device->tripped = false;
	if (effect->trips) {
		device->tripped = true;
		stop(device, true);
	}
	if (effect->starts && !effect->is_barred)
		start(device, first_signal(effect->starts), device->lag_us);
}

static uint8_t exception_for(const struct device *device, enum ailment ailment)
{
	if (ailment == AILMENT_BUSY || ailment == AILMENT_BUSY_WRITING)
		return EXCEPTION_BUSY;
	if (ailment == AILMENT_REJECTING || ailment == AILMENT_REFUSING)
		return device->exception;
	return ailment == AILMENT_ACKNOWLEDGING ? EXCEPTION_ACKNOWLEDGE : 0;
}

static uint16_t word_at(const uint8_t *bytes)
{
	return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

static void put_word(uint8_t *bytes, uint16_t word)
{
	bytes[0] = (uint8_t)(word >> 8);
	bytes[1] = (uint8_t)word;
}

static size_t serve_read(const struct device *device, unsigned count, uint8_t *reply,
                         struct exchange *exchange)
{
	const bool of_bits = reply[0] == 1;
	const size_t size = of_bits ? (count + 7) / 8 : 2 * count;

	exchange->reads_status = device->model->status - exchange->address < count;
	exchange->count = count;
	reply[1] = (uint8_t)size;
	memset(reply + 2, 0, size);
	for (size_t i = 0; i < count && !exchange->exception; i++) {
		uint16_t value = 0;

		if (!device->model->read(device, exchange->address + (uint32_t)i, &value))
			exchange->exception = EXCEPTION_ILLEGAL_ADDRESS;
		if (of_bits)
			reply[2 + i / 8] |= (uint8_t)(value << i % 8);
		else
			put_word(reply + 2 + 2 * i, value);
	}
	return 2 + size;
}

/* Only the first register of a longer write is kept, since none of those matters here. */
static size_t serve_write(struct device *device, const uint8_t *request, uint8_t *reply,
                          struct exchange *exchange)
{
	const struct model *model = device->model;
	const uint32_t address = exchange->address;
	const uint16_t limit =
		address == model->outputs[OUTPUT_REFERENCE] ? CLAMPED_REFERENCE : CLAMPED_SETTING;
	const bool is_kept = exchange->ailment != AILMENT_DEAD &&
	                     exchange->ailment != AILMENT_FORGETFUL &&
	                     (!exchange->exception || exchange->exception == EXCEPTION_ACKNOWLEDGE);
	uint16_t value =
		request[0] == 15 ? request[6] & 1 : word_at(request + (request[0] == 16 ? 6 : 3));

	memcpy(reply, request, 5);

	if (model->interpret(device, address, value, &exchange->effect)) {
		if (is_kept)
			obey(device, &exchange->effect, exchange->ailment);
		return 5;
	}
	if (exchange->ailment == AILMENT_CLAMPING && address != model->outputs[OUTPUT_RELAY_1] &&
	    address < DEVICE_SETTINGS && value > limit) {
		value = limit;
		exchange->is_clamped = device->settings[address] != limit;
	}
	/* Some starters reply with the value that they took. */
	if (request[0] == 6 && device->unit % 2)
		put_word(reply + 3, value);
	if (is_kept && address < DEVICE_SETTINGS)
		device->settings[address] = value;
	return 5;
}

size_t device_serve(struct device *device, const uint8_t *request, uint8_t *reply,
                    struct exchange *exchange)
{
	const uint8_t function = request[0];
	const uint16_t address = word_at(request + 1);
	const bool writes = function > 4;
	size_t size = 0;

	*exchange = (struct exchange){ .writes = writes,
		                       .address = function == 1 || function == 15 ? COIL(address)
		                                  : function == 4                 ? INPUT(address)
		                                                                  : address,
		                       .was_driven = device_is_driven(device),
		                       .was_primed = writes && device_is_primed(device) };
	if (device->ailment && (writes || device->ailment < AILMENT_BUSY_WRITING) &&
	    chance(device->percent)) {
		exchange->ailment = device->ailment;
		exchange->exception = exception_for(device, device->ailment);
		tally(ailments[device->ailment].tally);
	}
	reply[0] = function;
	if (function == 1 || function == 3 || function == 4)
		size = serve_read(device, word_at(request + 3), reply, exchange);
	else if (function == 6 || function == 15 || function == 16)
		size = serve_write(device, request, reply, exchange);
	else
		exchange->exception = EXCEPTION_ILLEGAL_FUNCTION;
	if (!exchange->exception)
		return size;
	reply[0] |= 0x80;
	reply[1] = exchange->exception;
	return 2;
}

void device_press_start(struct device *device, enum signal motion)
{
	TRACE(device->place, "starter:  the start key");
	if (!device->rebooting)
		start(device, motion, 0);
}

void device_press_stop(struct device *device)
{
	TRACE(device->place, "starter:  the stop key");
	stop(device, chance(30));
}

void device_fall_ill(struct device *device, enum ailment ailment, unsigned percent,
                     uint64_t duration_us)
{
	if (device->rebooting)
		return;
	TRACE(device->place, "starter:  is %s, for %u %% of requests", ailments[ailment].name,
	      percent);
	device->ailment = ailment;
	device->percent = percent;
	device->exception = (uint8_t)(1 + below(4));
	device->recovers_us = run.now_us + duration_us;
}

static void reboot(struct device *device)
{
	TRACE(device->place, "starter:  reboots");
	tally(TALLY_REBOOT);
	stop(device, true);
	device->tripped = false;
	device_fall_ill(device, AILMENT_DEAD, 100, REBOOT_US);
	device->rebooting = true;
}

void device_heal(struct device *device)
{
	if (device->tripped || device->unpowered || device->local)
		TRACE(device->place, "starter:  is reset, powered and in remote");
	device->tripped = device->unpowered = false;
	leave_local(device);
	if (!device->rebooting)
		recover(device);
}

static void catch_anything(struct device *device)
{
	static const unsigned percents[] = { 5, 30, 70, 100, 100, 100, 100 };
	static const unsigned durations_ms[] = { 60, 300, 300, 1200, 2500, 4000, 8000, 20000 };
	const unsigned percent = PICK(percents);
	enum ailment ailment = chance(10) ? AILMENT_DEAD : 1 + below(AILMENT_COUNT - 1);

	/* The line is slow for a minute after it. */
	if (ailment == AILMENT_REJECTING && chance(80))
		ailment = AILMENT_LATE;

	device_fall_ill(device, ailment, percent, PICK(durations_ms) * MS);
}

void device_disturb(struct device *device)
{
	switch (below(16)) {
	case 0:
		TRACE(device->place, "starter:  trips");
		device->tripped = true;
		stop(device, true);
		break;
	case 1:
		device_press_stop(device);
		break;
	case 2:
	case 3:
		device_press_start(device, SIGNAL_RUN);
		break;
	case 4:
		TRACE(device->place, "starter:  the key goes to %s",
		      device->local ? "remote" : "local");
		if (device->local)
			leave_local(device);
		else
			device->local = true;
		break;
	case 5:
		device->unpowered = device->phase == MOTOR_AT_REST && chance(50);
		TRACE(device->place, "starter:  the mains are %s",
		      device->unpowered ? "off" : "on");
		break;
	case 6:
		reboot(device);
		break;
	case 7:
		device_lose_outputs(device);
		break;
	default:
		catch_anything(device);
	}
}
