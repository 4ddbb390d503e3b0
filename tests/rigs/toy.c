#include "rigs/toy.h"

#include "cip/table.h"

#include <stdio.h>
#include <string.h>

struct toy toy;

const struct dn_config toy_config = {
	.identity = { 47, 7, 141, 2, 3, 0x00512532, "GRT1-DRT" },
	.mac_id = 2,
	.io_types = DN_IO_ALL,
	.input_assembly = 4,
	.output_assembly = 14,
};

static const struct cip_attribute attributes[] = {
	{ .id = 1, .type = CIP_SHORT_STRING, .flags = CIP_SETTABLE | CIP_STORED, .max = 254 },
	{ .id = 2, .type = CIP_UINT, .flags = CIP_SETTABLE },
};

static const struct cip_assembly assemblies[] = {
	{ .instance = 17, .is_output = true, .size = 1 },
	{ .instance = 4, .size = 2 },
	{ .instance = 5, .size = 2, .change_mask = (const uint8_t[]){ 0xFF, 0x00 } },
	{ .instance = 6, .size = 10 },
	{ .instance = 7, .size = 255 },
	{ .instance = 14, .is_output = true, .size = 1 },
	{ .instance = 15, .is_output = true, .size = 10 },
	{ .instance = 16, .is_output = true, .size = 255 },
};

static void tell(char letter)
{
	const size_t length = strlen(toy.told);

	if (length + 1 < sizeof(toy.told))
		toy.told[length] = letter;
}

static enum cip_status get(const struct cip_call *call, const struct cip_attribute *attribute,
                           struct cip_value *value)
{
	(void)attribute;
	toy.fresh_calls += !call->resumed;
	value->number = toy.number;
	return toy.slow ? CIP_PENDING : CIP_OK;
}

static enum cip_status set(const struct cip_call *call, const struct cip_attribute *attribute,
                           const struct cip_value *value)
{
	(void)attribute;
	toy.fresh_calls += !call->resumed;
	if (toy.slow)
		return CIP_PENDING;
	toy.number = (uint16_t)value->number;
	return CIP_OK;
}

static void produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us)
{
	const struct toy *self = context;

	(void)now_us;
	memcpy(data, assembly->is_output ? self->outputs : self->inputs, assembly->size);
}

static void consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                    uint64_t now_us)
{
	(void)now_us;
	memcpy(((struct toy *)context)->outputs, data, assembly->size);
	tell('D');
}

static void event(void *context, enum cip_event what, const struct cip_assembly *assembly,
                  uint64_t now_us)
{
	(void)context;
	(void)now_us;
	assert_true((assembly == NULL) == (what == CIP_EXPLICIT_LOST));
	tell("OILX"[what]);
}

static bool faulted(void *context)
{
	return ((struct toy *)context)->faulted;
}

static const struct cip_object object = {
	0x64, 1, "Toy", CIP_ATTRIBUTES(attributes), .get = get, .set = set,
};

const struct cip_device toy_device = {
	.objects = &object,
	.object_count = 1,
	.assemblies = assemblies,
	.assembly_count = CIP_COUNT(assemblies),
	.strobe_assembly = &assemblies[0],
	.produce = produce,
	.consume = consume,
	.event = event,
	.faulted = faulted,
};

void toy_start(struct dn_config config)
{
	toy = (struct toy){ 0 };
	rig_start_device(config, &toy_device, &toy);
}

void toy_connect(struct dn_config config, unsigned choice)
{
	char frame[32];

	toy_start(config);
	rig_go_on_line();
	snprintf(frame, sizeof(frame), "416#004B0301%02X00", choice);
	rig_send(frame);
	snprintf(frame, sizeof(frame), "413#00CB%02X", config.body_format);
	EXPECT(frame);
}

const char *toy_told(void)
{
	static char told[sizeof(toy.told)];

	memcpy(told, toy.told, sizeof(told));
	memset(toy.told, 0, sizeof(toy.told));
	return told;
}
