#include "rigs/flawed_slave.h"

#include <string.h>

#define MS UINT64_C(1000)
#define NEVER UINT64_MAX
#define GROUP_2(message) (0x400 | FLAWED_MAC_ID << 3 | (message))
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define OK 0
#define SILENT (-1)

enum {
	GONE,
	CONFIGURING,
	ESTABLISHED = 3,
	TIMED_OUT
};

struct message {
	size_t size;
	uint8_t bytes[100];
};

struct request {
	unsigned service, class_id, instance, id;
	const uint8_t *data; /* after the attribute, for a Get or a Set */
	size_t size;
};

struct cell {
	unsigned class_id, instance, id, size, value;
	unsigned min, max; /* a maximum of 0 makes it read-only */
};

static const struct cell first_cells[] = {
	{ 1, 0, 1, 2, 1, 0, 0 },        { 1, 1, 1, 2, 999, 0, 0 },
	{ 1, 1, 2, 2, 0x17, 0, 0 },     { 1, 1, 3, 2, 7, 0, 0 },
	{ 1, 1, 4, 2, 0x0101, 0, 0 },   { 1, 1, 5, 2, 1, 0, 0 },
	{ 1, 1, 6, 4, 123456, 0, 0 },   { 1, 1, 8, 1, 3, 0, 0 },
	{ 1, 1, 10, 1, 0, 0, 255 },     { 3, 0, 1, 2, 2, 0, 0 },
	{ 3, 1, 1, 1, 5, 0, 63 },       { 3, 1, 2, 1, 0, 0, 2 },
	{ 3, 1, 3, 1, 0, 0, 1 },        { 4, 0, 1, 2, 2, 0, 0 },
	{ 4, 100, 3, 1, 0, 0, 255 },    { 5, 0, 1, 2, 1, 0, 0 },
	{ 0x0F, 0, 2, 2, 3, 0, 0 },     { 0x29, 1, 3, 1, 0, 0, 1 },
	{ 0x29, 1, 5, 1, 1, 0, 1 },     { 0x29, 1, 7, 1, 0, 0, 0 },
	{ 0x29, 1, 12, 1, 0, 0, 1 },    { 0x2B, 1, 1, 2, 20, 1, 65535 },
	{ 0x2B, 1, 2, 1, 1, 0, 255 },   { 0x2D, 1, 3, 1, 0, 0, 0 },
	{ 0x2D, 1, 4, 1, 1, 0, 3 },     { 0x2D, 1, 5, 1, 2, 0, 0 },
	{ 0x2D, 1, 7, 2, 300, 5, 600 }, { 0x64, 1, 1, 1, 0, 0, 1 },
};

/* The flaws that only change a cell. A size of 0 removes it. */
static const struct {
	enum flaw flaw;
	struct cell cell;
} changed_cells[] = {
	{ FLAW_LONG_STATE, { 1, 1, 8, 2, 3, 0, 0 } },
	{ FLAW_STATUS_BIT_15, { 1, 1, 5, 2, 0x8001, 0, 0 } },
	{ FLAW_BOOL_READS_FF, { 0x29, 1, 5, 1, 0xFF, 0, 1 } },
	{ FLAW_BOOL_TAKES_2, { 3, 1, 3, 1, 0, 0, 255 } },
	{ FLAW_NO_IDENTITY_REVISION, { 1, 0, 1, 0, 0, 0, 0 } },
	{ FLAW_ASSEMBLY_REVISION_1, { 4, 0, 1, 2, 1, 0, 0 } },
	{ FLAW_VENDOR_0, { 1, 1, 1, 2, 0, 0, 0 } },
	{ FLAW_PRODUCT_0, { 1, 1, 3, 2, 0, 0, 0 } },
	{ FLAW_MAJOR_128, { 1, 1, 4, 2, 0x0180, 0, 0 } },
	{ FLAW_MINOR_0, { 1, 1, 4, 2, 0x0001, 0, 0 } },
	{ FLAW_NO_AT_REFERENCE, { 0x2D, 1, 3, 0, 0, 0, 0 } },
	{ FLAW_FIXED_START_MODE, { 0x2D, 1, 4, 1, 1, 0, 0 } },
	{ FLAW_WRITES_READ_ONLY, { 0x2D, 1, 5, 1, 2, 0, 2 } },
	{ FLAW_NO_RANGE_CHECK, { 0x2D, 1, 7, 2, 300, 0, 65535 } },
};

/* A ramp time, a stop mode with texts, and the vendor's Jog command. */
static const struct {
	uint8_t class_id, id, descriptor, type, size;
	unsigned min, max;
} parameters[] = {
	{ 0x2D, 7, 0x00, 0xC7, 2, 5, 600 },
	{ 0x2D, 5, 0x12, 0xC6, 1, 1, 3 },
	{ 0x64, 1, 0x00, 0xC1, 1, 0, 1 },
};

static struct flawed_slave slave;

static struct {
	enum flaw flaw;
	struct cell cells[COUNT(first_cells)], cells_at_start[COUNT(first_cells)];
	struct connection {
		unsigned state, epr, inhibit, action;
		uint64_t timeout_us;
		uint8_t path_class;
	} connections[5];
	unsigned allocated, master, checks_left, additional;
	bool has_system_fault;
	uint64_t busy_until_us, check_us, heartbeat_us, produce_us, retry_us;
	struct message request, reply;
	uint8_t header;
	struct dn_frame outbox[64];
	size_t outbox_count;
} my;

static void emit(unsigned id, const uint8_t *bytes, size_t size)
{
	struct dn_frame *frame = &my.outbox[my.outbox_count++];

	*frame = (struct dn_frame){ .id = (uint16_t)id, .size = (uint8_t)size };
	memcpy(frame->data, bytes, size);
}

static int put(unsigned value, size_t size)
{
	for (size_t i = 0; i < size; i++)
		my.reply.bytes[my.reply.size++] = (uint8_t)(value >> 8 * i);
	return OK;
}

static int put_text(unsigned length, enum flaw longer)
{
	length += my.flaw == longer;
	put(length, 1);
	while (length-- > 0)
		put('x', 1);
	return OK;
}

static unsigned number_of(const struct request *request)
{
	return (request->size > 0 ? request->data[0] : 0U) |
	       (request->size > 1 ? (unsigned)request->data[1] << 8 : 0U);
}

static struct cell *cell_at(unsigned class_id, unsigned instance, unsigned id)
{
	for (struct cell *cell = my.cells; cell < my.cells + COUNT(my.cells); cell++)
		if (cell->class_id == class_id && cell->instance == instance && cell->id == id &&
		    cell->size > 0)
			return cell;
	return NULL;
}

static unsigned rounded(unsigned time_ms)
{
	return time_ms > 65530 ? 65535 : (time_ms + 9) / 10 * 10;
}

static void restart_watchdog(struct connection *connection)
{
	const bool is_explicit = connection == &my.connections[1];
	unsigned time_ms = 4 * connection->epr;

	if (!is_explicit && my.flaw == FLAW_EARLY_WATCHDOG && connection->epr == 1000)
		time_ms = 2 * connection->epr;
	if (!is_explicit && my.flaw == FLAW_LATE_WATCHDOG)
		time_ms = 8 * connection->epr;
	if (is_explicit && my.flaw == FLAW_EXPLICIT_IGNORES_EPR)
		time_ms = 10000;
	if (is_explicit && my.flaw == FLAW_ENDLESS_NEW_CONNECTION && connection->epr == 2500)
		time_ms = 0;
	connection->timeout_us = time_ms ? slave.now_us + time_ms * MS : NEVER;
}

static void release(unsigned choice)
{
	my.allocated &= ~choice;
	if (!(my.allocated & 0x01))
		my.connections[1].state = GONE;
	if (!(my.allocated & 0x12))
		my.connections[2].state = GONE;
	if (!(my.allocated & 0x10))
		my.connections[4].state = GONE;
}

static int allocate(const struct request *request)
{
	const unsigned choice = request->data[0];

	slave.intrusions += choice != 0x01;
	my.additional = 2;
	if (choice & ~0x13U)
		return 0x02;
	if (request->service == 0x4C ? choice & ~my.allocated : choice & my.allocated)
		return 0x0B;
	if (request->service == 0x4C) {
		release(choice);
		return OK;
	}
	my.allocated |= choice;
	my.master = request->data[1];
	if (choice & 0x01) {
		my.connections[1] = (struct connection){ ESTABLISHED, 2500, 0, 1, 0, 0 };
		restart_watchdog(&my.connections[1]);
	}
	if (choice & 0x12)
		my.connections[2] = (struct connection){ CONFIGURING, .path_class = 4 };
	if (choice & 0x10)
		my.connections[4] = (struct connection){ CONFIGURING, .path_class = 4 };
	return put(my.flaw == FLAW_FORMAT_BIT_7 ? 0x80 : 0, 1);
}

static int reset_connection(struct connection *connection)
{
	if (connection->state == CONFIGURING)
		return my.flaw == FLAW_RESET_WHILE_CONFIGURING ? OK : 0x0C;
	if (connection->state == GONE ||
	    (connection->state == TIMED_OUT && my.flaw == FLAW_RESET_LEAVES_TIMED_OUT) ||
	    (connection->state == ESTABLISHED && my.flaw == FLAW_RESET_LEAVES_WATCHDOG))
		return OK;
	connection->state = ESTABLISHED;
	restart_watchdog(connection);
	if (connection == &my.connections[4])
		my.produce_us = slave.now_us +
		                (my.flaw == FLAW_RESET_PRODUCES_NOTHING ? connection->epr * MS : 0);
	return OK;
}

static int get_connection(const struct connection *connection, const struct request *request)
{
	const bool is_io = request->instance != 1;

	switch (request->id) {
	case 1:
		return put(connection->state, 1);
	case 2:
	case 3:
	case 6:
		return put(is_io, 1);
	case 4:
	case 5:
	case 7:
	case 8:
		return put(1, 2);
	case 9:
		return put(connection->epr, 2);
	case 10:
		return my.flaw == FLAW_CONNECTION_ATTRIBUTE_10 ? put(0, 2) : 0x14;
	case 12:
		return put(connection->action, 1);
	case 13:
	case 15:
		return put(is_io ? 6 : 0, 2);
	case 14:
	case 16:
		put(0x64240020U | (unsigned)connection->path_class << 8, is_io ? 4 : 0);
		return put(0x0330, is_io ? 2 : 0);
	case 17:
		return put(connection->inhibit, 2);
	default:
		return 0x14;
	}
}

static int set_packet_rate(struct connection *connection, unsigned rate_ms)
{
	if (rate_ms > 65000 && my.flaw == FLAW_EPR_UP_TO_65000)
		return 0x09;
	if (rate_ms < connection->inhibit) {
		my.additional = my.flaw == FLAW_09_FF_BELOW_INHIBIT ? 0xFF : 17;
		return 0x09;
	}
	connection->epr = rounded(rate_ms);
	if (connection->state == CONFIGURING)
		connection->state = ESTABLISHED;
	restart_watchdog(connection);
	if (connection == &my.connections[4])
		my.produce_us = slave.now_us;
	return put(my.flaw == FLAW_EPR_BEFORE_ROUNDING ? rate_ms : connection->epr, 2);
}

static int set_connection(struct connection *connection, const struct request *request)
{
	const unsigned id = request->id, number = number_of(request);
	const bool is_configuring = connection->state == CONFIGURING;

	if (id == 0 || id == 10 || id == 11 || id > 17)
		return 0x14;
	if (id == 9)
		return set_packet_rate(connection, number);
	if (id == 12 && number > 3 && my.flaw != FLAW_TAKES_ACTION_FF)
		return 0x09;
	if (id == 12) {
		connection->action = number;
		return OK;
	}
	if (request->instance == 1)
		return id == 7 && my.flaw == FLAW_EXPLICIT_SIZE_SETTABLE ? OK : 0x0E;
	if (id == 14 && !is_configuring)
		return my.flaw == FLAW_PATH_0E_WHEN_ESTABLISHED ? 0x0E : 0x0C;
	if (id == 14 && request->data[1] != 4 && my.flaw != FLAW_TAKES_PATH_TO_CLASS_0)
		return 0x09;
	if (id == 14) {
		connection->path_class = request->data[1];
		return OK;
	}
	if (id == 17 && connection->state == TIMED_OUT && my.flaw == FLAW_INHIBIT_0C_WHEN_TIMED_OUT)
		return 0x0C;
	if (id != 17 || !is_configuring)
		return 0x0E;
	connection->inhibit = rounded(number);
	return put(connection->inhibit, my.flaw == FLAW_NO_INHIBIT_IN_REPLY ? 0 : 2);
}

static int set_cell(struct cell *cell, const struct request *request)
{
	const bool is_timer = cell->class_id == 0x2B && cell->id == 1;
	const unsigned number = number_of(request);

	if (cell->max == 0)
		return 0x0E;
	if (request->size < cell->size && (my.flaw != FLAW_TAKES_SHORT_SET || cell->id != 7))
		return 0x13;
	if (request->size > cell->size && my.flaw != FLAW_TAKES_LONG_SET)
		return 0x15;
	if (my.flaw == FLAW_STORES_REFUSED_VALUE && cell->id == 7)
		cell->value = number;
	if (number < cell->min || number > cell->max)
		return 0x09;
	if (slave.interrupts_on_change && cell->id == 7 && number == 4)
		slave.interrupt_us = slave.now_us;
	cell->value = is_timer ? rounded(number) : number;
	if (cell->class_id == 1)
		my.heartbeat_us = number ? slave.now_us : NEVER;
	if (is_timer ? my.flaw != FLAW_NO_ACK_TIMER_IN_REPLY : my.flaw == FLAW_ECHOES_SETS)
		put(cell->value, cell->size);
	return OK;
}

static int get_parameter(const struct request *request)
{
	const size_t n = request->instance - 1;

	switch (request->id) {
	case 1:
		return put(cell_at(parameters[n].class_id, 1, parameters[n].id)->value,
		           parameters[n].size);
	case 3:
		put(0x01240020U | (unsigned)parameters[n].class_id << 8, 4);
		return put(0x30U | (unsigned)parameters[n].id << 8, 2);
	case 4:
		return put(parameters[n].descriptor, 2);
	case 5:
		return put(parameters[n].type, 1);
	case 7:
		return put_text(16, FLAW_LONG_PARAMETER_NAME);
	case 8:
		return put_text(4, FLAW_LONG_UNITS);
	case 9:
		return put_text(64, FLAW_LONG_HELP);
	case 10:
		return put(parameters[n].min, parameters[n].size);
	case 11:
		return put(parameters[n].max, parameters[n].size);
	default:
		return 0x14;
	}
}

static int get_choice(const struct request *request)
{
	const unsigned value = number_of(request);

	if (request->instance != 2)
		return my.flaw == FLAW_20_WITHOUT_ENUMERATION ? 0x20 : 0x08;
	if (value < 1 || (value > 3 && my.flaw != FLAW_TEXT_BEYOND_MAXIMUM) ||
	    (value == 2 && my.flaw == FLAW_ENUMERATION_GAP))
		return 0x20;
	return put_text(3, FLAW_COUNT);
}

static int get(const struct request *request)
{
	const struct cell *cell = cell_at(request->class_id, request->instance, request->id);
	const unsigned place = request->class_id << 16 | request->instance << 8 | request->id;

	if (request->size > 0 && my.flaw != FLAW_TAKES_LONG_GET)
		return 0x15;
	if (place == 0x2D0132 && my.flaw == FLAW_IGNORES_ONE_GET)
		return SILENT;
	if (place == 0x2D0132 && my.flaw == FLAW_ONE_LATE_ANSWER)
		my.busy_until_us = slave.now_us + 2300 * MS;
	if (place == 0x2D0132 && my.flaw == FLAW_OWN_MAC_IN_ONE_REPLY)
		my.header |= FLAWED_MAC_ID;
	if (place == 0x010107)
		return put_text(32, FLAW_LONG_NAME);
	if (place == 0x030105)
		return put(slave.other_owner ? 0x02U | (unsigned)slave.other_owner << 8
		                             : my.allocated | my.master << 8,
		           2);
	if (place == 0x290107)
		return put(slave.is_running, 1);
	if (request->class_id == 5 && request->instance != 0)
		return get_connection(&my.connections[request->instance], request);
	if (request->class_id == 0x0F && request->instance != 0)
		return get_parameter(request);
	if (cell)
		return put(cell->value, cell->size);
	if (request->class_id == 0x64 && my.flaw == FLAW_IGNORES_UNKNOWN_ATTRIBUTES)
		return SILENT;
	return request->class_id == 0x64 && my.flaw == FLAW_09_FOR_UNKNOWN_ATTRIBUTE ? 0x09 : 0x14;
}

static int set(struct request request)
{
	struct cell *cell;

	if (request.instance == 0)
		return my.flaw == FLAW_0E_FOR_CLASS_SET ? 0x0E : 0x08;
	if (request.class_id == 5)
		return set_connection(&my.connections[request.instance], &request);
	if (request.class_id == 0x0F && request.id != 1)
		return request.id > 2 && request.id < 12 && request.id != 6 ? 0x0E : 0x14;
	if (request.class_id == 0x0F)
		request = (struct request){ 0x10,
			                    parameters[request.instance - 1].class_id,
			                    1,
			                    parameters[request.instance - 1].id,
			                    request.data,
			                    request.size };
	cell = cell_at(request.class_id, request.instance, request.id);
	slave.commands +=
		request.class_id == 0x64 || (cell && cell->max > 0 &&
	                                     (cell->class_id == 4 || cell->class_id == 0x29 ||
	                                      (cell->class_id == 3 && cell->id <= 2)));
	if (cell)
		return set_cell(cell, &request);
	if ((request.class_id == 1 && request.id == 7) ||
	    (request.class_id == 3 && request.id == 5))
		return 0x0E;
	return my.flaw == FLAW_0E_FOR_UNKNOWN_SET ? 0x0E : 0x14;
}

static int reset_device(unsigned type)
{
	if (type > 1 && !(type == 2 && my.flaw == FLAW_TAKES_RESET_2) &&
	    !(type == 255 && my.flaw == FLAW_TAKES_RESET_255))
		return 0x20;
	slave.commands += type == 1;
	release(0xFF);
	if (my.flaw != FLAW_NO_CHECK_AFTER_RESET) {
		my.checks_left = 3;
		my.check_us = slave.now_us + 700 * MS;
	}
	return OK;
}

static int serve_connection_class(unsigned service)
{
	if (service == 0x09 ? my.flaw != FLAW_DELETE_KEEPS_ALL
	                    : my.flaw == FLAW_CLASS_RESET_DELETES)
		release(0xFF);
	for (size_t i = 1; service == 0x05 && i < COUNT(my.connections); i++)
		reset_connection(&my.connections[i]);
	return OK;
}

static bool exists(unsigned class_id, unsigned instance)
{
	if (class_id == 5)
		return instance == 0 || (instance < 5 && my.connections[instance].state != GONE);
	if (class_id == 0x0F)
		return instance <= 3 && (instance != 2 || my.flaw != FLAW_PARAMETER_GAP);
	for (size_t i = 0; i < COUNT(first_cells); i++)
		if (first_cells[i].class_id == class_id &&
		    (instance == 0 || first_cells[i].instance == instance))
			return true;
	return false;
}

static int serve_other(const struct request *request)
{
	const unsigned service = request->service, code = service & 0x7F;

	slave.intrusions++;
	if (service == 0x05 && request->class_id == 1 && request->instance == 1)
		return reset_device(number_of(request));
	if ((service == 0x05 || service == 0x09) && request->class_id == 5 &&
	    request->instance == 0)
		return serve_connection_class(service);
	if (service == 0x05 && request->class_id == 5)
		return reset_connection(&my.connections[request->instance]);
	/* Set_Attributes_All, Reset to Delete, Apply, Set, Restore, Save, and the vendor's. */
	slave.commands += code == 0x02 || (code >= 0x04 && code <= 0x0A) || code == 0x0D ||
	                  code == 0x10 || code == 0x15 || code == 0x16 ||
	                  (code >= 0x32 && code <= 0x4A) ||
	                  (code >= 0x4B && code <= 0x63 && request->class_id >= 0x28 &&
	                   request->class_id != 0x2B);
	if ((service == 0x30 && my.flaw == FLAW_TAKES_SERVICE_30) ||
	    (service == 0xFF && my.flaw == FLAW_TAKES_SERVICE_FF))
		return OK;
	return service & 0x80 ? SILENT : 0x08;
}

static int serve(const struct message *message)
{
	const uint8_t *bytes = message->bytes;
	struct request request = { bytes[0], bytes[1], bytes[2], 0, bytes + 3, message->size - 3 };

	if (!exists(request.class_id, request.instance))
		return my.flaw == FLAW_08_FOR_UNKNOWN_CLASS && !exists(request.class_id, 0) ? 0x08
		                                                                            : 0x16;
	if (request.class_id == 3 && (request.service == 0x4B || request.service == 0x4C))
		return allocate(&request);
	if (request.class_id == 0x0F && request.service == 0x4B)
		return get_choice(&request);
	if (request.service != 0x0E && request.service != 0x10)
		return serve_other(&request);
	if (request.size-- == 0)
		return 0x13;
	request.id = *request.data++;
	slave.intrusions += request.service == 0x10;
	return request.service == 0x0E ? get(&request) : set(request);
}

static void send_fragment(size_t index)
{
	const size_t left = my.reply.size - 6 * index;
	uint8_t bytes[8] = { my.header | 0x80, (uint8_t)index };

	if (index > 0)
		bytes[1] = (uint8_t)(bytes[1] | (left <= 6 ? 0x80 : 0x40));
	memcpy(bytes + 2, my.reply.bytes + 6 * index, left < 6 ? left : 6);
	emit(GROUP_2(3), bytes, 2 + (left < 6 ? left : 6));
}

static void answer(void)
{
	uint8_t bytes[8];
	int status;

	my.reply = (struct message){ 1, { my.request.bytes[0] | 0x80 } };
	my.additional = 0xFF;
	status = serve(&my.request);
	if (status == SILENT)
		return;
	if (status != OK)
		my.reply = (struct message){ my.flaw == FLAW_SHORT_ERRORS && status == 0x14 ? 2 : 3,
			                     { 0x94, (uint8_t)status, (uint8_t)my.additional } };
	if (my.reply.size > 7) {
		send_fragment(0);
		return;
	}
	bytes[0] = my.header;
	memcpy(bytes + 1, my.reply.bytes, my.reply.size);
	emit(GROUP_2(3), bytes, 1 + my.reply.size);
}

static void take_explicit(const struct dn_frame *frame)
{
	const bool is_fragment = frame->data[0] & 0x80;
	const unsigned type = frame->data[1] >> 6, index = frame->data[1] & 0x3F;
	const size_t head = is_fragment ? 2 : 1;

	if (is_fragment && type == 3) {
		if (6 * ((size_t)index + 1) < my.reply.size)
			send_fragment(index + 1);
		return;
	}
	my.header = (uint8_t)(frame->data[0] & (my.flaw == FLAW_NO_XID ? 0x3F : 0x7F));
	if (!is_fragment || type == 0)
		my.request.size = 0;
	memcpy(my.request.bytes + my.request.size, frame->data + head, frame->size - head);
	my.request.size += frame->size - head;
	if (is_fragment)
		emit(GROUP_2(3), (uint8_t[]){ my.header | 0x80, (uint8_t)(0xC0 | index), 0 }, 3);
	if (!is_fragment || type == 2)
		answer();
}

static enum can_sent receive(struct master_port *port, const struct dn_frame *frame)
{
	struct connection *connections = my.connections;

	(void)port;
	if (slave.is_dead || (my.checks_left > 0 && my.flaw != FLAW_ALLOCATES_WHILE_CHECKING))
		return CAN_SENT;
	if (frame->id == GROUP_2(6)) {
		take_explicit(frame);
	} else if (frame->id == GROUP_2(4) && connections[1].state == ESTABLISHED) {
		restart_watchdog(&connections[1]);
		take_explicit(frame);
	} else if (frame->id == GROUP_2(5)) {
		slave.intrusions++;
		slave.commands += frame->size > 0;
		restart_watchdog(&connections[2]);
	} else if (frame->id == GROUP_2(2) && (frame->size == 0 || my.flaw == FLAW_TAKES_ANY_ACK)) {
		restart_watchdog(&connections[4]);
		my.retry_us = NEVER;
	}
	return CAN_SENT;
}

/* True if the time has come. Otherwise it may be the next thing to wait for. */
static bool is_due(uint64_t time_us, uint64_t *next_us)
{
	if (time_us > slave.now_us && time_us < *next_us)
		*next_us = time_us;
	return time_us <= slave.now_us;
}

static void produce(uint64_t *next_us)
{
	if (is_due(my.produce_us, next_us)) {
		my.produce_us = slave.now_us + my.connections[4].epr * MS;
		my.retry_us = slave.now_us + cell_at(0x2B, 1, 1)->value * MS;
	} else if (is_due(my.retry_us, next_us)) {
		my.retry_us = NEVER;
	} else {
		return;
	}
	emit(0xD << 6 | FLAWED_MAC_ID, (uint8_t[]){ 0 }, 1);
}

static void run_timers(uint64_t *next_us)
{
	for (size_t i = 1; i < COUNT(my.connections); i++) {
		if (my.connections[i].state != ESTABLISHED ||
		    !is_due(my.connections[i].timeout_us, next_us))
			continue;
		my.connections[i].state = TIMED_OUT;
		my.retry_us = NEVER;
		my.has_system_fault = my.flaw != FLAW_NO_SYSTEM_FAULT;
		release(i == 1 ? 0x01 : 0);
	}
	if (my.connections[4].state == ESTABLISHED)
		produce(next_us);
	if (is_due(my.heartbeat_us, next_us)) {
		const uint8_t flags = (uint8_t)((my.has_system_fault ? 0x04 : 0) |
		                                (my.flaw == FLAW_HEARTBEAT_BIT_3 ? 0x08 : 0));

		my.heartbeat_us = slave.now_us + 1000 * MS;
		emit(GROUP_2(3), (uint8_t[]){ FLAWED_MAC_ID, 0xCD, 1, 0, 3, flags, 0, 0 }, 8);
	}
	if (my.checks_left > 0 && is_due(my.check_us, next_us) && --my.checks_left > 0) {
		my.check_us = slave.now_us + 1000 * MS;
		emit(GROUP_2(7), (uint8_t[]){ 0, 0xE7, 3, 0x40, 0xE2, 1, 0 }, 7);
	}
}

static enum can_received transmit(struct master_port *port, struct dn_frame *frame,
                                  uint64_t deadline_us)
{
	for (;;) {
		uint64_t next_us = deadline_us;

		run_timers(&next_us);
		if (!port->interruption && is_due(slave.interrupt_us, &next_us)) {
			port->interruption = "interrupted";
			return CAN_RECEIVED_NOTHING;
		}
		if (my.outbox_count > 0 && is_due(my.busy_until_us, &next_us))
			break;
		if (slave.now_us >= deadline_us)
			return CAN_RECEIVED_NOTHING;
		slave.now_us = next_us;
	}
	*frame = my.outbox[0];
	memmove(my.outbox, my.outbox + 1, --my.outbox_count * sizeof(my.outbox[0]));
	slave.now_us += 200;
	return CAN_RECEIVED_DATA;
}

static uint64_t now_us(struct master_port *port)
{
	(void)port;
	return slave.now_us;
}

struct flawed_slave *flawed_slave_start(enum flaw flaw)
{
	slave = (struct flawed_slave){ .port = { now_us, receive, transmit, NULL },
		                       .interrupt_us = NEVER };
	memset(&my, 0, sizeof(my));
	my.flaw = flaw;
	my.heartbeat_us = my.retry_us = NEVER;
	memcpy(my.cells, first_cells, sizeof(my.cells));
	for (size_t i = 0; i < COUNT(changed_cells); i++) {
		const struct cell *cell = &changed_cells[i].cell;

		if (changed_cells[i].flaw == flaw)
			*cell_at(cell->class_id, cell->instance, cell->id) = *cell;
	}
	memcpy(my.cells_at_start, my.cells, sizeof(my.cells));
	return &slave;
}

bool flawed_slave_is_unchanged(void)
{
	return memcmp(my.cells, my.cells_at_start, sizeof(my.cells)) == 0;
}
