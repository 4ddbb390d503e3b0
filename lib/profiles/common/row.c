#include "profiles/common/row.h"

#include "profiles/common/simulator.h"

static enum row_role role_of(enum starter_point point)
{
	switch (starter_points[point].kind) {
	case STARTER_KIND_MEASUREMENT:
	case STARTER_KIND_CLOCK:
		return ROW_PLAIN;
	case STARTER_KIND_COUNTER:
		return ROW_COUNTER;
	case STARTER_KIND_PARAMETER:
		return ROW_PARAMETER;
	default:
		return ROW_GUARDED;
	}
}

struct row_meaning row_meaning(const struct profile *profile, uint16_t output_assembly,
                               const struct cip_object *object, const struct cip_attribute *row)
{
	int key = row->key;

	if (object->class_id == PROFILE_SIMULATOR_CLASS || row->flags & ROW_FLAG_GUARDED)
		key = PROFILE_KEY_OWN;
	else if (row->flags & CIP_STORED)
		key = PROFILE_KEY_CONSTANT;
	else if (profile->common_key)
		key = profile->common_key(profile, output_assembly, object, row);

	if (key < POINT_COUNT)
		return (struct row_meaning){ role_of((enum starter_point)key),
			                     (enum starter_point)key };
	return (struct row_meaning){ key == PROFILE_KEY_CONSTANT ? ROW_PLAIN : ROW_GUARDED,
		                     POINT_COUNT };
}

bool row_is_twin(const struct cip_attribute *parameter, const struct cip_attribute *other)
{
	return parameter->key == other->key && parameter->type == other->type &&
	       parameter->decimals == other->decimals && parameter->choices == other->choices;
}

bool row_point_protects(enum starter_point point)
{
	switch (point) {
	case POINT_MOTOR_FLA:
	case POINT_LOW_SPEED_FLA:
	case POINT_SERVICE_FACTOR:
	case POINT_OVERLOAD_CLASS:
	case POINT_OVERLOAD_TRIP_ENABLE:
	case POINT_PHASE_ORDER:
	case POINT_MAX_CURRENT:
	case POINT_MAX_CURRENT_2:
	case POINT_REVERSE_MAX_CURRENT:
	case POINT_REVERSE_MAX_CURRENT_2:
	case POINT_MAX_TORQUE:
	case POINT_JOG_MAX_TIME:
	case POINT_FIELD_MAX:
	case POINT_INCOMPLETE_SEQUENCE_TIME:
	case POINT_PULLOUT_RETRIES:
	case POINT_MIN_FREQUENCY:
	case POINT_MAX_FREQUENCY:
	case POINT_DRIVE_CURRENT_LIMIT:
		return true;
	default:
		return false;
	}
}
