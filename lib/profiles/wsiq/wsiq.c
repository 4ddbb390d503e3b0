#include "profiles/wsiq/wsiq.h"

#include "profiles/common/aucom_family.h"
#include "profiles/common/meters.h"
#include "profiles/common/simulator.h"
#include "profiles/common/softstart_object.h"
#include "profiles/common/starter_object.h"
#include "profiles/wsiq/members.h"

#include <stdlib.h>
#include <string.h>

#define OUTPUT_SIZE 6
#define INPUT_SIZE 64
#define LARGEST_SMALL_MODEL 4
#define CURRENT_MAX 0x3FFF
#define LOAD_MAX 0x3FF

/* Section 6.5. */
#define TRIPS                                                                                   \
	(AUCOM_TRIPS(1, 17) | AUCOM_TRIPS(23, 24) | AUCOM_TRIPS(26, 31) | AUCOM_TRIPS(33, 36) | \
	 AUCOM_TRIPS(49, 49) | AUCOM_TRIPS(56, 60))

enum option {
	MODEL,
	MODEL_ID,
	LIST_MAJOR,
	LIST_MINOR,
	TIMEOUT,
	RAW_PARAMETERS,
	START_WITH_QUICK_STOP,
};

struct wsiq_state {
	struct aucom_family family;
	uint8_t outputs[OUTPUT_SIZE];
};

/* The manual gives the stop mode's number for the WSB only. */
static const struct profile_parameter known[] = {
	{ .number = 2, .point = POINT_MOTOR_FLA, .min = 1, .max = UINT16_MAX },
	{ .number = 12, .point = POINT_STOP_MODE, .is_code = true, .max = 1 },
};

static const char *const model_names[] = { "wsiq", "wsb", NULL };

static const struct model {
	uint8_t type_code;
	uint8_t parameter_count;
	uint8_t known_count;
} models[] = { { 13, 192, 1 }, { 12, 143, 2 } };

static const struct profile_option options[] = {
	[MODEL] = { "model", PROFILE_OPTION_CHOICE, .choices = model_names },
	[MODEL_ID] = { "model_id", PROFILE_OPTION_INTEGER, .initial = LARGEST_SMALL_MODEL + 1,
	               .min = 1, .max = UINT8_MAX },
	[LIST_MAJOR] = { "parameter_list_major", PROFILE_OPTION_INTEGER, .max = UINT8_MAX },
	[LIST_MINOR] = { "parameter_list_minor", PROFILE_OPTION_INTEGER, .max = UINT8_MAX },
	[TIMEOUT] = AUCOM_TIMEOUT_OPTION(0),
	[RAW_PARAMETERS] = { .name = "raw_parameters", .type = PROFILE_OPTION_BOOL },
	[START_WITH_QUICK_STOP] = { .name = "start_with_quick_stop", .type = PROFILE_OPTION_BOOL },
};

/* Change of state ignores the current, and the bit that compares it with full load. */
static const uint8_t change_mask[INPUT_SIZE] = {
	0xC0, 0xFF,        0xDF,        [4] = 0xFF,  [18] = 0xFF,
	0xFF, [46] = 0xFF, [48] = 0xFF, [60] = 0xFF, 0xFF,
};

static const struct cip_assembly assemblies[] = {
	{ 100, true, OUTPUT_SIZE, AUCOM_OUTPUTS, "Control and Parameter", NULL },
	{ 150, false, INPUT_SIZE, 0, "Status and Parameter", change_mask },
};

static const struct cip_object objects[] = {
	PROFILE_SOFTSTART_OBJECT,
	PROFILE_STARTER_OBJECT,
	PROFILE_SIMULATOR_OBJECT,
};

static void put(uint8_t *data, size_t offset, unsigned word)
{
	cip_write_u16(&(struct cip_writer){ .data = data + offset, .capacity = 2 }, (uint16_t)word);
}

static uint16_t current(const struct profile_binding *binding, enum starter_point point,
                        uint16_t max)
{
	return meter_fit(aucom_amperes(meter_value(binding->starter, point),
	                               binding->options[MODEL_ID] <= LARGEST_SMALL_MODEL),
	                 max);
}

static void put_status(const struct profile_binding *binding, uint8_t *data)
{
	const struct wsiq_state *wsiq = binding->state;
	const struct starter *starter = binding->starter;
	const bool from_network = !starter_is_silent(starter) && !starter->shown.in_local;
	const unsigned state = aucom_state_byte(starter, wsiq->family.has_started);
	const unsigned trip = aucom_trip_code(starter, TRIPS);

	put(data, 0, aucom_status_word(starter) | (from_network ? AUCOM_STATUS_SOURCE : 0U));
	put(data, 2, state);
	put(data, 4, trip);
	put(data, 18,
	    (state & (AUCOM_STATE_NUMBER | AUCOM_STATE_INITIALISED)) |
	            (meter_warns(starter) ? 1U << 5 : 0) | (from_network ? 1U << 7 : 0) |
	            (state & AUCOM_STATE_POSITIVE_SEQUENCE ? 1U << 9 : 0) | trip << 10);
	put(data, 48, trip);
}

/* Bytes 18 to 21, 24, 25, 48 and 49 repeat earlier ones. */
static const struct profile_field meter_fields[] = {
	{ FIELD_BYTES(6, 2), FIELD_NEEDS(POINT_CURRENT) },
	{ FIELD_BYTES(8, 2), FIELD_NEEDS(POINT_THERMAL) },
	{ FIELD_BYTES(22, 2), FIELD_NEEDS(POINT_CURRENT, POINT_MOTOR_FLA) },
	{ FIELD_BYTES(28, 2), FIELD_NEEDS(POINT_POWER_FACTOR) },
	{ FIELD_BYTES(32, 2), FIELD_NEEDS(POINT_CURRENT_L1) },
	{ FIELD_BYTES(34, 2), FIELD_NEEDS(POINT_CURRENT_L2) },
	{ FIELD_BYTES(36, 2), FIELD_NEEDS(POINT_CURRENT_L3) },
	{ FIELD_BYTES(46, 2), FIELD_NEEDS(POINT_DIGITAL_INPUTS) },
};

static void put_meters(const struct profile_binding *binding, uint8_t *data)
{
	const struct starter *starter = binding->starter;
	const int32_t thermal = meter_value(starter, POINT_THERMAL);
	const unsigned inputs = (unsigned)meter_value(starter, POINT_DIGITAL_INPUTS);

	put(data, 6, current(binding, POINT_CURRENT, UINT16_MAX));
	put(data, 8, meter_fit(thermal, UINT16_MAX));
	put(data, 20, current(binding, POINT_CURRENT, CURRENT_MAX));
	put(data, 22, meter_fit(meter_load(starter, 100), LOAD_MAX));
	put(data, 24, meter_fit(thermal, UINT8_MAX));
	put(data, 28, meter_fit(abs(meter_value(starter, POINT_POWER_FACTOR)), UINT8_MAX));
	put(data, 32, current(binding, POINT_CURRENT_L1, CURRENT_MAX));
	put(data, 34, current(binding, POINT_CURRENT_L2, CURRENT_MAX));
	put(data, 36, current(binding, POINT_CURRENT_L3, CURRENT_MAX));
	/* Start and reset change places; inputs A and B are where the model has them. */
	put(data, 46, (inputs >> 2 & 1) | (inputs & 1) << 2 | (inputs & 0x18));
}

static void produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us)
{
	const struct profile_binding *binding = context;
	const struct wsiq_state *wsiq = binding->state;
	const struct aucom_answer *answer = &wsiq->family.requests.answer;
	/* The card has no bit for a denied write. */
	const unsigned errors = answer->errors == AUCOM_DENIED ? AUCOM_BAD_VALUE : answer->errors;

	if (assembly->is_output) {
		memcpy(data, wsiq->outputs, OUTPUT_SIZE);
		return;
	}
	starter_status(binding->starter, now_us);
	memset(data, 0, INPUT_SIZE);
	put_status(binding, data);
	put_meters(binding, data);
	put(data, 10, (unsigned)models[binding->options[MODEL]].type_code << 9);
	put(data, 12, (unsigned)binding->options[MODEL_ID] << 8);
	put(data, 44, (unsigned)(binding->options[LIST_MAJOR] << 8 | binding->options[LIST_MINOR]));
	put(data, 60, answer->number | errors << 8);
	put(data, 62, answer->value);
}

static void fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                   const struct profile_field_visitor *visitor)
{
	const struct wsiq_state *wsiq = binding->state;

	if (assembly->is_output) {
		aucom_visit_control_word(visitor);
		numbered_visit(binding, &wsiq->family.requests.list, visitor,
		               (struct profile_field){ FIELD_BYTES(2, 4) });
		return;
	}
	aucom_visit_status_word(assembly, visitor);
	aucom_visit_state_byte(binding->starter, visitor, 2, false, true);
	aucom_visit_trip_code(binding->starter, visitor, 4, NULL);
	field_visit_rows(visitor, assembly, meter_fields, CIP_COUNT(meter_fields));
}

static unsigned levels_of(const struct profile_binding *binding, const uint8_t *data)
{
	const unsigned levels =
		aucom_read_levels(&(struct cip_reader){ .next = data, .left = OUTPUT_SIZE });

	/* Only AuCom's manual says that the quick stop bit blocks a start. */
	if (binding->options[START_WITH_QUICK_STOP] && levels & STARTER_RUN)
		return levels & ~(unsigned)STARTER_QUICK;
	return levels;
}

static void take_request(struct profile_binding *binding, const uint8_t *data, bool from_io,
                         uint64_t now_us)
{
	struct wsiq_state *wsiq = binding->state;
	struct cip_reader reader = { .next = data + 2, .left = OUTPUT_SIZE - 2 };
	struct aucom_request request;

	request.number = cip_read_u8(&reader);
	request.command = cip_read_u8(&reader);
	request.value = cip_read_u16(&reader);
	binding->stirred |= memcmp(wsiq->outputs, data, OUTPUT_SIZE) != 0;
	memcpy(wsiq->outputs, data, OUTPUT_SIZE);
	aucom_requests_post(&wsiq->family.requests, binding, request, from_io, now_us);
}

static void consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                    uint64_t now_us)
{
	struct profile_binding *binding = context;

	(void)assembly;
	starter_io_data(binding->starter, levels_of(binding, data), now_us);
	take_request(binding, data, true, now_us);
}

static enum cip_status set_assembly(const struct cip_call *call,
                                    const struct cip_assembly *assembly, const uint8_t *data)
{
	const enum starter_result result =
		starter_set_outputs(profile_starter(call), (unsigned)assembly->key,
	                            levels_of(call->context, data), profile_ask(call));

	if (result == STARTER_DONE)
		take_request(call->context, data, false, call->now_us);
	return profile_status(result);
}

static void started(const struct cip_call *call)
{
	const struct profile_binding *binding = call->context;
	const struct model *model = &models[binding->options[MODEL]];
	const struct numbered_list list = { AUCOM_FAMILY, known, model->known_count,
		                            model->parameter_count,
		                            binding->options[RAW_PARAMETERS] };
	struct wsiq_state *wsiq = binding->state;

	memset(wsiq->outputs, 0, OUTPUT_SIZE);
	aucom_family_started(call, list, binding->options[TIMEOUT]);
}

const struct profile wsiq_profile = {
	.name = "wsiq",
	AUCOM_FAMILY_PROFILE(.product_code = 60002, .product_name = "WSIQ, Profinet data"),
	.device = { .objects = objects,
	            .object_count = CIP_COUNT(objects),
	            .assemblies = assemblies,
	            .assembly_count = CIP_COUNT(assemblies),
	            .produce = produce,
	            .consume = consume,
	            .set_assembly = set_assembly,
	            .event = profile_event,
	            .started = started,
	            .may_restart = profile_may_restart,
	            PROFILE_COMMON_CALLBACKS },
	.options = options,
	.option_count = CIP_COUNT(options),
	.state_size = sizeof(struct wsiq_state),
	.run = aucom_family_run,
	.members = wsiq_members,
	.fields = fields,
};
