/* Prints a log in words. Each channel is a bus of its own, with its own nodes. */
#include <stdlib.h>
#include <string.h>

#include "common/message/log.h"
#include "devicenet-master/decode/decoder.h"
#include "devicenet-master/decode/labels.h"

struct printing {
	struct decoder *decoders[LOG_MOST_CHANNELS];
	const struct log_source *source;
	FILE *out;
	struct problem *problem;
	bool has_told_of_channels;
};

static struct decoder *decoder_for(struct printing *printing, size_t channel)
{
	const struct decoder *first = printing->decoders[0];
	struct decoder *decoder = printing->decoders[channel];

	if (decoder)
		return decoder;
	decoder = printing->decoders[channel] = calloc(1, sizeof(*decoder));
	if (decoder) {
		decoder->hide_repeats = first->hide_repeats;
		decoder->match.sheet = first->match.sheet;
		decoder->match.force = first->match.force;
	}
	return decoder;
}

/* The time and, once the log has shown a second channel, the channel. */
static struct phrase place_of(struct printing *printing, const struct log_item *item)
{
	struct phrase place = phrase_of("%s", item->record->time);
	char name[4 * sizeof(item->record->channel)];
	const char *channel = item->record->channel;

	if (item->channel_count < 2)
		return place;
	if (!printing->has_told_of_channels)
		log_info("%s:%u: the log has several channels; the lines so far were of channel %s",
		         printing->source->name, item->line, item->channels[0]);
	printing->has_told_of_channels = true;
	if (*channel)
		phrase_add(&place, "%s%s", place.length ? "  " : "",
		           log_escape(name, sizeof(name), channel, strlen(channel)));
	return place;
}

static struct phrase words_for(const struct log_item *item)
{
	struct phrase words = phrase_of("the recorder reports:");

	if (item->kind == RECORD_FD_FRAME)
		return phrase_of("CAN FD frame, not DeviceNet");
	if (item->kind == RECORD_BUS_ERROR)
		return phrase_of("error frame");
	for (const char *next = item->record->status; *(next += strspn(next, RECORD_BLANKS));) {
		const size_t length = strcspn(next, RECORD_BLANKS);

		phrase_add(&words, " %.*s", (int)length, next);
		next += length;
	}
	return words;
}

static bool print_item(void *context, const struct log_item *item)
{
	struct printing *printing = context;
	struct decoder *decoder = decoder_for(printing, item->channel);
	const struct phrase place = place_of(printing, item);

	if (!decoder)
		return problem_set(printing->problem, "out of memory");
	if (item->kind == RECORD_FRAME) {
		decoder_print(decoder, printing->out, place.text, &item->record->frame);
	} else {
		const struct phrase words = words_for(item);

		fprintf(printing->out, "%s%s", place.text, place.length ? "  " : "");
		labels_print(printing->out, &words);
	}
	return !ferror(printing->out);
}

bool decoder_print_log(struct decoder *decoder, const struct log_source *source, FILE *out,
                       struct problem *problem)
{
	struct printing printing = { { decoder }, source, out, .problem = problem };
	const bool good = log_read(source, print_item, &printing, problem);

	for (size_t i = 1; i < LOG_MOST_CHANNELS; i++)
		free(printing.decoders[i]);
	return good || ferror(out);
}
