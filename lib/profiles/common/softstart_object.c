#include "profiles/common/softstart_object.h"

enum {
	AT_REFERENCE = 3,
	START_MODE = 4,
};

/* Start modes from 10 on are the vendor's to define. These show the point start_mode. */
enum {
	FIRST_MODE = 10,
	LAST_MODE = 13,
	MODE_UNKNOWN = 14, /* the map has no start_mode, so it is chosen at the starter */
};

const struct cip_attribute profile_softstart_attributes[] = {
	{ PROFILE_ROW(AT_REFERENCE, 0, BOOL, PROFILE_KEY_OWN, "At Reference", "", 0),
	  .flags = CIP_MONITOR },
	{ PROFILE_ROW(START_MODE, 0, USINT, PROFILE_KEY_OWN, "Start Mode", "", 0),
	  PROFILE_SETTABLE(FIRST_MODE, MODE_UNKNOWN, FIRST_MODE) },
};

enum cip_status profile_softstart_get(const struct cip_call *call,
                                      const struct cip_attribute *attribute,
                                      struct cip_value *value)
{
	struct starter *starter = profile_starter(call);
	enum starter_result result = STARTER_DONE;
	int32_t mode = MODE_UNKNOWN - FIRST_MODE;

	if (attribute->id == AT_REFERENCE) {
		value->number = starter_status(starter, call->now_us)->at_speed;
		return CIP_OK;
	}
	if (starter_offers(starter, POINT_START_MODE))
		result = starter_read(starter, POINT_START_MODE, &mode, profile_ask(call));
	value->number =
		mode >= 0 && mode <= LAST_MODE - FIRST_MODE ? FIRST_MODE + mode : MODE_UNKNOWN;
	return profile_status(result);
}

/* A mode that cannot reach the starter is refused, so that nobody believes it to be in force. */
enum cip_status profile_softstart_set(const struct cip_call *call,
                                      const struct cip_attribute *attribute,
                                      const struct cip_value *value)
{
	struct starter *starter = profile_starter(call);

	(void)attribute;
	if (starter_offers(starter, POINT_START_MODE) == (value->number == MODE_UNKNOWN))
		return CIP_INVALID_ATTRIBUTE_VALUE;
	if (value->number == MODE_UNKNOWN)
		return CIP_OK;
	return profile_status(starter_write(
		starter, POINT_START_MODE, (int32_t)value->number - FIRST_MODE, profile_ask(call)));
}
