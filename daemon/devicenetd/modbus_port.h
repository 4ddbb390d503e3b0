/*
 * A serial line or a CAN loopback with Modbus starters on it: lib/modbus on the event loop.
 * Nothing here blocks. A port that is missing or lost is opened again when it returns, and its
 * starters are silent meanwhile.
 */
#ifndef DEVICENETD_MODBUS_PORT_H
#define DEVICENETD_MODBUS_PORT_H

#include <stdbool.h>
#include <systemd/sd-event.h>

struct modbus_backend_config;
struct modbus_ports;
struct modbus_port;
struct starter;

/* All the ports of one daemon. NULL if memory is short. */
struct modbus_ports *modbus_ports_new(sd_event *loop);
void modbus_ports_free(struct modbus_ports *ports);

/*
 * Serves `starter` on the port that `config` names, sharing it with any earlier starter that
 * named the same one. `changed` is called from the event loop whenever the model has been told
 * something. `name` is for the log. All must outlive `ports`. NULL if memory is short.
 */
struct modbus_port *modbus_ports_attach(struct modbus_ports *ports,
                                        const struct modbus_backend_config *config,
                                        struct starter *starter, const char *name,
                                        void (*changed)(void *context), void *context);

/* Undoes that, but not from inside `changed`. A port ends with its last starter. */
void modbus_port_detach(struct modbus_port *port, const struct starter *starter);

/* The longest that one of its starters has taken to reply, as its timeout counts that. */
uint64_t modbus_port_slowest_reply_us(const struct modbus_port *port,
                                      const struct starter *starter);

/* One of the port's starters has new work. Sends at once if the line is free; calls no handler. */
void modbus_port_wake(struct modbus_port *port);

#endif
