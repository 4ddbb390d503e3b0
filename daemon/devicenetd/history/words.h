#ifndef DEVICENETD_HISTORY_WORDS_H
#define DEVICENETD_HISTORY_WORDS_H

#include "common/message/problem.h"
#include "devicenetd/history/incident.h"

/* The cause in one sentence, and what to check. */
void history_words(const struct incident_facts *facts, struct problem *cause,
                   struct problem *check);

#endif
