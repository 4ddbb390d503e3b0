/* The version of the library and of the programs. The Makefile reads it from here. */
#ifndef DEVICENET_VERSION_H
#define DEVICENET_VERSION_H

#define DN_VERSION_MAJOR 0
#define DN_VERSION_MINOR 2
#define DN_VERSION_PATCH 0

/* The three numbers as a string, such as "1.2.3". */
#define DN_VERSION DN_VERSION_JOIN(DN_VERSION_MAJOR, DN_VERSION_MINOR, DN_VERSION_PATCH)

/* Two steps, so that the macros are replaced by their numbers before they are quoted. */
#define DN_VERSION_JOIN(major, minor, patch) DN_VERSION_QUOTE(major, minor, patch)
#define DN_VERSION_QUOTE(major, minor, patch) #major "." #minor "." #patch

#endif
