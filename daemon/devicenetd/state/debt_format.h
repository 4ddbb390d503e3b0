/* The text of a debt file. devicenetd(8) describes it. */
#ifndef DEVICENETD_STATE_DEBT_FORMAT_H
#define DEVICENETD_STATE_DEBT_FORMAT_H

#include "gateway/debt.h"

/* Escaping can make a port's name three times as long. No other word is longer than 40 bytes. */
#define DEBT_LINE_SIZE (NODE_NAME_SIZE + 3 * PORT_NAME_SIZE + 40 * (STARTER_OUTPUT_COUNT + 2))
#define DEBT_TEXT_SIZE ((size_t)(DEBT_LIST_SIZE + 1) * DEBT_LINE_SIZE)

/* Returns the length. */
size_t debt_format(const struct debt_list *list, char text[DEBT_TEXT_SIZE]);

/* False, with an empty list, for a text that is damaged or of a later release. */
bool debt_parse(const char *text, size_t length, struct debt_list *list);

#endif
