/* The live view of all nodes. */
#ifndef DEVICENETCTL_WATCH_H
#define DEVICENETCTL_WATCH_H

#include <stdbool.h>

struct problem;

/* Runs until the user ends it, and outlasts a daemon that goes away. */
bool watch_run(const char *socket_path, struct problem *problem);

#endif
