/* A script's results as JUnit XML, which CI servers show. */
#ifndef DEVICENET_MASTER_SCRIPT_JUNIT_H
#define DEVICENET_MASTER_SCRIPT_JUNIT_H

#include <time.h>

#include "devicenet-master/script/script.h"

/*
 * `cases` may be empty. `obstacle` is NULL, or why the script did not run, which becomes a case of
 * its own. The XML is valid whatever bytes the texts have.
 */
void junit_print(FILE *out, const char *path, const struct script *script,
                 const struct cases *cases, const struct problem *obstacle, time_t began);

#endif
