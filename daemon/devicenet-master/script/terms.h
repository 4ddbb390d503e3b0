/*
 * I/O data by name: "running on and current > 20". What a name means depends on the node, so the
 * words are read twice: against every EDS when the script is checked, and against each node's own
 * assembly when the step runs.
 */
#ifndef DEVICENET_MASTER_SCRIPT_TERMS_H
#define DEVICENET_MASTER_SCRIPT_TERMS_H

#include "devicenet-master/script/layout.h"
#include "devicenet-master/script/operand.h"

#define TERMS_LIMIT 8

struct terms {
	size_t count;
	struct term {
		struct member member;
		union {
			struct condition condition; /* of an input */
			struct value value;         /* of an output */
		};
	} list[TERMS_LIMIT];
};

/* Whether the next word is a name, and neither bytes nor a condition on them. */
bool terms_follow(const struct words *words);

/*
 * Takes the terms if they suit some assembly of `given` or of `shipped`, either of which may be
 * NULL. Returns their text for terms_bind(), to be freed. NULL on a problem.
 */
char *terms_check(struct words *words, bool is_output, const struct sheet *given,
                  struct shipped_sheets *shipped);
bool terms_bind(const char *text, const struct layout *layout, struct terms *terms,
                struct problem *problem);

/* For inputs. */
bool terms_hold(const struct terms *terms, const struct value *data);
/* "running on and current more than 20.0 A". */
struct phrase terms_wanted_text(const struct terms *terms);
/* "running off": what the data has instead. */
struct phrase terms_failing_text(const struct terms *terms, const struct value *data);

#endif
