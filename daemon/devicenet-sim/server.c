#include "devicenet-sim/server.h"

#include "common/message/problem.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define EXCEPTION_FLAG 0x80
#define CRC_SIZE 2
/* Of an MBAP header: the transaction, the protocol, and the length of all that follows. */
#define TRANSACTION_SIZE 2
#define PREFIX_SIZE 6

static const struct function {
	uint8_t code;
	bool writes;
	uint16_t max_count; /* 0 if the request has no count */
	enum modbus_table table;
} functions[] = {
	{ MODBUS_FC_READ_COILS, false, MODBUS_MAX_READ_BITS, MODBUS_TABLE_COIL },
	{ MODBUS_FC_READ_DISCRETE_INPUTS, false, MODBUS_MAX_READ_BITS, MODBUS_TABLE_DISCRETE },
	{ MODBUS_FC_READ_HOLDING_REGISTERS, false, MODBUS_MAX_READ_REGISTERS,
	  MODBUS_TABLE_HOLDING },
	{ MODBUS_FC_READ_INPUT_REGISTERS, false, MODBUS_MAX_READ_REGISTERS, MODBUS_TABLE_INPUT },
	{ MODBUS_FC_WRITE_SINGLE_COIL, true, 0, MODBUS_TABLE_COIL },
	{ MODBUS_FC_WRITE_SINGLE_REGISTER, true, 0, MODBUS_TABLE_HOLDING },
	{ MODBUS_FC_WRITE_MULTIPLE_COILS, true, MODBUS_MAX_WRITE_BITS, MODBUS_TABLE_COIL },
	{ MODBUS_FC_WRITE_MULTIPLE_REGISTERS, true, MODBUS_MAX_WRITE_REGISTERS,
	  MODBUS_TABLE_HOLDING },
};

static const struct function *find_function(uint8_t code)
{
	for (size_t i = 0; i < sizeof(functions) / sizeof(functions[0]); i++) {
		if (functions[i].code == code)
			return &functions[i];
	}
	return NULL;
}

size_t sim_server_unit_offset(const struct sim_server *server)
{
	return server->is_tcp ? PREFIX_SIZE : 0;
}

bool sim_server_open(struct sim_server *server, struct problem *problem)
{
	int ends[2];

	/* It never connects, so these settings are not used. */
	server->modbus = server->is_tcp ? modbus_new_tcp(NULL, 0)
	                                : modbus_new_rtu("unused", 19200, 'E', 8, 1);
	server->far_end = -1;
	if (!server->modbus ||
	    socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends) < 0)
		return problem_set(problem, "cannot set up libmodbus: %s", strerror(errno));
	modbus_set_socket(server->modbus, ends[0]);
	server->far_end = ends[1];

	/* The whole frame is already in the socket, so use libmodbus's shortest timeout, 1 us. */
	modbus_set_indication_timeout(server->modbus, 0, 1);
	modbus_set_byte_timeout(server->modbus, 0, 1);
	modbus_set_response_timeout(server->modbus, 0, 1);
	return true;
}

void sim_server_close(struct sim_server *server)
{
	if (server->modbus && server->far_end >= 0) {
		close(modbus_get_socket(server->modbus));
		close(server->far_end);
	}
	modbus_free(server->modbus);
}

static void take_frame(int fd, struct sim_frame *frame)
{
	const ssize_t size = read(fd, frame->bytes, sizeof(frame->bytes));

	frame->size = size > 0 ? (size_t)size : 0;
}

static enum sim_parsed receive(struct sim_server *server, const struct sim_frame *input,
                               struct sim_frame *request)
{
	struct sim_frame unread;
	bool incomplete;
	int size;

	if (write(server->far_end, input->bytes, input->size) < 0)
		return SIM_PARSED_INVALID;
	size = modbus_receive(server->modbus, request->bytes);
	incomplete = size < 0 && errno == ETIMEDOUT;
	take_frame(modbus_get_socket(server->modbus), &unread);
	if (incomplete)
		return SIM_PARSED_INCOMPLETE;
	if (size <= 0 || request->bytes[sim_server_unit_offset(server) + 1] & EXCEPTION_FLAG)
		return SIM_PARSED_INVALID;
	request->size = (size_t)size;
	return SIM_PARSED_REQUEST;
}

/* libmodbus goes by the function alone, and looks at neither the protocol nor the length. */
static enum sim_parsed parse_tcp(struct sim_server *server, const struct sim_frame *input,
                                 struct sim_frame *request)
{
	struct sim_frame whole = *input;

	if (input->size < PREFIX_SIZE)
		return SIM_PARSED_INCOMPLETE;
	whole.size = PREFIX_SIZE + (size_t)MODBUS_GET_INT16_FROM_INT8(input->bytes, 4);
	if (input->bytes[2] || input->bytes[3] || whole.size > sizeof(whole.bytes))
		return SIM_PARSED_INVALID;
	if (input->size < whole.size)
		return SIM_PARSED_INCOMPLETE;
	if (receive(server, &whole, request) != SIM_PARSED_REQUEST ||
	    (request->size != whole.size && find_function(whole.bytes[PREFIX_SIZE + 1])))
		return SIM_PARSED_INVALID;
	*request = whole;
	return SIM_PARSED_REQUEST;
}

enum sim_parsed sim_server_parse(struct sim_server *server, const struct sim_frame *input,
                                 struct sim_frame *request)
{
	if (server->is_tcp)
		return parse_tcp(server, input, request);
	/* A libmodbus context serves one unit, so switch it to the unit that the frame names. */
	if (modbus_set_slave(server->modbus, input->bytes[0]) < 0)
		return SIM_PARSED_INVALID;
	return receive(server, input, request);
}

/* Lets libmodbus read or write the request's words. It sees no other registers. */
static void reply_through(struct sim_server *server, struct sim_request *request,
                          struct sim_frame *reply)
{
	const int start = request->span.address, count = request->span.count;
	uint8_t bits[MODBUS_MAX_READ_BITS];
	modbus_mapping_t mapping = {
		.start_bits = start,
		.nb_bits = count,
		.tab_bits = bits,
		.start_input_bits = start,
		.nb_input_bits = count,
		.tab_input_bits = bits,
		.start_registers = start,
		.nb_registers = count,
		.tab_registers = request->words,
		.start_input_registers = start,
		.nb_input_registers = count,
		.tab_input_registers = request->words,
	};

	for (int i = 0; i < count; i++)
		bits[i] = request->words[i] != 0;
	modbus_reply(server->modbus, request->frame.bytes, (int)request->frame.size, &mapping);
	take_frame(server->far_end, reply);
	for (int i = 0; i < count && modbus_table_holds_bits(request->span.table); i++)
		request->words[i] = bits[i];
}

/* Returns an exception, or 0. */
static int decode(struct sim_server *server, const struct function *function,
                  struct sim_request *request)
{
	const size_t offset = sim_server_unit_offset(server);
	const uint8_t *bytes = request->frame.bytes + offset;
	const bool counted = function->max_count != 0;
	const uint16_t address = (uint16_t)MODBUS_GET_INT16_FROM_INT8(bytes, 2);
	const uint16_t count = (uint16_t)(counted ? MODBUS_GET_INT16_FROM_INT8(bytes, 4) : 1);
	struct sim_frame reply;

	request->writes = function->writes;
	request->multiple = counted;
	if (counted && (!count || count > function->max_count))
		return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
	request->span = (struct modbus_span){ function->table, address, count };
	if (!function->writes)
		return 0;
	reply_through(server, request, &reply);
	if (reply.size <= offset + 2)
		return MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE;
	return reply.bytes[offset + 1] & EXCEPTION_FLAG ? reply.bytes[offset + 2] : 0;
}

void sim_server_decode(struct sim_server *server, const struct sim_frame *frame,
                       struct sim_request *request)
{
	const struct function *function =
		find_function(frame->bytes[sim_server_unit_offset(server) + 1]);

	*request = (struct sim_request){ .frame = *frame,
		                         .exception = MODBUS_EXCEPTION_ILLEGAL_FUNCTION };
	if (function)
		request->exception = decode(server, function, request);
}

/* Has libmodbus add the CRC, or the header. */
static void seal(struct sim_server *server, const uint8_t *bytes, size_t size,
                 struct sim_frame *frame)
{
	modbus_send_raw_request(server->modbus, bytes, (int)size);
	take_frame(server->far_end, frame);
}

void sim_server_reply(struct sim_server *server, struct sim_request *request, int exception,
                      struct sim_frame *reply)
{
	uint8_t *bytes = request->frame.bytes + sim_server_unit_offset(server);

	if (exception) {
		/* modbus_reply_exception() knows only the codes up to 11. */
		const uint8_t refusal[] = { bytes[0], bytes[1] | EXCEPTION_FLAG,
			                    (uint8_t)exception };

		seal(server, refusal, sizeof(refusal), reply);
		if (server->is_tcp)
			memcpy(reply->bytes, request->frame.bytes, TRANSACTION_SIZE);
		return;
	}
	/* This reply repeats the request, whose word the starter may have changed. */
	if (bytes[1] == MODBUS_FC_WRITE_SINGLE_REGISTER) {
		bytes[4] = (uint8_t)(request->words[0] >> 8);
		bytes[5] = (uint8_t)request->words[0];
	}
	reply_through(server, request, reply);
}

void sim_server_garble(struct sim_server *server, struct sim_frame *reply)
{
	uint8_t *function = &reply->bytes[sim_server_unit_offset(server) + 1];

	if (reply->size < 2 + CRC_SIZE)
		return;
	/* 1 and 2, 3 and 4, 5 and 6, and 15 and 16 have replies of the same form. */
	*function = (uint8_t)(*function + (*function & 1 ? 1 : -1));
	if (!server->is_tcp)
		seal(server, reply->bytes, reply->size - CRC_SIZE, reply);
}
