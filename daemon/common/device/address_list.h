/* Lists of MAC IDs or Modbus units, such as "1-8,12". */
#ifndef COMMON_DEVICE_ADDRESS_LIST_H
#define COMMON_DEVICE_ADDRESS_LIST_H

#include <stdbool.h>

/*
 * Sets chosen[address] for each address in the list, so `chosen` has max + 1 elements. Blanks may
 * surround a number. False, perhaps with some set, unless it is a list within the limits.
 */
bool address_list_parse(const char *text, unsigned min, unsigned max, bool *chosen);

#endif
