/* Small files that a power cut leaves either old or new. These block, and neither allocate nor log.
 */
#ifndef DEVICENETD_STATE_REPLACE_H
#define DEVICENETD_STATE_REPLACE_H

#include <sys/types.h>

/* Makes it if need be. These two return -1 with errno. */
int replace_open_directory(const char *path);
ssize_t replace_read(int directory, const char *name, char *text, size_t capacity);

/* These return 0 once the change is on the disk, or else an errno value. */
int replace_file(int directory, const char *name, const char *text, size_t length);
int replace_with_nothing(int directory, const char *name);

#endif
