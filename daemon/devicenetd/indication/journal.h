/* Entries with fields, in the journal's native protocol. sd_journal_send() would block. */
#ifndef DEVICENETD_INDICATION_JOURNAL_H
#define DEVICENETD_INDICATION_JOURNAL_H

#include <stdbool.h>

#include "common/message/log.h"

/* -1 unless stderr is the journal. */
int journal_open(void);
void journal_close(int journal);

/* `node` may be empty. False if the journal does not take the entry at once. */
bool journal_send(int journal, const struct log_entry *line, const char *event, const char *node);

#endif
