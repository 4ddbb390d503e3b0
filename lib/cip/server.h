/*
 * A device's explicit-message server. It finds the object that a request names, among the common
 * objects, the network's own and the application's, and serves the request from its table.
 */
#ifndef CIP_SERVER_H
#define CIP_SERVER_H

#include <devicenet/cip.h>

#include "cip/store.h"
#include "cip/wire.h"

#define CIP_MAX_OBJECT_SETS 7

/* Of cip_server.connections: those that a master allocates, and those of them that carry I/O. */
#define CIP_PREDEFINED_CONNECTIONS 0x1EU
#define CIP_IO_CONNECTIONS 0x1CU

struct cip_request {
	uint8_t service;
	uint16_t class_id;
	uint16_t instance;
	struct cip_reader data;
	bool resumed;
	uint64_t now_us;
	uint8_t client; /* these three as in struct cip_call */
	uint8_t client_mac_id;
	bool is_guest;
};

struct cip_reply {
	struct cip_writer data;
	uint8_t additional_status;
	/* The class that wants the node restarted once this reply has gone out, or 0. */
	uint16_t restart_class;
};

/* Objects whose callbacks share a context. */
struct cip_object_set {
	const struct cip_object *objects;
	size_t count;
	void *context;
};

struct cip_server {
	const struct cip_device *device;
	void *context;
	struct cip_identity identity;
	struct cip_store store;
	bool settings_lost;     /* the store could not be loaded */
	bool defaults_restored; /* the first half of a pending Reset is done */

	struct cip_object_set sets[CIP_MAX_OBJECT_SETS];
	size_t set_count;

	/* The DeviceNet layer keeps these up to date. */
	uint16_t connection_limit;
	unsigned connections; /* bit n for instance n */
};

/* Begins with the common objects and the device's, and an empty store. */
void cip_server_init(struct cip_server *server, const struct cip_device *device, void *context,
                     const struct cip_identity *identity);
void cip_server_add(struct cip_server *server, const struct cip_object *objects, size_t count,
                    void *context);

/* On CIP_PENDING, repeat the request with `resumed` set and a fresh reply. */
enum cip_status cip_serve(struct cip_server *server, const struct cip_request *request,
                          struct cip_reply *reply);

/* Finds the lowest class that is at least `class_id`. In that class, it prefers `instance`. */
bool cip_find_object(struct cip_server *server, unsigned class_id, uint16_t instance,
                     struct cip_call *found);

/* Finds the object of the device that adds this attribute to another; see cip_object.extends. */
bool cip_find_extension(struct cip_server *server, struct cip_key key, struct cip_call *found);

/* Serves a request from call->object's table. */
enum cip_status cip_serve_object(const struct cip_call *call, const struct cip_request *request);

/* A call as the application's callbacks expect it. `object` may be NULL. */
struct cip_call cip_device_call(struct cip_server *server, const struct cip_object *object,
                                uint64_t now_us);

/* A copy of a call that a common object has received, for passing on to the application. */
struct cip_call cip_forward_call(struct cip_server *server, const struct cip_object *object,
                                 const struct cip_call *call);

/* The lowest class above `class_id` that the server has, or 0. */
uint16_t cip_next_class(struct cip_server *server, uint16_t class_id, uint64_t now_us);

enum cip_status cip_may_restart(struct cip_server *server, const struct cip_call *call);

#endif
