/* The generator: a scanner, a tool and a vandal in one, in changing moods. */
#ifndef TESTS_PROP_MASTER_H
#define TESTS_PROP_MASTER_H

void prop_master_begin(void);

/* One event, and then a pause. */
void prop_master_act(void);

/* Does what a careful engineer would to get the motor running, which may not be enough. */
void prop_master_start_motor(void);

#endif
