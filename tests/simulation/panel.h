/* Between the simulation's terms and the product's: a node's spec, and what it tells its operator.
 */
#ifndef TESTS_SIMULATION_PANEL_H
#define TESTS_SIMULATION_PANEL_H

#include "gateway/node.h"
#include "simulation/site.h"

/* A port is "line-N", "alias-N" or "peer:50N". */
struct node_spec spec_of(const struct group *group, bool is_alone);
int line_of_port(const char *name);

/* Takes the news of a failed write, as the log does. */
struct panel panel_of(struct node *node);

#endif
