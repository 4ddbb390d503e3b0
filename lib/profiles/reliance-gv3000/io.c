/* The two poll formats (tables 5.4 and 5.5 of the manual), and the bit-strobe (section 5.2.4). */
#include "profiles/reliance-gv3000/card.h"

#include "cip/wire.h"

#include <string.h>

#define WORD_SIZE 2

/* The register in each word. Control only is the start of control+config. */
static const uint8_t commands[] = { 32, 33, 34, 37, 38, 39, 40, 41, 42, 43, 44, 45,
	                            46, 47, 48, 49, 51, 52, 53, 56, 57, 58, 62 };
static const uint8_t replies[] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 13, 14, 15, 16, 27 };

/* The status word, and the parameter error flag in word 11. */
static const uint8_t change_mask[WORD_SIZE * sizeof(replies)] = { 0xFF, 0xFF, [23] = 0x01 };

const struct cip_assembly gv3000_assemblies[] = {
	{ 100, .is_output = true, .size = 6, .name = "Control only" },
	{ GV3000_CONFIG_OUTPUT, .is_output = true, .size = 46, .name = "Control+config" },
	{ 150, .size = 18, .name = "Control only", .change_mask = change_mask },
	{ 151, .size = 30, .name = "Control+config", .change_mask = change_mask },
};

const struct cip_assembly gv3000_strobe_bit = { .is_output = true, .size = 1, .name = "Run" };
const struct cip_assembly gv3000_strobe_response = { .name = "No data" };

bool gv3000_carries(const struct cip_assembly *output, unsigned number)
{
	return output && memchr(commands, (int)number, output->size / WORD_SIZE);
}

void gv3000_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us)
{
	const uint8_t *numbers = assembly->is_output ? commands : replies;
	struct cip_writer writer = { .capacity = assembly->size };

	writer.data = data;
	while (writer.size < writer.capacity)
		cip_write_u16(&writer, gv3000_read(context, *numbers++, now_us));
}

/* A word that is negative as an INT means 0, not more than full speed. */
static int32_t reference_of(uint16_t word)
{
	return word > INT16_MAX ? 0
	                        : starter_scale(word, starter_points[POINT_SPEED_REFERENCE].max,
	                                        GV3000_FULL_SPEED);
}

static void take_poll(struct profile_binding *binding, struct cip_reader reader, uint64_t now_us)
{
	struct gv3000_card *card = binding->state;
	const uint16_t *control = &card->registers[GV3000_CONTROL];
	const uint16_t before = *control;

	for (const uint8_t *number = commands; reader.left > 0; number++)
		card->registers[*number] = cip_read_u16(&reader);
	/* Ready, sync and the error flag can change without work for the starter. */
	binding->stirred |= *control != before || *control & GV3000_TUNE_ENABLE;
	if (!gv3000_has_control(binding)) {
		if (*control & ~before & GV3000_START)
			starter_note_unheeded(binding->starter, STARTER_REASON_MONITORING);
		starter_io_data(binding->starter, STARTER_MONITOR, now_us);
		return;
	}
	if (*control & GV3000_TUNE_ENABLE &&
	    (*control ^ before) & (GV3000_TUNE_ENABLE | GV3000_SYNC))
		gv3000_transfer_retry(card);
	/* Transfer before the start, because some registers cannot change while the motor runs. */
	gv3000_transfer_run(binding, now_us);
	if (profile_speed_is_variable(binding))
		starter_set_analog(binding->starter, POINT_SPEED_REFERENCE,
		                   reference_of(card->registers[GV3000_REFERENCE]), now_us);
	gv3000_obey(binding, now_us);
}

void gv3000_consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                    uint64_t now_us)
{
	struct profile_binding *binding = context;

	if (assembly != &gv3000_strobe_bit)
		take_poll(binding, (struct cip_reader){ .next = data, .left = assembly->size },
		          now_us);
	else if (gv3000_has_control(binding))
		starter_strobe_data(binding->starter, data[0], now_us);
}

void gv3000_event(void *context, enum cip_event event, const struct cip_assembly *assembly,
                  uint64_t now_us)
{
	struct profile_binding *binding = context;
	struct gv3000_card *card = binding->state;

	if (assembly == &gv3000_strobe_bit) {
		if (gv3000_has_control(binding))
			profile_strobe_event(binding->starter, event, now_us);
		return;
	}
	card->polled = event == CIP_IO_LOST ? NULL : assembly;
	card->registers[GV3000_CONTROL] = 0;
	if (event == CIP_IO_OPENED)
		starter_io_opened(binding->starter, gv3000_outputs(binding));
	else
		profile_event(context, event, assembly, now_us);
}
