/* The columns of what --check prints for a node. */
#ifndef DEVICENETD_OFFLINE_LAYOUT_H
#define DEVICENETD_OFFLINE_LAYOUT_H

#define LABEL "  %-13s"
#define INDENT 15
#define WIDTH 79

#endif
