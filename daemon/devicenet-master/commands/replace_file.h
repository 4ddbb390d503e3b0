#ifndef DEVICENET_MASTER_COMMANDS_REPLACE_FILE_H
#define DEVICENET_MASTER_COMMANDS_REPLACE_FILE_H

#include "common/message/problem.h"

/* Afterwards the file has all of its old content or all of the new. A pipe is just written. */
bool replace_file(const char *path, const char *text, struct problem *problem);

#endif
