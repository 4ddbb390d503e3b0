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

static void trip(struct device *device)
{
	TRACE(device->place, "starter:  trips");
	device->tripped = true;
	device->prepared_us = NEVER;
	stop(device, true);
}

static void meet_run_bit(struct device *device)
{
	const unsigned primed = device->model->primed(device->control);

	if (primed && !device_is_driven(device)) {
		tally(TALLY_KEY_MEETS_RUN_BIT);
		start(device, first_signal(primed), 0);
	}
}

static void leave_local(struct device *device)
{
	if (device->local)
		meet_run_bit(device);
	device->local = false;
}

/* The relays, the analog outputs and the reference are neighbours, and the reference is last. */
void device_lose_outputs(struct device *device)
{
	const uint32_t *outputs = device->model->outputs;
	const uint32_t last = outputs[OUTPUT_REFERENCE];

	TRACE(device->place, "starter:  loses its outputs");
	for (uint32_t address = outputs[OUTPUT_RELAY_1] ? outputs[OUTPUT_RELAY_1] : last;
	     last && address <= last; address++)
		device->settings[address % DEVICE_SETTINGS] = 0;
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
	if (run.now_us >= device->starves_us) {
		device->starves_us = NEVER;
		if (device_is_primed(device) && device_is_driven(device)) {
			tally(TALLY_STARVED);
			trip(device);
		}
	}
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
		flags |= device->tripped || (device->unpowered && !device->model->hides_mains)
		                 ? 0
		                 : FLAG_READY;
	else if (!turns(motion))
		flags |= FLAG_READY |
		         (unsigned)(motion == SIGNAL_HEAT ? FLAG_HEATING : FLAG_HOLDING);
	else if (device->phase == MOTOR_DECELERATING)
		flags |= FLAG_RUNNING | FLAG_STOPPING;
	else if (motion == SIGNAL_JOG_FORWARD || motion == SIGNAL_JOG_REVERSE)
		flags |= FLAG_RUNNING | FLAG_JOGGING;
	else
		flags |= FLAG_RUNNING | (device->phase == MOTOR_AT_SPEED ? FLAG_AT_SPEED : 0U);
	if (flags & FLAG_RUNNING && device->model->is_ready_while_running)
		flags |= FLAG_READY;
	return flags & device->model->flags;
}

static void obey(struct device *device, const struct effect *effect, enum ailment ailment)
{
	if (effect->holds_reset)
		device->reset_us = run.now_us;
	device->control = effect->control;
	if (device->model->watchdog_ms)
		device->starves_us = run.now_us + device->model->watchdog_ms * MS;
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
	if (effect->trips)
		trip(device);
	if (effect->disables)
		device->prepared_us = NEVER;
	if (effect->prepares && !device->tripped)
		device->prepared_us =
			time_earlier(device->prepared_us, run.now_us + device->lag_us / 8);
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

static bool is_of_bits(uint8_t function)
{
	return function <= 2 || function == 5 || function == 15;
}

/* Only the first register of a longer write is kept, since none of those matters here. */
static uint16_t value_of(const uint8_t *write)
{
	if (is_of_bits(write[0]))
		return write[write[0] == 15 ? 6 : 3] & 1;
	return word_at(write + (write[0] == 16 ? 6 : 3));
}

static size_t serve_read(const struct device *device, uint8_t *reply, struct exchange *exchange)
{
	const unsigned count = exchange->count;
	const bool of_bits = is_of_bits(reply[0]);
	const size_t size = of_bits ? (count + 7) / 8 : 2 * count;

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
	const bool is_setting = address < COIL(0) && model != &model_pstx;
	uint16_t value = value_of(request);

	memcpy(reply, request, 5);

	if (exchange->is_command) {
		if (is_kept)
			obey(device, &exchange->effect, exchange->ailment);
		return 5;
	}
	if (exchange->ailment == AILMENT_CLAMPING && address != model->outputs[OUTPUT_RELAY_1] &&
	    is_setting && value > limit) {
		value = limit;
		exchange->is_clamped = device_setting(device, address) != limit;
	}
	/* Some starters reply with the value that they took. */
	if (request[0] == 6 && device->unit % 2)
		put_word(reply + 3, value);
	if (is_kept && is_setting)
		device->settings[address % DEVICE_SETTINGS] = value;
	return 5;
}

void device_overhear(const struct device *device, const uint8_t *request, struct exchange *exchange)
{
	const uint8_t function = request[0];
	const uint16_t address = word_at(request + 1);
	const bool writes = function > 4;

	*exchange = (struct exchange){ .writes = writes,
		                       .address = is_of_bits(function) ? COIL(address)
		                                  : function == 4      ? INPUT(address)
		                                                       : address,
		                       .count = writes ? 0 : word_at(request + 3),
		                       .was_driven = device_is_driven(device),
		                       .control_before = device->control,
		                       .ailment = AILMENT_DEAD,
		                       .reply = REPLY_NONE };
	exchange->reads_status = device->model->status - exchange->address < exchange->count;
	exchange->is_command =
		writes && device->model->interpret(device, exchange->address, value_of(request),
	                                           &exchange->effect);
}

size_t device_serve(struct device *device, const uint8_t *request, uint8_t *reply,
                    struct exchange *exchange)
{
	const uint8_t function = request[0];
	const bool writes = function > 4;
	size_t size = 0;

	device_overhear(device, request, exchange);
	exchange->ailment = AILMENT_NONE;
	exchange->reply = REPLY_IN_TIME;
	if (device->ailment && (writes || device->ailment < AILMENT_BUSY_WRITING) &&
	    chance(device->percent)) {
		exchange->ailment = device->ailment;
		exchange->exception = exception_for(device, device->ailment);
		tally(ailments[device->ailment].tally);
	}
	reply[0] = function;
	if (!writes)
		size = serve_read(device, reply, exchange);
	else if (function == 5 || function == 6 || function == 15 || function == 16)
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
	device->prepared_us = NEVER;
	device_fall_ill(device, AILMENT_DEAD, 100, REBOOT_US);
	device->rebooting = true;
}

void device_heal(struct device *device)
{
	const bool was_hindered = device->tripped || device->unpowered;

	if (was_hindered || device->local)
		TRACE(device->place, "starter:  is reset, powered and in remote");
	device->tripped = device->unpowered = false;
	if (was_hindered && device->model->runs_by_level && !device->rebooting)
		meet_run_bit(device);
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
		trip(device);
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
