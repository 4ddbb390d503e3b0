/* For prop_wire.c: the life of the connections in prop_view. */
#ifndef TESTS_PROP_LINKS_H
#define TESTS_PROP_LINKS_H

#include "scenario/prop_wire.h"

#define CHOICE_POLL 0x02
#define CHOICE_CHANGE 0x30
#define CHOICE_NO_ACKS 0x40

/* What the node has agreed to. */
void prop_links_allocate(uint8_t choice, uint8_t master);
void prop_links_release(uint8_t choice);
void prop_links_set(enum prop_instance instance, uint8_t attribute, const uint8_t *data,
                    size_t size);
void prop_links_reset(enum prop_instance instance);

/* A message has come on that connection. */
void prop_links_heard(enum prop_instance instance);

#endif
