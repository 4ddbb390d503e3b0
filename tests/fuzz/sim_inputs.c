/* What devicenet-sim hears on its line, and on its console. */
#include "fuzz/fuzz.h"

#include "devicenet-sim/commands.h"

#include <stdlib.h>
#include <string.h>

#define UNITS 2

static struct sim_unit units[UNITS];

/* The line is not paced, so each call is a whole reply. */
static void check_reply(void *context, unsigned channel, const uint8_t *bytes, size_t size)
{
	(void)context;
	assert(size >= 5 && fuzz_is_sealed(bytes, size));
	assert(bytes[0] == channel && channel >= 1 && channel <= UNITS);
	if (bytes[1] & 0x80)
		assert(size == 5 && bytes[2] != 0);
	else
		assert(size == (bytes[1] <= 4 ? 5U + bytes[2] : 8));
}

static void check_tcp_reply(void *context, unsigned channel, const uint8_t *bytes, size_t size)
{
	(void)context;
	assert(channel < SIM_LINE_MAX_CLIENTS && size >= 9);
	assert(bytes[2] == 0 && bytes[3] == 0 && bytes[4] == 0 && bytes[5] == size - 6);
}

/* A frame with a good CRC gets a good header in its place. Any other goes as it is. */
static void receive_over_tcp(struct sim_line *line, unsigned channel, const struct sim_frame *frame,
                             uint64_t now_us)
{
	struct sim_frame request = { frame->size + 4, { [5] = (uint8_t)(frame->size - 2) } };

	memcpy(request.bytes + 6, frame->bytes, frame->size - 2);
	if (!sim_line_receive(line, channel,
	                      fuzz_is_sealed(frame->bytes, frame->size) ? &request : frame, now_us))
		sim_line_forget(line, channel);
}

static struct sim_line line_of(const struct modbus_map *map)
{
	for (unsigned i = 0; i < UNITS; i++)
		sim_unit_init(&units[i], i + 1, map, 0);
	return (struct sim_line){
		.units = units, .unit_count = UNITS, .character_us = 573, .send = check_reply
	};
}

/* Any bytes, the same with their CRC, or a request for the register of one of the map's points. */
static struct sim_frame take_frame(struct cip_reader *input, const struct modbus_map *map)
{
	const uint8_t form = cip_read_u8(input);
	struct sim_frame frame = { .size = form & 4 ? 6 : 6U + cip_read_u8(input) % 248U };

	for (size_t i = 0; i < frame.size; i++)
		frame.bytes[i] = cip_read_u8(input);
	if (form & 2) {
		const uint16_t address =
			map->entries[frame.bytes[3] % POINT_COUNT].field.span.address;

		frame.bytes[0] = 1 + frame.bytes[0] % UNITS;
		frame.bytes[1] %= 17;
		frame.bytes[2] = (uint8_t)(address >> 8);
		frame.bytes[3] = (uint8_t)address;
	}
	if (form & 3)
		frame.size = fuzz_seal(frame.bytes, frame.size);
	else
		frame.size -= form >> 3 & 3;
	return frame;
}

/* Those that leave each reply well formed. One whose point the map lacks is refused. */
static void make_contrary(struct sim_line *line, uint8_t choice, uint64_t now_us)
{
	static const char *const commands[] = {
		"behave",
		"unit 1 dead for 1",
		"gap 100",
		"busy writes next 2",
		"refuse 200 stops",
		"forget 40021",
		"ignore starts",
		"clamp kick_time 1",
		"clamp-openly motor_fla 5",
		"acknowledge on",
		"mute next 1",
		"delay 50 reads",
		"latch on",
		"local",
		"remote",
	};
	struct problem problem;
	char text[40];

	if (choice >= sizeof(commands) / sizeof(commands[0]))
		return;
	snprintf(text, sizeof(text), "%s", commands[choice]);
	sim_commands_obey(line, text, stdout, now_us, &problem);
}

void fuzz_sim_line(struct cip_reader input)
{
	const uint8_t switches = cip_read_u8(&input);
	const struct modbus_map *map = fuzz_shipped_map(switches >> 1);
	struct sim_line line = line_of(map);
	struct problem problem;
	bool opened;

	line.networked = line.server.is_tcp = switches & 0x80;
	line.framed = switches & 1 && !line.networked;
	line.send = line.networked ? check_tcp_reply : check_reply;
	opened = sim_server_open(&line.server, &problem);
	assert(opened);
	for (uint64_t now_us = 0; input.left > 0 && !input.overrun;) {
		const struct sim_frame frame = take_frame(&input, map);
		uint64_t deadline_us;

		make_contrary(&line, cip_read_u8(&input), now_us);
		if (line.networked)
			receive_over_tcp(&line, input.left % SIM_LINE_MAX_CLIENTS, &frame, now_us);
		else
			sim_line_receive(&line, frame.bytes[0], &frame, now_us);
		now_us += UINT64_C(4000) * cip_read_u8(&input);
		deadline_us = sim_line_advance(&line, now_us);
		assert(deadline_us > now_us); /* or the simulator would spin */
	}
	sim_server_close(&line.server);
}

static void check_answer(const char *command, char *answer)
{
	const char first = command[strspn(command, " \t")];
	const char *last_line;

	fuzz_check_printable(answer);
	assert((answer[0] == '\0') == (first == '\0' || first == '#'));
	if (answer[0] == '\0')
		return;
	answer[strlen(answer) - 1] = '\0';
	last_line = strrchr(answer, '\n');
	last_line = last_line ? last_line + 1 : answer;
	assert(strcmp(last_line, "ok") == 0 ||
	       (strncmp(last_line, "error: ", 7) == 0 && last_line[7]));
}

void fuzz_sim_console(struct cip_reader input)
{
	struct sim_line line = line_of(fuzz_shipped_map(input.left));
	char *lines = strndup((const char *)input.next, input.left);
	uint64_t now_us = 0;

	for (char *rest = lines; rest; now_us += 300000) {
		const char *command = strsep(&rest, "\r\n");
		char *words = strdup(command);
		struct fuzz_output output;

		sim_commands_run(&line, words, fuzz_output_open(&output), now_us);
		check_answer(command, fuzz_output_close(&output));
		assert(sim_line_advance(&line, now_us) > now_us);
		free(output.text);
		free(words);
	}
	free(lines);
}

static void give(struct sim_registers *registers, const struct modbus_entry *entry, uint16_t raw)
{
	const uint64_t now_us = registers->now_us + entry->pulse_ms * UINT64_C(1000);
	uint16_t word = entry->set_mask;

	modbus_field_put(&entry->field, &word, raw);
	sim_registers_write(registers, &entry->field.span, &word, entry->write_multiple);
	sim_registers_advance(registers, now_us);
	assert(sim_registers_deadline_us(registers) > now_us);
}

void fuzz_play_map(const struct modbus_map *map)
{
	struct sim_registers registers;
	uint16_t words[MODBUS_FIELD_MAX_WORDS];

	sim_registers_init(&registers, map, 0);
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const struct modbus_entry *entry = &map->entries[point];
		const unsigned count =
			point < MODBUS_COMMAND_COUNT ? map->sequences[point].count : 0;

		for (unsigned i = 0; i < count; i++) {
			if (!map->sequences[point].items[i].mask)
				give(&registers, entry, map->sequences[point].items[i].word);
			sim_registers_read(&registers, &map->entries[POINT_RUNNING].field.span,
			                   words);
		}
		if (entry->access && point < MODBUS_COMMAND_COUNT)
			give(&registers, entry, entry->command);
		else if (entry->access)
			sim_registers_read(&registers, &entry->field.span, words);
	}
}
