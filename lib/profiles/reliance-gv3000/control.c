/*
 * What the control word means to the starter. Reverse and Jog only select the motion that Start
 * begins, as the drive's terminals of those names do.
 */
#include "profiles/reliance-gv3000/card.h"

static const enum gv3000_option bit_options[] = { GV3000_OPTION_RESET_BIT,
	                                          GV3000_OPTION_REVERSE_BIT,
	                                          GV3000_OPTION_JOG_BIT };

/* 0 while the option is not set. */
static unsigned mask_of(const int32_t *options, enum gv3000_option option)
{
	return options[option] ? 1U << options[option] : 0;
}

const char *gv3000_check_options(const int32_t *options, size_t *culprit)
{
	unsigned taken = 0;

	for (size_t i = 0; i < CIP_COUNT(bit_options); i++) {
		*culprit = bit_options[i];
		if (taken & mask_of(options, bit_options[i]))
			return "fault_reset_bit, reverse_bit and jog_bit must be different bits";
		taken |= mask_of(options, bit_options[i]);
	}
	return NULL;
}

/* A bit of unknown meaning may ask for reverse or jog, so running forward would be unsafe. */
static bool halts(const struct profile_binding *binding, unsigned control)
{
	unsigned known = (unsigned)binding->options[GV3000_OPTION_IGNORED_BITS];

	for (size_t i = 0; i < CIP_COUNT(bit_options); i++)
		known |= mask_of(binding->options, bit_options[i]);
	return !(control & GV3000_NOT_STOP) || control & GV3000_UNKNOWN_BITS & ~known;
}

static unsigned selected_by(const struct profile_binding *binding, unsigned control)
{
	const bool reverse = control & mask_of(binding->options, GV3000_OPTION_REVERSE_BIT);

	if (control & mask_of(binding->options, GV3000_OPTION_JOG_BIT))
		return reverse ? STARTER_JOG_REVERSE : STARTER_JOG_FORWARD;
	return reverse ? STARTER_REVERSE : STARTER_RUN;
}

unsigned gv3000_outputs(const struct profile_binding *binding)
{
	const unsigned reverse = mask_of(binding->options, GV3000_OPTION_REVERSE_BIT);
	const unsigned jog = mask_of(binding->options, GV3000_OPTION_JOG_BIT);

	if (!gv3000_has_control(binding))
		return STARTER_MONITOR;
	return STARTER_RUN | STARTER_HALT | STARTER_QUICK | STARTER_RESET |
	       selected_by(binding, reverse) | selected_by(binding, jog) |
	       selected_by(binding, reverse | jog);
}

bool gv3000_allows_start(const struct profile_binding *binding)
{
	const struct gv3000_card *card = binding->state;
	const unsigned control = card->registers[GV3000_CONTROL];

	return !halts(binding, control) && !profile_speed_bars_starts(binding) &&
	       selected_by(binding, control) & binding->starter->control.offered;
}

static enum starter_reason restraint_of(const struct profile_binding *binding, unsigned levels)
{
	const unsigned control = ((struct gv3000_card *)binding->state)->registers[GV3000_CONTROL];

	if (!(levels & STARTER_HALT))
		return STARTER_REASON_NO_SPEED;
	if (!(control & GV3000_NOT_STOP))
		return STARTER_REASON_STOP_BIT;
	return halts(binding, control) ? STARTER_REASON_UNKNOWN_BIT : STARTER_REASON_SELECTION;
}

void gv3000_obey(struct profile_binding *binding, uint64_t now_us)
{
	struct gv3000_card *card = binding->state;
	const unsigned control = card->registers[GV3000_CONTROL];
	const unsigned selected = selected_by(binding, control);
	/* The model never turns a running motor round, so another selection stops it. */
	const bool turns_round = card->selected && selected != card->selected &&
	                         !starter_is_stopped(binding->starter, now_us);
	unsigned levels;

	card->selected = binding->starter->policy.strobe_motion = selected;
	/* Only Start has an edge: while it is held, a new selection must not look like a start. */
	if (!(control & GV3000_START))
		card->started = 0;
	else if (!card->started)
		card->started = selected;
	levels = card->started;
	if (halts(binding, control) || turns_round || card->started & ~selected)
		levels |= STARTER_HALT;
	else if (profile_speed_bars_starts(binding))
		levels |= STARTER_QUICK; /* the level that bars starts and stops nothing */
	if (control & mask_of(binding->options, GV3000_OPTION_RESET_BIT))
		levels |= STARTER_RESET;
	if (levels != binding->starter->control.io.last)
		starter_io_data_because(binding->starter, levels, restraint_of(binding, levels),
		                        now_us);
}
