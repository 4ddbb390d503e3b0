#include "devicenet-master/describe/describe.h"

#include <stdlib.h>

#include "devicenet-master/describe/model.h"

static bool take_answers(struct model *model, const struct answers *answers, bool force,
                         struct problem *problem)
{
	struct phrase source;

	if (!answers)
		return true;
	source =
		phrase_of(answers->is_recorded ? "the log of node %u" : "node %u", answers->mac_id);
	if (!model_take_identity(model, answers, source.text, force, problem))
		return false;
	MODEL_SAY(model->sources, "%s%s", model->sources[0] ? "and " : "", source.text);
	model_take_attributes(model, answers);
	model_take_connections(model, answers);
	return true;
}

/* A scanner checks only the size, so it would not notice that the PLC means other bits. */
static void note_rival(struct model *model, const struct model_assembly *output)
{
	for (size_t i = 0; output->standard && !output->is_named && i < model->assembly_count;
	     i++) {
		const struct model_assembly *rival = &model->assemblies[i];

		if (rival->direction == OUTPUT && rival->size == output->size && !rival->standard) {
			model_note(model,
			           "Output %u is bound because it is the EDS's default, but output "
			           "%u has the same size. "
			           "Check which one the PLC uses before you connect a motor.",
			           output->instance, rival->instance);
			return;
		}
	}
}

static void note_hindrances(struct model *model, const struct answers *node)
{
	if (node->silences >= ANSWERS_MOST_SILENCES)
		model_lose(model,
		           "The node left %u requests unanswered, so the master stopped asking. "
		           "It first got %s.",
		           node->silences, node->first_silence.text);
	else if (node->silences > 0)
		model_lose(model,
		           "Attributes may be missing, because the master got %s. "
		           "Try a longer --timeout.",
		           node->first_silence.text);
	if (node->hides_objects)
		model_note(model, "The node does not say which objects it lacks, so the search may "
		                  "have missed some.");
}

static void note_gaps(struct model *model, const struct describe_sources *sources)
{
	const struct model_assembly *output = model->defaults[OUTPUT];

	if (!output->standard && output->size > 0)
		model_note(
			model,
			"Output %u is not bound, so the PLC's I/O data cannot start the motor.%s%s",
			output->instance, output->remark[0] ? " " : "", output->remark);
	note_rival(model, output);
	if (sources->node)
		note_hindrances(model, sources->node);
	if (sources->node && !sources->sheet)
		model_note(model,
		           "Only a parameter tells whether it is writable. Make a record of any "
		           "other constant that the PLC writes.");
}

static bool build(struct model *model, const struct describe_sources *sources,
                  struct problem *problem)
{
	if (sources->sheet) {
		MODEL_SAY(model->sources, "the EDS");
		model_take_sheet(model, sources->sheet);
	}
	if (!take_answers(model, sources->node, sources->force, problem) ||
	    !take_answers(model, sources->log, sources->force, problem))
		return false;
	model_match(model);
	model_settle(model);
	model_bind(model);
	model_fit(model);
	if (model->attributes.overflowed)
		return problem_set(
			problem,
			"%s: too much for a description; the limits are %d assemblies and %d "
			"attributes",
			model->sources, MODEL_MOST_ASSEMBLIES, PATH_TABLE_MOST_ROWS);
	note_gaps(model, sources);
	return true;
}

/* Prints all or nothing. */
static bool print_whole(const struct model *model, FILE *out, struct problem *problem)
{
	char *text = NULL;
	size_t size = 0;
	FILE *draft = open_memstream(&text, &size);
	bool good;

	if (draft)
		model_print(model, draft);
	good = draft && fclose(draft) == 0;
	if (!good)
		problem_set(problem, "out of memory");
	else if (size > SETTINGS_SIZE_LIMIT)
		good = problem_set(problem,
		                   "%s: the description would have %zu bytes, but the limit is %zu",
		                   model->sources, size, SETTINGS_SIZE_LIMIT);
	else
		fwrite(text, 1, size, out);
	free(text);
	return good;
}

enum describe_result describe(const struct describe_sources *sources, FILE *out,
                              struct problem *problem)
{
	struct model *model = model_new();
	enum describe_result result = DESCRIBE_REFUSED;

	if (!model) {
		problem_set(problem, "out of memory");
	} else if (build(model, sources, problem) && print_whole(model, out, problem)) {
		result = model->loss_count ? DESCRIBE_WITH_LOSSES : DESCRIBE_COMPLETE;
		for (size_t i = 0; sources->tell && i < model->note_count && i < MODEL_MOST_NOTES;
		     i++)
			sources->tell(model->notes[i].is_loss, model->notes[i].text);
	}
	model_free(model);
	return result;
}
