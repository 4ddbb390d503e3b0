/* devicenetd --stop-starters: what a daemon that has crashed or hung could not do any more. */
#ifndef DEVICENETD_STOP_STARTERS_H
#define DEVICENETD_STOP_STARTERS_H

/* `path` is the daemon's configuration. Returns an exit status. */
int stop_starters_run(const char *path);

#endif
