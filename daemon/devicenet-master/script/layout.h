/* Which assemblies the nodes' connections carry, and which EDS names their members. */
#ifndef DEVICENET_MASTER_SCRIPT_LAYOUT_H
#define DEVICENET_MASTER_SCRIPT_LAYOUT_H

#include "devicenet-master/commands/identity.h"
#include "devicenet-master/eds/members.h"
#include "devicenet-master/eds/shipped.h"

/* A connection's inputs have their enum master_input_kind. */
#define LAYOUT_OUTPUTS MASTER_INPUTS

/* Zero it, and set `force`. */
struct layouts {
	bool force; /* an EDS that the user gave fits any node */
	struct shipped_sheets shipped;
	struct node_layouts {
		bool has_identity;
		struct identity identity;
		struct carried {
			uint8_t choice; /* 0 until a connection has been opened */
			size_t size;
			bool has_path;
			struct attribute_path path;
		} carried[LAYOUT_OUTPUTS + 1];
	} nodes[MASTER_NODES];
};

struct layout {
	const struct sheet *sheet;
	const struct sheet_assembly *assembly;
};

/* Asks the nodes about a connection that has been prepared. A node may refuse to tell. */
void layouts_learn(struct layouts *layouts, struct client *client, uint64_t nodes, uint8_t choice,
                   const struct io_sizes *sizes);

/* `given` is the user's EDS, or NULL. False with a problem if no EDS names the data. */
bool layouts_find(struct layouts *layouts, const struct sheet *given, uint8_t mac_id, unsigned side,
                  struct layout *layout, struct problem *problem);

/* Like members_visit(), but also gives each named bit of a member that is a word of bits. */
void layout_visit(const struct layout *layout, member_visitor *visit, void *context);

/* "running, ready, current 41.6 A": the members that are not zero. Or "all off". */
struct phrase layout_text(const struct layout *layout, const struct value *data);

#endif
