#include "devicenet-sim/registers/demands.h"

/* Each guess settles at least one more bit of the word. */
#define MOST_GUESSES 64

/* The bits that are not settled are 0 for now. */
struct guess {
	uint64_t word, settled;
	unsigned tried; /* the patterns that have been tried from here */
};

static bool is_met(const struct sim_demand *demand, uint64_t word)
{
	for (unsigned i = 0; i < demand->count; i++)
		if ((word & demand->bits) == demand->patterns[i])
			return !demand->is_forbidden;
	return demand->is_forbidden;
}

static const struct sim_demand *first_unmet(const struct sim_demands *demands, uint64_t word)
{
	for (unsigned i = 0; i < demands->count; i++)
		if (!is_met(&demands->met[i], word))
			return &demands->met[i];
	return NULL;
}

/* The next way from `from` towards meeting the demand. False if all have been tried. */
static bool next_guess(const struct sim_demand *demand, struct guess *from, struct guess *next)
{
	const uint64_t open = demand->bits & ~from->settled;

	if (demand->is_forbidden) {
		const uint64_t lowest = open & -open;

		from->settled |= lowest; /* if we come back here, it stays 0 */
		*next = (struct guess){ from->word | lowest, from->settled, 0 };
		return open != 0;
	}
	while (from->tried < demand->count) {
		const uint64_t pattern = demand->patterns[from->tried++];

		*next = (struct guess){ from->word | pattern, from->settled | open, 0 };
		if ((pattern & ~open) == (from->word & demand->bits))
			return true;
	}
	return false;
}

static bool solve(struct sim_demands *demands)
{
	struct guess guesses[MOST_GUESSES + 1] = { 0 };

	for (unsigned depth = 1; depth > 0;) {
		struct guess *guess = &guesses[depth - 1];
		const struct sim_demand *unmet = first_unmet(demands, guess->word);
		struct guess next;

		if (!unmet) {
			demands->word = guess->word;
			return true;
		}
		if (next_guess(unmet, guess, &next))
			guesses[depth++] = next;
		else
			depth--;
	}
	return false;
}

void sim_demands_add(struct sim_demands *demands, const struct sim_demand *demand)
{
	demands->bits |= demand->bits;
	if (demands->count == SIM_MAX_DEMANDS)
		return;
	demands->met[demands->count++] = *demand;
	if (!solve(demands))
		demands->count--;
}
