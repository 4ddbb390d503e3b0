/* devicenetd --stop-starters: what a daemon that has crashed, hung or ended in debt could not do.
 */
#ifndef DEVICENETD_STOP_STARTERS_H
#define DEVICENETD_STOP_STARTERS_H

/* `path` is the daemon's configuration. Returns an exit status. */
int stop_starters_run(const char *path);

#endif
