/*
 * Stands in for daemon/devicenetd: it runs the real lib/gateway, and is the only part of the
 * simulation that sees the product. All that passes in and out goes by the observer.
 */
#ifndef TESTS_SIMULATION_HOST_H
#define TESTS_SIMULATION_HOST_H

#include "simulation/site.h"

enum process {
	PROCESS_NONE,
	PROCESS_SERVING,
	PROCESS_RELOADING,
	PROCESS_STOPPING, /* also --stop-starters */
};

/* An episode begins with an empty disk. Under systemd there is a runtime directory too. */
void host_begin(bool is_under_systemd);
/* Frees the last process. */
void host_end(void);

enum process host_process(void);
unsigned host_node_count(void);

void host_start(const struct configuration *configuration);
void host_stop_starters(const struct configuration *configuration);
/* False if it is refused. */
bool host_reload(const struct configuration *configuration);
void host_shut_down(void);
void host_crash(void);
/* Calls to the gateway have been withheld for a while. `frames` have waited meanwhile. */
void host_resume(const struct dn_frame *frames, size_t count);

uint64_t host_next_us(void);
void host_run(void);

void host_send(const struct dn_frame *frame);
void host_break_bus(bool bus_off);
/* Mends the bus, or resets the node. False if it is not on line yet. */
bool host_bring_on_line(int bay);
/* devicenetctl stop */
void host_stop_motor(int bay);
void host_starter_changed(int bay);
void host_pull_port(int line, uint64_t duration_us);

#endif
