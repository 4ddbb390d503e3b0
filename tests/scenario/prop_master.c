#include "scenario/prop_master.h"

#include "scenario/prop_gateway.h"
#include "scenario/prop_wire.h"

#include <stdio.h>
#include <string.h>

#define HINDRANCES                                                                     \
	(PROP_BIT(SIGNAL_STOP) | PROP_BIT(SIGNAL_QUICK) | PROP_BIT(SIGNAL_USER_TRIP) | \
	 PROP_BIT(SIGNAL_MONITOR) | PROP_BIT(SIGNAL_RESET) | PROP_BIT(SIGNAL_SET_2))

static struct master {
	unsigned signals; /* they outlast a connection, as a PLC's do */
	bool strobe_bit;
	uint8_t other_bits[PROP_MAX_DATA];
	uint8_t choice; /* what it likes to allocate */
	unsigned events_left;
} master;

static const struct prop_view *const view = &prop_view;
static const struct prop_link *const links = prop_view.links;

static void fill(uint8_t *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		bytes[i] = (uint8_t)prop_below(prop_chance(60) ? 4 : 256);
}

static void send(unsigned message, const uint8_t *data, size_t size)
{
	struct dn_frame frame = { PROP_GROUP_2(view->mac_id, message), (uint8_t)size, { 0 } };

	memcpy(frame.data, data, size);
	prop_gateway_send(&frame);
}

/* An explicit message has a header before each fragment. Now and then one is lost or doubled. */
static void send_message(unsigned message, const uint8_t *data, size_t size)
{
	const size_t header = message == 4;
	const bool whole = header + size <= DN_FRAME_DATA;
	const size_t head = header + !whole;
	uint8_t bytes[DN_FRAME_DATA] = { (uint8_t)(view->master | (whole ? 0 : 0x80)) };
	size_t sent = 0;

	for (uint8_t count = 0; count == 0 || sent < size; count++) {
		const size_t part = (size_t)prop_earlier(size - sent, DN_FRAME_DATA - head);
		const unsigned luck = whole ? 99 : prop_below(200);

		if (!whole)
			bytes[header] = count ? (sent + part < size ? 0x40 : 0x80) | count : 0;
		memcpy(bytes + head, data + sent, part);
		sent += part;
		if (luck != 0)
			send(message, bytes, head + part);
		if (luck == 1)
			send(message, bytes, head + part);
	}
}

static void request(uint8_t service, struct prop_path path, const uint8_t *data, size_t size)
{
	uint8_t body[6 + PROP_MAX_DATA] = { service, (uint8_t)path.class_id };
	size_t head = 1 + view->class_size;

	body[head] = (uint8_t)path.instance;
	head += view->instance_size;
	if (path.attribute)
		body[head++] = path.attribute;
	if (size > 0)
		memcpy(body + head, data, size);
	send_message(4, body, head + size);
}

static void set(struct prop_path path, unsigned value, size_t size)
{
	request(0x10, path, (const uint8_t[]){ (uint8_t)value, (uint8_t)(value >> 8) }, size);
}

static const struct prop_layout *any_of(const struct prop_layout *layouts)
{
	size_t count = 0;

	while (layouts[count].size > 0)
		count++;
	return &layouts[prop_below(count)];
}

/* Motions come and go, while what hinders them soon goes. */
static void change_signals(const struct prop_layout *layout)
{
	size_t count = 0;

	while (layout->fields[count].signal)
		count++;
	if (prop_chance(60))
		master.signals &= ~HINDRANCES;
	if (prop_chance(50))
		master.signals ^= PROP_BIT(layout->fields[0].signal);
	else if (prop_chance(70))
		master.signals ^= PROP_BIT(layout->fields[prop_below(count)].signal);
	else if (prop_chance(70))
		master.signals &= PROP_BIT(SIGNAL_RUN);
	else
		master.signals = (unsigned)prop_random();
}

static void send_outputs(void)
{
	const struct prop_layout *layout = links[LINK_POLL].consumed;
	uint8_t data[PROP_MAX_DATA];

	memcpy(data, master.other_bits, sizeof(data));
	if (layout)
		prop_encode(layout, master.signals, data);
	send_message(5, data, layout ? layout->size : 0);
}

static void send_strobe(size_t size)
{
	struct dn_frame frame = { PROP_GROUP_2(view->master, 0), (uint8_t)size, { 0 } };

	fill(frame.data, size);
	frame.data[view->mac_id / 8] &= (uint8_t) ~(1 << view->mac_id % 8);
	frame.data[view->mac_id / 8] |= (uint8_t)(master.strobe_bit << view->mac_id % 8);
	prop_gateway_send(&frame);
}

static void scan(void)
{
	if (links[LINK_POLL].state != LINK_ABSENT)
		send_outputs();
	if (links[LINK_STROBE].state != LINK_ABSENT)
		send_strobe(8);
	if (links[LINK_CHANGE].state != LINK_ABSENT)
		send(2, master.other_bits, 0);
}

static void command(void)
{
	if (links[LINK_STROBE].state != LINK_ABSENT && prop_chance(40))
		master.strobe_bit = prop_chance(70);
	else if (links[LINK_POLL].consumed)
		change_signals(links[LINK_POLL].consumed);
	scan();
}

static void scribble(void)
{
	memset(master.other_bits, 0, sizeof(master.other_bits));
	if (prop_chance(60))
		fill(master.other_bits, sizeof(master.other_bits));
	scan();
}

static void idle(void)
{
	if (links[LINK_STROBE].state != LINK_ABSENT && prop_chance(40))
		send_strobe(0);
	else
		send(5, (const uint8_t[]){ 0x3F }, prop_chance(20));
}

static void allocate(uint8_t choice)
{
	const uint8_t mac_id = view->allocation ? view->master : (uint8_t)prop_below(3);

	send(6, (const uint8_t[]){ mac_id, 0x4B, 0x03, 0x01, choice, mac_id }, 6);
}

static void set_path(enum prop_instance instance, uint8_t attribute,
                     const struct prop_layout *layouts)
{
	const struct prop_path path = { 0x05, instance, attribute };
	const uint8_t assembly = (uint8_t)any_of(layouts)->path.instance;
	char symbol[4];

	snprintf(symbol, sizeof(symbol), "b%02X", assembly);
	if (prop_chance(15))
		request(0x10, path, NULL, 0);
	else if (prop_chance(30))
		request(0x10, path, (const uint8_t *)symbol, 3);
	else if (prop_chance(30))
		request(0x10, path, (const uint8_t[]){ 0x20, 4, 0x25, assembly, 0, 0x30, 3 }, 7);
	else
		request(0x10, path, (const uint8_t[]){ 0x20, 4, 0x24, assembly, 0x30, 3 }, 6);
}

static void configure(enum prop_instance instance)
{
	static const unsigned rates_ms[] = { 0, 25, 100, 100, 250, 250, 1000 };

	if (prop_chance(40))
		set_path(instance, 16, view->dialect->outputs);
	if (prop_chance(40))
		set_path(instance, 14, view->dialect->inputs);
	if (prop_chance(50))
		set((struct prop_path){ 0x05, instance, 12 }, prop_below(4), 1);
	set((struct prop_path){ 0x05, instance, 9 }, PROP_PICK(rates_ms), 2);
}

static void connect(void)
{
	const enum dn_state state = prop_gateway_state();

	if (state != DN_ON_LINE && state != DN_CHECKING) {
		prop_gateway_bus(DN_BUS_DOWN);
		prop_gateway_bus(DN_BUS_UP);
	}
	if (prop_gateway_state() == DN_CHECKING)
		prop_gateway_wait(2000 * PROP_MS);
	if (master.choice & ~view->allocation)
		allocate(master.choice & (uint8_t)~view->allocation);
	for (enum prop_instance instance = LINK_POLL; instance < LINK_END; instance++) {
		if (links[instance].state == LINK_TIMED_OUT && prop_chance(50))
			request(0x05, (struct prop_path){ 0x05, instance, 0 }, NULL, 0);
		else if (links[instance].state == LINK_TIMED_OUT)
			allocate(view->allocation & (instance == LINK_STROBE ? 0x04 : 0x72));
		if (links[instance].state == LINK_CONFIGURING && prop_chance(90))
			configure(instance);
	}
}

static void reconfigure(void)
{
	if (prop_chance(30))
		allocate((uint8_t)prop_below(128));
	else
		configure(LINK_EXPLICIT + prop_below(4));
}

static void release(void)
{
	const uint8_t choice = view->allocation & (uint8_t)(prop_chance(30) ? 0xFF : prop_random());

	if (prop_chance(50))
		send(6, (const uint8_t[]){ view->master, 0x4C, 0x03, 0x01, choice }, 5);
	else if (prop_chance(80))
		request(0x4C, (struct prop_path){ 0x03, 1, 0 }, &choice, 1);
	else
		request(0x05, (struct prop_path){ 0x05, (uint16_t)prop_below(5), 0 }, NULL, 0);
}

static void write_output(void)
{
	const struct prop_layout *layout = any_of(view->dialect->outputs);
	uint8_t data[PROP_MAX_DATA] = { 0 };

	if (prop_chance(80))
		change_signals(layout);
	prop_encode(layout, master.signals, data);
	request(0x10, layout->path, data, layout->size);
}

static void use_profile(void)
{
	const struct prop_dialect *dialect = view->dialect;
	const struct prop_path switches[] = { dialect->sync, dialect->sync, dialect->sync,
		                              dialect->freeze, dialect->clear };
	const struct prop_path path = PROP_PICK(switches);

	if (path.class_id)
		set(path, prop_chance(60), 1);
	else if (dialect->fault_mode.class_id && prop_chance(10))
		set(dialect->fault_mode, 1 + prop_chance(70), 1);
	else if (dialect->stop_service.class_id && prop_chance(30))
		request(0x05, dialect->stop_service, NULL, 0);
	else
		request(0x0E, any_of(dialect->inputs)->path, NULL, 0);
}

static void reset_node(void)
{
	if (prop_chance(70))
		request(0x05, (struct prop_path){ 0x01, 1, 0 }, (const uint8_t[]){ 1 },
		        prop_below(2));
	else
		set((struct prop_path){ 0x03, 1, 1 }, prop_below(64), 1);
}

static void ask_anything(void)
{
	static const uint8_t services[] = { 0x0E, 0x0E, 0x10, 0x10, 0x10, 0x01, 0x05, 0x32, 0x4B };
	static const uint8_t classes[] = { 0x01, 0x03, 0x04, 0x05, 0x09, 0x0F, 0x28, 0x29,
		                           0x2B, 0x2C, 0x2D, 0x64, 0xB9, 0xC5, 0xC6, 0xC7 };
	const uint8_t service = PROP_PICK(services);
	struct prop_path path = { PROP_PICK(classes), 1, 0 };
	uint8_t data[4];

	if (path.class_id == 0x0F || prop_chance(20))
		path.instance = (uint16_t)prop_below(prop_chance(50) ? 5 : 160);
	if (service == 0x0E || service == 0x10)
		path.attribute = (uint8_t)(1 + prop_below(prop_chance(50) ? 5 : 64));
	fill(data, sizeof(data));
	request(service, path, data, prop_below(service == 0x10 ? 3 : 2));
}

static void send_garbage(void)
{
	struct dn_frame frame = { PROP_GROUP_2(view->mac_id, prop_below(7)), 0, { 0 } };

	if (prop_chance(20))
		frame.id = (uint16_t)prop_below(0x800);
	frame.size = (uint8_t)prop_below(9);
	fill(frame.data, frame.size);
	if (prop_chance(50))
		frame.data[0] = (uint8_t)(view->master | prop_below(4) << 6);
	prop_gateway_send(&frame);
}

static void break_bus(void)
{
	if (prop_chance(40))
		send(7, (const uint8_t[]){ prop_chance(80) ? 0x80 : 0, 1, 0, 2, 0, 0, 0 }, 7);
	else
		prop_gateway_bus(prop_chance(50) ? DN_BUS_OFF : DN_BUS_DOWN);
}

static void fall_quiet(void)
{
	prop_gateway_wait(prop_below(prop_chance(90) ? 1200 * PROP_MS : 11000 * PROP_MS));
}

/* The start must wait behind the stop, perhaps for too long. */
static void restart_while_refused(void)
{
	prop_note("plant: refuses everything", 0);
	prop_plant.refusing_until_us = prop.now_us + (1800 + prop_below(500)) * PROP_MS;
	master.signals = 0;
	while (prop.now_us < prop_plant.refusing_until_us + 300 * PROP_MS) {
		scan();
		prop_gateway_wait(90 * PROP_MS);
		master.signals = PROP_BIT(SIGNAL_RUN);
	}
}

static void strike_while_running(void)
{
	static void (*const blows[])(void) = { break_bus,
		                               break_bus,
		                               break_bus,
		                               fall_quiet,
		                               release,
		                               idle,
		                               restart_while_refused,
		                               prop_plant_disturb };

	prop_master_start_motor();
	if (prop_chance(25))
		prop_plant_press_stop();
	else if (prop_chance(40))
		prop_plant_disturb();
	prop_gateway_wait(90 * PROP_MS);
	PROP_PICK(blows)();
	connect();
	scan();
}

/* A mood leaves out about half of those that are optional, so that the rest go deep. */
static struct deed {
	void (*act)(void);
	unsigned weight;
	bool optional, left_out;
} deeds[] = {
	{ scan, 60, false, false },
	{ command, 40, false, false },
	{ connect, 16, false, false },
	{ prop_plant_heal, 4, false, false },
	{ scribble, 6, true, false },
	{ idle, 8, true, false },
	{ write_output, 30, true, false },
	{ use_profile, 16, true, false },
	{ ask_anything, 16, true, false },
	{ send_garbage, 16, true, false },
	{ reconfigure, 3, true, false },
	{ release, 5, true, false },
	{ reset_node, 1, true, false },
	{ break_bus, 4, true, false },
	{ fall_quiet, 3, true, false },
	{ strike_while_running, 1, true, false },
	{ prop_plant_disturb, 14, true, false },
};

static void change_mood(void)
{
	static const uint8_t choices[] = { 0x01, 0x01, 0x03, 0x03, 0x03, 0x03, 0x07, 0x07,
		                           0x05, 0x11, 0x13, 0x21, 0x27, 0x51, 0x63 };

	master.events_left = 30 + prop_below(150);
	master.choice = PROP_PICK(choices);
	for (size_t i = 0; i < PROP_COUNT(deeds); i++)
		deeds[i].left_out = deeds[i].optional && prop_chance(45);
	if (view->allocation & ~master.choice)
		send(6,
		     (const uint8_t[]){ view->master, 0x4C, 0x03, 0x01,
		                        view->allocation & (uint8_t)~master.choice },
		     5);
}

void prop_master_begin(void)
{
	master = (struct master){ .strobe_bit = true };
	if (prop_chance(50))
		master.signals = PROP_BIT(SIGNAL_RUN);
}

void prop_master_act(void)
{
	const struct deed *deed;

	if (master.events_left-- == 0)
		change_mood();
	do
		deed = &PROP_PICK(deeds);
	while (deed->left_out || prop_below(60) >= deed->weight);
	deed->act();
	if (prop_chance(70))
		prop_gateway_wait(prop_below(prop_chance(50) ? 2 * PROP_MS : 40 * PROP_MS));
}

void prop_master_start_motor(void)
{
	static const unsigned steps[] = { 0, PROP_BIT(SIGNAL_RESET), 0, PROP_BIT(SIGNAL_RUN) };

	prop_plant_heal();
	master.choice = 0x03;
	master.strobe_bit = true;
	connect();
	for (size_t i = 0; i < PROP_COUNT(steps); i++) {
		master.signals = steps[i];
		scan();
		prop_gateway_wait(90 * PROP_MS);
	}
}
