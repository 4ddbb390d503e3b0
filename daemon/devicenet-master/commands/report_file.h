/* The file of --junit. */
#ifndef DEVICENET_MASTER_COMMANDS_REPORT_FILE_H
#define DEVICENET_MASTER_COMMANDS_REPORT_FILE_H

#include "devicenet-master/commands/command.h"

/* Before the script runs. False with a problem if the file cannot be written. */
bool report_file_begin(struct invocation *invocation);
/* Writes the file, however far the command has come. Returns the final status. */
enum exit_status report_file_finish(struct invocation *invocation, enum exit_status status);

#endif
