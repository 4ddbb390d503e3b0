/*
 * One node, put together: the slave, its profile, its starter model and, if the starter is
 * simulated, the simulator. It needs no gateway, so a test or a preview can run one alone.
 */
#ifndef GATEWAY_NODE_H
#define GATEWAY_NODE_H

#include "cip/store.h"
#include "gateway/spec.h"
#include "sim/sim.h"

/* What a node has stored. */
struct node_saved {
	struct cip_image image;
	bool was_lost;
};

enum node_stage {
	NODE_SERVING,
	NODE_LEAVING,   /* off the bus for good */
	NODE_LINGERING, /* likewise, and kept only until its starter has what it is owed */
};

/* What keeps a node off the line that its port's name leads to. */
enum node_clash {
	NODE_CLASH_NONE,
	NODE_CLASH_SETTINGS,
	NODE_CLASH_UNIT,
};

struct node {
	struct dn_node *slave;
	struct profile_binding binding;
	void *host; /* the host's own */

	/* Its place in a gateway. Anyone may read these. */
	struct gateway *gateway;
	unsigned slot;
	enum node_stage stage;
	struct line *line; /* NULL if the starter is simulated, during a clash, and at the end */
	enum node_clash clash;

	/* The gateway's own. */
	bool is_saving, save_has_failed;
	unsigned health; /* as the host last heard of it */
	struct node_account {
		uint64_t in_debt_since_us;
		bool is_overdue;
		struct starter_owed kept, hinted; /* likewise */
	} account;

	struct node_spec spec;
	struct starter starter;
	struct modbus_unit unit;
	struct sim sim;
	_Alignas(max_align_t) unsigned char slave_memory[DN_NODE_SIZE];
	/* The profile's state, then its overlay, and then UCMM's memory. */
	_Alignas(max_align_t) unsigned char profile_memory[];
};

static inline uint32_t node_bit_rate(enum dn_baud baud)
{
	return 125000U << baud;
}

static inline size_t node_aligned(size_t size)
{
	const size_t step = _Alignof(max_align_t);

	return (size + step - 1) / step * step;
}

static inline size_t node_overlay_offset(const struct node_spec *spec)
{
	return node_aligned(spec->profile->state_size);
}

static inline size_t node_ucmm_offset(const struct node_spec *spec)
{
	return node_overlay_offset(spec) +
	       node_aligned(overlay_size(spec->profile, &spec->overlay));
}

static inline size_t node_size(const struct node_spec *spec)
{
	return sizeof(struct node) + node_ucmm_offset(spec) + (spec->ucmm ? DN_UCMM_SIZE : 0);
}

/*
 * `node` is node_size() bytes, zeroed but for `host`, and must not move. `saved` may be NULL. A
 * real starter is silent until it has a backend. False if the spec does not suit its profile.
 */
bool node_init(struct node *node, const struct node_spec *spec, const struct dn_host *host,
               const struct node_saved *saved, uint64_t now_us);

/*
 * Lets each part act on what the others have done. Call it at the deadline that it returns, and
 * after anything has been given to the slave or the starter.
 */
uint64_t node_run(struct node *node, uint64_t now_us);

/* After a frame, node_run() is needed only if this is true, which for most polls it is not. */
static inline bool node_is_stirred(const struct node *node)
{
	return starter_has_news(&node->starter) || node->binding.stirred;
}

#endif
