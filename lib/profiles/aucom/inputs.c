/* What the starter sends: sections 7.1 to 7.3 of the manual. Values go high byte first. */
#include "profiles/aucom/parts.h"

#include "profiles/common/meters.h"

#include <stdlib.h>
#include <string.h>

#define NO_TRIP 255
#define POWER_MAX 0xFFF
#define POWER_SCALES 4
#define REQUESTED_DATA 4 /* its place in the inputs */

enum request {
	PRODUCT = 1,
	STATUS,
	CURRENT,
	TEMPERATURES,
	POWER_FACTOR,
	POWER,
	APPARENT_POWER,
	VOLTAGE,
	CURRENT_L1,
	CURRENT_L2,
	CURRENT_L3,
	VOLTAGE_L1,
	VOLTAGE_L2,
	VOLTAGE_L3,
	SOFTWARE,
	INPUTS,
};

static const enum starter_point points[] = {
	[CURRENT] = POINT_CURRENT,
	[TEMPERATURES] = POINT_THERMAL,
	[POWER_FACTOR] = POINT_POWER_FACTOR,
	[POWER] = POINT_POWER,
	[APPARENT_POWER] = POINT_APPARENT_POWER,
	[VOLTAGE] = POINT_VOLTAGE,
	[CURRENT_L1] = POINT_CURRENT_L1,
	[CURRENT_L2] = POINT_CURRENT_L2,
	[CURRENT_L3] = POINT_CURRENT_L3,
	[VOLTAGE_L1] = POINT_VOLTAGE_L1_L2,
	[VOLTAGE_L2] = POINT_VOLTAGE_L2_L3,
	[VOLTAGE_L3] = POINT_VOLTAGE_L3_L1,
	[INPUTS] = POINT_DIGITAL_INPUTS,
};

static const uint8_t type_codes[] = {
	[AUCOM_CSX] = 4,  [AUCOM_MVS_TWO_LINE] = 5,   [AUCOM_EMX3] = 6,
	[AUCOM_MVX] = 10, [AUCOM_MVS_FOUR_LINE] = 11,
};

/* Uses the smallest of 10 W, 100 W, 1 kW and 10 kW in which the value fits 12 bits. */
static int32_t scaled_power(int32_t watts)
{
	int32_t unit = 10;
	int32_t scale = 0;

	for (; scale < POWER_SCALES - 1 && starter_scale(watts, 1, unit) > POWER_MAX; scale++)
		unit *= 10;
	return scale << 12 | meter_fit(starter_scale(watts, 1, unit), POWER_MAX);
}

static int32_t measurement(const struct profile_binding *binding, unsigned request, int32_t value)
{
	switch (request) {
	case CURRENT:
	case CURRENT_L1:
	case CURRENT_L2:
	case CURRENT_L3:
		return aucom_amperes(value, binding->options[AUCOM_SMALL_MODEL]);
	case TEMPERATURES:
		return meter_fit(meter_value(binding->starter, POINT_THERMAL_2), UINT8_MAX) << 8 |
		       meter_fit(value, UINT8_MAX);
	case POWER_FACTOR:
		return meter_fit(abs(value), UINT8_MAX);
	case POWER:
	case APPARENT_POWER:
		return scaled_power(value);
	case INPUTS:
		return value & 0x7F;
	default:
		return value;
	}
}

/* False if there is no such request, or no value for it. */
static bool operating_data(const struct profile_binding *binding, unsigned request, int32_t *value)
{
	const struct aucom_state *aucom = binding->state;
	const struct starter *starter = binding->starter;
	const int32_t *options = binding->options;

	if (request == PRODUCT) {
		*value = type_codes[options[AUCOM_MODEL]] << 8 | options[AUCOM_SOFTWARE_VERSION];
	} else if (request == STATUS) {
		const uint8_t trip = aucom_trip_code(starter, AUCOM_LISTED_TRIPS);

		*value = (trip ? trip : NO_TRIP) << 8 |
		         aucom_state_byte(starter, aucom->family.has_started);
	} else if (request == SOFTWARE) {
		*value = options[AUCOM_SOFTWARE_MAJOR] << 8 | options[AUCOM_SOFTWARE_MINOR];
	} else if (request >= CURRENT && request <= INPUTS &&
	           starter_peek(starter, points[request], value)) {
		*value = measurement(binding, request, *value);
	} else {
		return false;
	}
	return true;
}

static void write_high_first(struct cip_writer *writer, uint16_t value)
{
	cip_write_u8(writer, (uint8_t)(value >> 8));
	cip_write_u8(writer, (uint8_t)value);
}

void aucom_inputs(const struct profile_binding *binding, uint8_t *data, uint64_t now_us)
{
	const struct aucom_state *aucom = binding->state;
	const struct aucom_answer *answer = &aucom->family.requests.answer;
	const uint8_t request = aucom->outputs[AUCOM_DATA_REQUEST];
	const bool local = starter_status(binding->starter, now_us)->in_local;
	struct cip_writer writer = { .data = data, .capacity = AUCOM_INPUT_SIZE };
	int32_t value = 0;

	cip_write_u16(&writer, (uint16_t)(aucom_status_word(binding->starter) |
	                                  (local ? AUCOM_STATUS_SOURCE : 0)));
	cip_write_u8(&writer, request);
	cip_write_u8(&writer, !operating_data(binding, request, &value));
	write_high_first(&writer, meter_fit(value, UINT16_MAX));
	cip_write_u8(&writer, answer->number);
	cip_write_u8(&writer, (uint8_t)(answer->level << 3 | answer->errors));
	write_high_first(&writer, answer->value);
}

void aucom_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                   uint64_t now_us)
{
	const struct profile_binding *binding = context;
	const struct aucom_state *aucom = binding->state;
	uint8_t inputs[AUCOM_INPUT_SIZE];

	if (assembly->is_output) {
		memcpy(data, aucom->outputs, assembly->size);
		return;
	}
	aucom_inputs(binding, inputs, now_us);
	memcpy(data,
	       aucom->frozen && !starter_is_silent(binding->starter) ? aucom->frozen_inputs
	                                                             : inputs,
	       assembly->size);
}

static void visit_requests(const struct profile_binding *binding,
                           const struct profile_field_visitor *visitor)
{
	const struct aucom_state *aucom = binding->state;
	const unsigned asked = aucom->outputs[AUCOM_DATA_REQUEST];

	aucom_visit_trip_code(binding->starter, visitor, REQUESTED_DATA, "Trip code");
	aucom_visit_state_byte(binding->starter, visitor, REQUESTED_DATA + 1, asked != STATUS,
	                       false);
	field_visit(visitor, (struct profile_field){ "data request", TEMPERATURES,
	                                             FIELD_BYTES(REQUESTED_DATA, 1),
	                                             FIELD_NEEDS(POINT_THERMAL_2),
	                                             .is_dormant = asked != TEMPERATURES });
	for (unsigned request = CURRENT; request <= INPUTS; request++)
		if (request != SOFTWARE)
			field_visit(visitor,
			            (struct profile_field){
					    "data request", (uint16_t)request,
					    FIELD_BYTES(REQUESTED_DATA, 2),
					    FIELD_NEEDS(points[request]),
					    .otherwise = "the PLC is told that it is invalid",
					    .is_dormant = asked != request });
}

void aucom_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                  const struct profile_field_visitor *visitor)
{
	const struct aucom_state *aucom = binding->state;

	if (assembly->is_output) {
		aucom_visit_control_word(visitor);
		if (assembly->size == AUCOM_OUTPUT_SIZE)
			numbered_visit(
				binding, &aucom->family.requests.list, visitor,
				(struct profile_field){ FIELD_BYTES(AUCOM_DATA_REQUEST + 1, 4) });
		return;
	}
	aucom_visit_status_word(assembly, visitor);
	if (assembly->size > REQUESTED_DATA)
		visit_requests(binding, visitor);
}
