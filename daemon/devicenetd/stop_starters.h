/* devicenetd --stop-starters: sends the stops that a daemon could not send before it ended. */
#ifndef DEVICENETD_STOP_STARTERS_H
#define DEVICENETD_STOP_STARTERS_H

/* `path` is the daemon's configuration. Returns an exit status. */
int stop_starters_run(const char *path);

#endif
