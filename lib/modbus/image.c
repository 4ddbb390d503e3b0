#include "modbus/image.h"

static bool shows_live(const struct starter_status *status)
{
	return starter_status_is_energised(status) && !status->stopping && !status->tripped;
}

void modbus_image_take_status(struct modbus_image *image, const struct starter_status *status)
{
	image->status = *status;
	if (status->tripped || shows_live(status) == (image->unseen == MODBUS_START_UNSEEN))
		image->unseen = MODBUS_ALL_SEEN;
}

bool modbus_image_is_live(const struct modbus_image *image)
{
	return shows_live(&image->status) && image->unseen != MODBUS_STOP_UNSEEN;
}

bool modbus_image_is_at_rest(const struct modbus_image *image)
{
	return !modbus_image_is_live(image) && image->unseen != MODBUS_START_UNSEEN;
}
