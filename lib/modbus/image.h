/* What is known of a unit. Both the jobs and the polls update it. */
#ifndef MODBUS_IMAGE_H
#define MODBUS_IMAGE_H

#include "modbus/map.h"

struct modbus_image {
	const struct modbus_map *map;
	struct starter_status status;
	/* The last command to the motor, until a status shows it. That may take several. */
	enum modbus_unseen {
		MODBUS_ALL_SEEN,
		MODBUS_START_UNSEEN,
		MODBUS_STOP_UNSEEN,
	} unseen;
	bool knows_stop_word;
	uint16_t stop_word;
	bool is_unreadable;             /* so a stop must not wait for its word */
	enum starter_point last_motion; /* that we have written, or POINT_COUNT */
	enum starter_point left_high;   /* a pulse that is yet to be lowered, or POINT_COUNT */
};

void modbus_image_take_status(struct modbus_image *image, const struct starter_status *status);

/* The motor is energised, and nothing is known to be stopping it. */
bool modbus_image_is_live(const struct modbus_image *image);

/* The motor is not energised, or about to be. Any motion bit that is high is then left over. */
bool modbus_image_is_at_rest(const struct modbus_image *image);

#endif
