/* The daemon as a process: its loop, its signals, and what it tells the service manager. */
#ifndef DEVICENETD_SERVICE_H
#define DEVICENETD_SERVICE_H

#include <stdbool.h>

/* Serves the configuration at `path` until a signal ends it. Returns an exit status. */
int service_run(const char *path, bool realtime);

#endif
