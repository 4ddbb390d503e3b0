/* The state of all nodes at a glance: on their LEDs, and in one line to the service manager. */
#ifndef DEVICENETD_INDICATION_STATUS_LINE_H
#define DEVICENETD_INDICATION_STATUS_LINE_H

struct host;

void status_line_show(struct host *host);

#endif
