#include "devicenetd/history/incident.h"

#include <string.h>

static bool have_same_cause(const struct incident_facts *a, const struct incident_facts *b)
{
	return a->kind == b->kind && a->cause == b->cause && a->detail == b->detail;
}

/* Goes by its kind first, and then by its cause. */
static size_t commonness(const struct incidents *incidents, const struct incident *incident)
{
	size_t of_kind = 0, of_cause = 0;

	for (size_t i = 0; i < INCIDENTS_CAPACITY; i++) {
		of_kind += incidents->places[i]->facts.kind == incident->facts.kind;
		of_cause += have_same_cause(&incidents->places[i]->facts, &incident->facts);
	}
	return of_kind * INCIDENTS_CAPACITY + of_cause;
}

/* The oldest of the commonest, so that ordinary stops push out neither a trip nor an odd stop. */
static struct incident *least_missed(const struct incidents *incidents)
{
	struct incident *least = incidents->places[0];
	size_t most = commonness(incidents, least);

	for (size_t i = 1; i < INCIDENTS_CAPACITY; i++) {
		struct incident *other = incidents->places[i];
		const size_t own = commonness(incidents, other);

		if (own > most || (own == most && other->serial < least->serial)) {
			least = other;
			most = own;
		}
	}
	return least;
}

/* NULL if there is no room. */
static const char *keep_name(struct incident *incident, size_t *used, const char *name)
{
	const size_t size = strlen(name) + 1;
	char *kept = incident->names;

	for (; kept < incident->names + *used; kept += strlen(kept) + 1)
		if (strcmp(kept, name) == 0)
			return kept;
	if (size > INCIDENT_NAMES_SIZE - *used)
		return NULL;
	*used += size;
	return memcpy(kept, name, size);
}

static void keep_moments(struct incident *incident, const struct moments *moments)
{
	size_t used = 0;

	/* If the names do not all fit, those of the output bits matter most. */
	for (size_t i = 0; i < moments->count; i++)
		if (moments->list[i].kind == MOMENT_OUTPUT_BIT &&
		    moment_is_recent(&moments->list[i], incident->at_us))
			keep_name(incident, &used, moments->list[i].name);
	incident->before.count = 0;
	for (size_t i = 0; i < moments->count; i++) {
		struct moment moment = moments->list[i];

		if (!moment_is_recent(&moment, incident->at_us))
			continue;
		if (moment_is_of_a_field(&moment)) {
			moment.name = keep_name(incident, &used, moment.name);
			moment.label =
				moment.label ? keep_name(incident, &used, moment.label) : NULL;
			moment.is_choice &= moment.label != NULL;
		}
		if (moment.name)
			incident->before.list[incident->before.count++] = moment;
	}
}

static bool repeats(const struct incident *last, const struct incident_facts *facts)
{
	return last && facts->kind == INCIDENT_REFUSED && have_same_cause(&last->facts, facts);
}

void incidents_add(struct incidents *incidents, const struct incident_facts *facts,
                   const struct moments *moments, uint64_t wall_us, uint64_t now_us)
{
	struct incident *incident = incidents->newest;

	if (!repeats(incident, facts)) {
		const uint64_t serial = incident ? incident->serial + 1 : 1;

		incident = incidents->count < INCIDENTS_CAPACITY
		                   ? incidents->places[incidents->count++]
		                   : least_missed(incidents);
		incident->serial = serial;
		incident->count = 0;
	}
	incident->count++;
	incident->at_us = now_us;
	incident->wall_us = wall_us;
	incident->facts = *facts;
	keep_moments(incident, moments);
	incidents->newest = incident;
}

const struct incident *incidents_before(const struct incidents *incidents, uint64_t serial)
{
	const struct incident *found = NULL;

	for (size_t i = 0; i < incidents->count; i++) {
		const struct incident *incident = incidents->places[i];

		if (incident->serial < serial && (!found || incident->serial > found->serial))
			found = incident;
	}
	return found;
}
