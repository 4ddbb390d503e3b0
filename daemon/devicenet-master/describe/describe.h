/* Makes a custom profile, devicenet-custom(7), from what is known of a device. */
#ifndef DEVICENET_MASTER_DESCRIBE_DESCRIBE_H
#define DEVICENET_MASTER_DESCRIBE_DESCRIBE_H

#include "devicenet-master/describe/answers.h"
#include "devicenet-master/eds/sheet.h"

/* Any of the three may be NULL. Where they differ, the log outweighs the node, and that the EDS. */
struct describe_sources {
	const struct sheet *sheet;
	const struct answers *node, *log;
	bool force; /* even if they are of different products */
	/* Optional: hears each note at the top of the description. */
	void (*tell)(bool is_loss, const char *text);
};

enum describe_result {
	DESCRIBE_COMPLETE,
	DESCRIBE_WITH_LOSSES, /* the description is good, but lacks something; the notes say what */
	DESCRIBE_REFUSED,     /* with a problem; nothing was printed */
};

enum describe_result describe(const struct describe_sources *sources, FILE *out,
                              struct problem *problem);

#endif
