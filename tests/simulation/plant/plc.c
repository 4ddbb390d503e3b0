#include "simulation/plant/plc.h"

#include "simulation/host.h"
#include "time/compare.h"

#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#define HINDRANCES                                                                            \
	(BIT(SIGNAL_STOP) | BIT(SIGNAL_QUICK) | BIT(SIGNAL_USER_TRIP) | BIT(SIGNAL_MONITOR) | \
	 BIT(SIGNAL_RESET) | BIT(SIGNAL_SET_2) | BIT(SIGNAL_OWN_SPEED))

static void fill(uint8_t *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		bytes[i] = (uint8_t)below(chance(60) ? 4 : 256);
}

static void send(struct plc *plc, unsigned message, const uint8_t *data, size_t size)
{
	struct dn_frame frame = { GROUP_2(plc->view->mac_id, message), (uint8_t)size, { 0 } };

	memcpy(frame.data, data, size);
	host_send(&frame);
}

/* An explicit message has a header before each fragment. Now and then one is lost or doubled. */
static void send_message(struct plc *plc, unsigned message, const uint8_t *data, size_t size)
{
	const size_t header = message == 4;
	const bool whole = header + size <= DN_FRAME_DATA;
	const size_t head = header + !whole;
	uint8_t bytes[DN_FRAME_DATA] = { (uint8_t)(plc->view->master | (whole ? 0 : 0x80)) };
	size_t sent = 0;

	for (uint8_t count = 0; count == 0 || sent < size; count++) {
		const size_t part = (size_t)MIN(size - sent, DN_FRAME_DATA - head);
		const unsigned luck = whole ? 99 : below(200);

		if (!whole)
			bytes[header] =
				(uint8_t)(count ? (sent + part < size ? 0x40 : 0x80) | count : 0);
		memcpy(bytes + head, data + sent, part);
		sent += part;
		if (luck != 0)
			send(plc, message, bytes, head + part);
		if (luck == 1)
			send(plc, message, bytes, head + part);
	}
}

static void request(struct plc *plc, uint8_t service, struct path path, const uint8_t *data,
                    size_t size)
{
	uint8_t body[6 + MAX_DATA] = { service, (uint8_t)path.class_id };
	size_t head = 1 + plc->view->class_size;

	body[head] = (uint8_t)path.instance;
	head += plc->view->instance_size;
	if (path.attribute)
		body[head++] = path.attribute;
	if (size > 0)
		memcpy(body + head, data, size);
	send_message(plc, 4, body, head + size);
}

static void set(struct plc *plc, struct path path, unsigned value, size_t size)
{
	request(plc, 0x10, path, (const uint8_t[]){ (uint8_t)value, (uint8_t)(value >> 8) }, size);
}

static const struct layout *any_of(const struct layout *layouts)
{
	size_t count = 0;

	while (layouts[count].size > 0)
		count++;
	return &layouts[below(count)];
}

/* Motions come and go, while what hinders them soon goes. */
static void change_signals(struct plc *plc, const struct layout *layout)
{
	size_t count = 0;

	while (layout->fields[count].signal)
		count++;
	if (chance(60))
		plc->signals &= ~HINDRANCES;
	if (chance(50))
		plc->signals ^= BIT(layout->fields[0].signal);
	else if (chance(70))
		plc->signals ^= BIT(layout->fields[below(count)].signal);
	else if (chance(70))
		plc->signals &= BIT(SIGNAL_RUN);
	else
		plc->signals = (unsigned)roll();
}

static void send_outputs(struct plc *plc)
{
	const struct layout *layout = plc->view->links[LINK_POLL].consumed;
	uint8_t data[MAX_DATA];

	memcpy(data, plc->other_bits, sizeof(data));
	if (layout)
		layout_encode(layout, plc->signals, data);
	send_message(plc, 5, data, layout ? layout->size : 0);
}

/* One strobe has a bit for every node. */
static void send_strobe(struct plc *plc, size_t size)
{
	struct dn_frame frame = { GROUP_2(plc->view->master, 0), (uint8_t)size, { 0 } };
	const uint64_t own = UINT64_C(1) << plc->view->mac_id;

	*plc->strobe_bits = plc->strobe_bit ? *plc->strobe_bits | own : *plc->strobe_bits & ~own;
	for (size_t i = 0; i < size; i++)
		frame.data[i] = (uint8_t)(*plc->strobe_bits >> 8 * i);
	host_send(&frame);
}

static void scan(struct plc *plc)
{
	if (plc->view->links[LINK_POLL].state != LINK_ABSENT)
		send_outputs(plc);
	if (plc->view->links[LINK_STROBE].state != LINK_ABSENT)
		send_strobe(plc, 8);
	if (plc->view->links[LINK_CHANGE].state != LINK_ABSENT)
		send(plc, 2, plc->other_bits, 0);
}

static void command(struct plc *plc)
{
	if (plc->view->links[LINK_STROBE].state != LINK_ABSENT && chance(40))
		plc->strobe_bit = chance(70);
	else if (plc->view->links[LINK_POLL].consumed)
		change_signals(plc, plc->view->links[LINK_POLL].consumed);
	scan(plc);
}

static void scribble(struct plc *plc)
{
	memset(plc->other_bits, 0, sizeof(plc->other_bits));
	if (chance(60))
		fill(plc->other_bits, sizeof(plc->other_bits));
	scan(plc);
}

static void idle(struct plc *plc)
{
	if (plc->view->links[LINK_STROBE].state != LINK_ABSENT && chance(40))
		send_strobe(plc, 0);
	else
		send(plc, 5, (const uint8_t[]){ 0x3F }, chance(20));
}

static void allocate(struct plc *plc, uint8_t choice)
{
	const uint8_t mac_id = plc->view->allocation ? plc->view->master : (uint8_t)below(3);

	send(plc, 6, (const uint8_t[]){ mac_id, 0x4B, 0x03, 0x01, choice, mac_id }, 6);
}

static void set_path(struct plc *plc, enum instance instance, uint8_t attribute,
                     const struct layout *layouts)
{
	const struct path path = { 0x05, (uint16_t)instance, attribute };
	const uint8_t assembly = (uint8_t)any_of(layouts)->path.instance;
	char symbol[4];

	snprintf(symbol, sizeof(symbol), "b%02X", assembly);
	if (chance(15))
		request(plc, 0x10, path, NULL, 0);
	else if (chance(30))
		request(plc, 0x10, path, (const uint8_t *)symbol, 3);
	else if (chance(30))
		request(plc, 0x10, path, (const uint8_t[]){ 0x20, 4, 0x25, assembly, 0, 0x30, 3 },
		        7);
	else
		request(plc, 0x10, path, (const uint8_t[]){ 0x20, 4, 0x24, assembly, 0x30, 3 }, 6);
}

static void configure(struct plc *plc, enum instance instance)
{
	static const unsigned rates_ms[] = { 0, 25, 100, 100, 250, 250, 1000 };

	if (plc->scan_ms) {
		set(plc, (struct path){ 0x05, (uint16_t)instance, 9 }, 2 * plc->scan_ms, 2);
		return;
	}
	if (chance(40))
		set_path(plc, instance, 16, plc->dialect->outputs);
	if (chance(40))
		set_path(plc, instance, 14, plc->dialect->inputs);
	if (chance(50))
		set(plc, (struct path){ 0x05, (uint16_t)instance, 12 }, below(4), 1);
	set(plc, (struct path){ 0x05, (uint16_t)instance, 9 }, PICK(rates_ms), 2);
}

static void connect(struct plc *plc)
{
	if (!host_bring_on_line(plc->device->place.bay))
		return;
	if (plc->choice & ~plc->view->allocation)
		allocate(plc, plc->choice & (uint8_t)~plc->view->allocation);
	for (enum instance instance = LINK_POLL; instance < LINK_END; instance++) {
		if (plc->view->links[instance].state == LINK_TIMED_OUT && chance(50))
			request(plc, 0x05, (struct path){ 0x05, (uint16_t)instance, 0 }, NULL, 0);
		else if (plc->view->links[instance].state == LINK_TIMED_OUT)
			allocate(plc, (uint8_t)(plc->view->allocation &
			                        (instance == LINK_STROBE ? 0x04 : 0x72)));
		if (plc->view->links[instance].state == LINK_CONFIGURING && chance(90))
			configure(plc, instance);
	}
}

static void reconfigure(struct plc *plc)
{
	if (chance(30))
		allocate(plc, (uint8_t)below(128));
	else
		configure(plc, LINK_EXPLICIT + below(4));
}

static void release(struct plc *plc)
{
	const uint8_t choice = (uint8_t)(plc->view->allocation & (chance(30) ? 0xFF : roll()));

	if (chance(50))
		send(plc, 6, (const uint8_t[]){ plc->view->master, 0x4C, 0x03, 0x01, choice }, 5);
	else if (chance(80))
		request(plc, 0x4C, (struct path){ 0x03, 1, 0 }, &choice, 1);
	else
		request(plc, 0x05, (struct path){ 0x05, (uint16_t)below(5), 0 }, NULL, 0);
}

static void write_output(struct plc *plc)
{
	const struct layout *layout = any_of(plc->dialect->outputs);
	uint8_t data[MAX_DATA] = { 0 };

	if (chance(80))
		change_signals(plc, layout);
	layout_encode(layout, plc->signals, data);
	request(plc, 0x10, layout->path, data, layout->size);
}

static void use_profile(struct plc *plc)
{
	const struct dialect *dialect = plc->dialect;
	const struct path switches[] = { dialect->sync, dialect->sync, dialect->sync,
		                         dialect->freeze, dialect->clear };
	const struct path path = PICK(switches);

	if (path.class_id)
		set(plc, path, chance(60), 1);
	else if (dialect->rated_current.class_id && chance(30))
		set(plc, dialect->rated_current, 10 + below(2000), 2);
	else if (dialect->fault_mode.class_id && chance(10))
		set(plc, dialect->fault_mode, 1 + chance(70), 1);
	else if (dialect->stop_service.class_id && chance(30))
		request(plc, 0x05, dialect->stop_service, NULL, 0);
	else
		request(plc, 0x0E, any_of(dialect->inputs)->path, NULL, 0);
}

static void reset_node(struct plc *plc)
{
	if (chance(70))
		request(plc, 0x05, (struct path){ 0x01, 1, 0 }, (const uint8_t[]){ 1 }, below(2));
	else
		set(plc, (struct path){ 0x03, 1, 1 }, chance(50) ? below(64) : plc->view->mac_id,
		    1);
}

static void ask_anything(struct plc *plc)
{
	static const uint8_t services[] = { 0x0E, 0x0E, 0x10, 0x10, 0x10, 0x01, 0x05, 0x32, 0x4B };
	static const uint8_t classes[] = { 0x01, 0x03, 0x04, 0x05, 0x09, 0x0F, 0x28, 0x29,
		                           0x2B, 0x2C, 0x2D, 0x64, 0xB9, 0xC5, 0xC6, 0xC7 };
	const uint8_t service = PICK(services);
	struct path path = { PICK(classes), 1, 0 };
	uint8_t data[4];

	if (path.class_id == 0x0F || chance(20))
		path.instance = (uint16_t)below(chance(50) ? 5 : 160);
	if (service == 0x0E || service == 0x10)
		path.attribute = (uint8_t)(1 + below(chance(50) ? 5 : 64));
	for (size_t i = 0; i < COUNT(plc->dialect->choices); i++)
		if (same_path(plc->dialect->choices[i], path))
			return;
	fill(data, sizeof(data));
	request(plc, service, path, data, below(service == 0x10 ? 3 : 2));
}

static void send_garbage(struct plc *plc)
{
	struct dn_frame frame = { GROUP_2(plc->view->mac_id, below(7)), 0, { 0 } };

	if (chance(20))
		frame.id = (uint16_t)below(0x800);
	frame.size = (uint8_t)below(9);
	fill(frame.data, frame.size);
	if (chance(50))
		frame.data[0] = (uint8_t)(plc->view->master | below(4) << 6);
	host_send(&frame);
}

static void break_bus(struct plc *plc)
{
	if (chance(40))
		send(plc, 7, (const uint8_t[]){ chance(80) ? 0x80 : 0, 1, 0, 2, 0, 0, 0 }, 7);
	else if (below(host_node_count()) == 0)
		host_break_bus(chance(50));
}

static void wait_us(struct plc *plc, uint64_t duration_us)
{
	plc->next_us = time_later(plc->next_us, run.now_us + duration_us);
}

static void fall_quiet(struct plc *plc)
{
	wait_us(plc, below(chance(plc->scan_ms ? 30 : 90) ? 1200 * MS : 11000 * MS));
}

static void disturb(struct plc *plc)
{
	if (plc->network && below(2 + host_node_count()) == 0)
		network_lay_ambush(plc->network, chance(70) ? AIM_AT_ANY : AIM_AT_WRITE);
	else if (run.now_us >= plc->isolated_until_us)
		device_disturb(plc->device);
	host_starter_changed(plc->device->place.bay);
}

static void heal(struct plc *plc)
{
	if (run.now_us >= plc->isolated_until_us)
		device_heal(plc->device);
	host_starter_changed(plc->device->place.bay);
}

/* The start must wait behind the stop, perhaps for too long. */
static void restart_while_refused(struct plc *plc)
{
	const uint64_t duration_us = (1800 + below(500)) * MS;

	device_fall_ill(plc->device, chance(50) ? AILMENT_REFUSING : AILMENT_BUSY_WRITING, 100,
	                duration_us);
	plc->signals = 0;
	scan(plc);
	plc->signals = BIT(SIGNAL_RUN);
}

static void press_a_key(struct plc *plc)
{
	const struct layout *layout = plc->dialect->outputs;
	const unsigned motions = layout_signals(layout) & MOTIONS & (unsigned)roll();

	if (device_is_driven(plc->device))
		device_press_stop(plc->device);
	else if (motions && plc->device->model->flags & FLAG_HEATING)
		device_press_start(plc->device, first_signal(motions));
	else
		device_press_start(plc->device, SIGNAL_RUN);
	host_starter_changed(plc->device->place.bay);
}

static void ask_for_stop(struct plc *plc)
{
	plc->signals &= ~MOTIONS;
	plc->signals |= chance(70) ? BIT(SIGNAL_STOP) : 0;
	scan(plc);
}

static void call_operator(struct plc *plc)
{
	host_stop_motor(plc->device->place.bay);
}

/* A steady PLC then says nothing new until the gateway's deadlines have passed. */
static void be_patient(struct plc *plc, uint64_t duration_us)
{
	plc->step_us = run.now_us + duration_us + below(10 * SECOND);
	if (plc->scan_ms)
		plc->mood_ends_us = time_later(plc->mood_ends_us, plc->step_us);
}

static void spoil_writes(struct plc *plc)
{
	const enum ailment ailment =
		AILMENT_BUSY_WRITING + below(AILMENT_COUNT - AILMENT_BUSY_WRITING);
	const uint64_t duration_us = chance(50) ? 300 * MS : below(30 * SECOND);

	if (run.now_us < plc->isolated_until_us)
		return;
	device_fall_ill(plc->device, ailment, 100, duration_us);
	be_patient(plc, duration_us);
}

static void turn_round(struct plc *plc)
{
	const unsigned signals = layout_signals(plc->view->links[LINK_POLL].consumed);

	if (signals & BIT(SIGNAL_REVERSE) && chance(70))
		plc->signals ^= chance(50) ? RUNS : BIT(SIGNAL_REVERSE);
	else if (signals & BIT(SIGNAL_FORWARD) && chance(70))
		plc->signals ^= BIT(SIGNAL_FORWARD + below(2));
	else
		plc->other_bits[3] ^= 0xFF;
	if (chance(30))
		spoil_writes(plc);
	scan(plc);
}

static void change_outputs(struct plc *plc)
{
	spoil_writes(plc);
	plc->signals ^= (unsigned)roll() & OUTPUTS;
	plc->other_bits[2] = (uint8_t)below(256);
	plc->other_bits[3] = (uint8_t)below(16);
	scan(plc);
	if (!plc->dialect->rated_current.class_id)
		return;
	connect(plc);
	set(plc, plc->dialect->rated_current, 10 + below(3000), 2);
}

/* The connection goes while the motor is still on its way to rest, and comes back with Run held. */
static void stop_by_key_and_leave(struct plc *plc)
{
	device_press_stop(plc->device);
	host_starter_changed(plc->device->place.bay);
	plc->next_blow = chance(50) ? idle : release;
}

static void lose_outputs(struct plc *plc)
{
	if (!(plc->signals & OUTPUTS) || !plc->device->model->outputs[OUTPUT_REFERENCE])
		return;
	device_lose_outputs(plc->device);
	host_starter_changed(plc->device->place.bay);
	be_patient(plc, 20 * SECOND);
}

static void strike(struct plc *plc)
{
	static void (*const blows[])(struct plc * plc) = { break_bus,      break_bus,
		                                           break_bus,      fall_quiet,
		                                           fall_quiet,     release,
		                                           idle,           ask_for_stop,
		                                           ask_for_stop,   command,
		                                           disturb,        press_a_key,
		                                           scribble,       restart_while_refused,
		                                           call_operator,  change_outputs,
		                                           change_outputs, stop_by_key_and_leave,
		                                           lose_outputs,   turn_round,
		                                           turn_round };

	if (chance(15))
		press_a_key(plc);
	else if (chance(50))
		disturb(plc);
	PICK(blows)(plc);
}

/* Mostly Run, with any relays. */
static unsigned choose_command(const struct plc *plc)
{
	const struct layout *layout = plc->view->links[LINK_POLL].consumed;
	const unsigned random = (unsigned)roll();
	const unsigned others =
		layout_signals(layout) & MOTIONS & ~(BIT(1 + below(SIGNAL_STOP)) - 1);

	return (others && chance(40) ? BIT(first_signal(others)) : BIT(SIGNAL_RUN)) |
	       (random & OUTPUTS);
}

static void spoil_start(struct plc *plc)
{
	static const enum ailment ailments[] = { AILMENT_MUTE, AILMENT_DISOBEDIENT,
		                                 AILMENT_FORGETFUL, AILMENT_ACKNOWLEDGING };
	const uint64_t duration_us = below(5 * SECOND);

	device_fall_ill(plc->device, PICK(ailments), 100, duration_us);
}

/* Does what a careful engineer would to get the motor running, which may not be enough. */
static void follow_program(struct plc *plc)
{
	switch (plc->step++) {
	case 0:
		if (chance(80))
			heal(plc);
		plc->strobe_bit = true;
		plc->signals = 0;
		break;
	case 1:
		plc->signals = chance(80) ? BIT(SIGNAL_RESET) : 0;
		break;
	case 2:
		plc->signals = 0;
		if (chance(15))
			disturb(plc);
		else if (chance(10))
			spoil_start(plc);
		else if (plc->network && below(3 + host_node_count()) == 0)
			network_lay_ambush(plc->network, AIM_AT_START);
		break;
	case 3:
		plc->signals = chance(90) ? choose_command(plc) : 0;
		break;
	case 4:
		strike(plc);
		break;
	default:
		if (chance(30))
			strike(plc);
		else
			plc->step = 0;
	}
	plc->step_us = time_later(plc->step_us,
	                          run.now_us + below(plc->step < 4 ? 400 * MS : plc->hold_us));
}

static void scan_steadily(struct plc *plc)
{
	const struct link *poll = &plc->view->links[LINK_POLL];

	wait_us(plc, plc->scan_ms * MS);
	if (poll->state != LINK_ESTABLISHED)
		connect(plc);
	if (plc->next_blow && chance(30)) {
		void (*const blow)(struct plc * plc) = plc->next_blow;

		plc->next_blow = NULL;
		blow(plc);
	} else if (run.now_us >= plc->step_us && poll->state == LINK_ESTABLISHED) {
		follow_program(plc);
	} else {
		scan(plc);
	}
}

/* A mood leaves out about half of those that are optional, so that the rest go deep. */
static const struct deed {
	void (*act)(struct plc *plc);
	unsigned weight;
	bool optional;
} deeds[] = {
	{ scan, 60, false },        { command, 40, false },    { connect, 16, false },
	{ heal, 4, false },         { scribble, 6, true },     { idle, 8, true },
	{ write_output, 30, true }, { use_profile, 16, true }, { ask_anything, 16, true },
	{ send_garbage, 16, true }, { reconfigure, 3, true },  { release, 5, true },
	{ reset_node, 1, true },    { break_bus, 4, true },    { fall_quiet, 3, true },
	{ strike, 2, true },        { disturb, 10, true },
};

static void act_wildly(struct plc *plc)
{
	unsigned deed;

	do
		deed = below(COUNT(deeds));
	while (plc->left_out >> deed & 1 || below(60) >= deeds[deed].weight);
	deeds[deed].act(plc);
	if (chance(70))
		wait_us(plc, below(chance(50) ? 2 * MS : plc->hold_us / 50));
}

static void change_mood(struct plc *plc)
{
	static const uint8_t choices[] = { 0x01, 0x01, 0x03, 0x03, 0x03, 0x03, 0x07, 0x07,
		                           0x05, 0x11, 0x13, 0x21, 0x27, 0x51, 0x63 };
	static const unsigned periods_ms[] = { 40, 90, 200, 450 };
	static const unsigned holds_s[] = { 2, 2, 6, 6, 20 };
	const bool is_crowded = host_node_count() > 8;
	const bool is_wild = below(2 + host_node_count()) < 2;
	const uint8_t allocation = plc->view->allocation;

	plc->hold_us = PICK(holds_s) * SECOND * (is_crowded ? 4 : 1);
	plc->scan_ms = is_wild ? 0 : is_crowded ? 450 : PICK(periods_ms);
	plc->mood_ends_us = run.now_us + below((is_wild ? 1 : 6) * plc->hold_us);
	plc->choice = is_wild ? PICK(choices) : 0x03;
	plc->step = plc->left_out = 0;
	plc->step_us = 0;
	plc->next_blow = NULL;
	for (unsigned i = 0; i < COUNT(deeds); i++)
		plc->left_out |= (unsigned)(deeds[i].optional && chance(45)) << i;
	/* A steady scanner sets its own rate. */
	if (allocation & ~(is_wild ? plc->choice : 0))
		send(plc, 6,
		     (const uint8_t[]){ plc->view->master, 0x4C, 0x03, 0x01,
		                        is_wild ? allocation & (uint8_t)~plc->choice : allocation },
		     5);
}

void plc_act(struct plc *plc)
{
	if (run.now_us >= plc->mood_ends_us)
		change_mood(plc);
	if (plc->scan_ms)
		scan_steadily(plc);
	else
		act_wildly(plc);
}

size_t plc_stale_start(const struct plc *plc, struct dn_frame frames[2])
{
	const struct layout *layout = plc->view->links[LINK_POLL].consumed;

	if (!layout || layout->size > DN_FRAME_DATA)
		return 0;
	for (size_t i = 0; i < 2; i++) {
		frames[i] = (struct dn_frame){ GROUP_2(plc->view->mac_id, 5), layout->size, { 0 } };
		layout_encode(layout, i ? BIT(SIGNAL_RUN) : 0, frames[i].data);
	}
	return 2;
}
