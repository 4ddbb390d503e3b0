/* Printing the daemon's answer, for one node or for a list of them. */
#ifndef DEVICENETCTL_ANSWER_H
#define DEVICENETCTL_ANSWER_H

#include <jansson.h>

#include "common/control/request.h"

/* `answer` is from client_ask(). It has succeeded, or is for a list. */
void answer_show(const json_t *answer, const struct control_request *request, bool as_json);

void answer_print_json(const json_t *document);

#endif
