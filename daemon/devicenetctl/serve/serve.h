/* devicenetctl serve: the status page. devicenetd-page(8) describes it. */
#ifndef DEVICENETCTL_SERVE_SERVE_H
#define DEVICENETCTL_SERVE_SERVE_H

#include "devicenetctl/serve/address.h"

struct serve_options {
	const char *listen, *names; /* as the user gave them, or NULL */
};

enum serve_ending {
	SERVE_STOPPED, /* by a signal */
	SERVE_BAD_OPTION,
	SERVE_FAILED,
};

enum serve_ending serve_run(const char *control_socket, const struct serve_options *options,
                            struct problem *problem);

#endif
