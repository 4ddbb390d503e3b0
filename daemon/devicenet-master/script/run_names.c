/* What a step's names mean on one node. */
#include "devicenet-master/script/runner.h"

bool runner_bind(struct runner *runner, const struct step *step, uint8_t mac_id, unsigned side,
                 struct layout *layout, struct terms *terms)
{
	struct problem problem = { 0 };

	if (layouts_find(runner->script->layouts, step->sheet, mac_id, side, layout, &problem) &&
	    terms_bind(step->terms, layout, terms, &problem))
		return true;
	/* An output that has waited for its connection fails in a later statement. */
	if (step != runner->step && step->line)
		problem_append(&problem, " (line %u)", step->line);
	return runner_complain(runner, phrase_of("node %u: %s", mac_id, problem.text));
}
