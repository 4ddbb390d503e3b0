#include "devicenetd/indication/logbook.h"

#include "common/time/clock.h"
#include "common/time/timer.h"
#include "devicenetd/indication/journal.h"
#include "time/compare.h"

#include <stdio.h>
#include <string.h>

#define REMEMBERED 1024
/* Each source may log this many lines of one kind in a burst, and then one in each period. */
#define BURST 30
#define PERIOD_US UINT64_C(10000000)

/* Few lines are long. Their tails are kept apart, so that short lines touch little memory. */
#define HEAD_SIZE 160
#define TAIL_SIZE (sizeof(struct logbook_event) - HEAD_SIZE)

struct kept_event {
	char head[HEAD_SIZE];
	const char *tail; /* or NULL */
};

/* Global, because a process has one log, as it has one stderr. */
static struct {
	int journal;
	struct logbook_source daemon; /* and, after it, the nodes */
	struct timer summary;
	void (*on_line)(void *context);
	void *context;
	uint64_t count, tail_count;
	struct logbook_event recalled;
	struct kept_event events[REMEMBERED];
	char tails[REMEMBERED][TAIL_SIZE];
} book;

static void keep(const struct logbook_event *event)
{
	struct kept_event *kept = &book.events[book.count++ % REMEMBERED];

	memcpy(kept->head, event, HEAD_SIZE);
	kept->tail = NULL;
	if (offsetof(struct logbook_event, message) + strlen(event->message) >= HEAD_SIZE)
		kept->tail = memcpy(book.tails[book.tail_count++ % REMEMBERED],
		                    (const char *)event + HEAD_SIZE, TAIL_SIZE);
}

static const struct logbook_event *recall(const struct kept_event *kept)
{
	memcpy(&book.recalled, kept->head, HEAD_SIZE);
	if (kept->tail)
		memcpy((char *)&book.recalled + HEAD_SIZE, kept->tail, TAIL_SIZE);
	return &book.recalled;
}

static struct logbook_source *source_of(const char *message)
{
	const size_t length = strcspn(message, ":");

	for (struct logbook_source *source = book.daemon.next; source; source = source->next)
		if (strncmp(source->name, message, length) == 0 && source->name[length] == '\0')
			return source;
	return &book.daemon;
}

/* A new kind takes the place of the one that has been quiet for longest. */
static bool may_say(struct logbook_source *source, const void *kind, uint64_t now_us)
{
	struct logbook_ration *ration = source->rations;

	for (size_t i = 0; i < LOGBOOK_KINDS && ration->kind != kind; i++)
		if (source->rations[i].kind == kind || source->rations[i].full_us < ration->full_us)
			ration = &source->rations[i];
	if (ration->kind != kind)
		*ration = (struct logbook_ration){ kind, now_us };
	if (ration->full_us > now_us + (BURST - 1) * PERIOD_US)
		return false;
	ration->full_us = time_later(ration->full_us, now_us) + PERIOD_US;
	return true;
}

static void publish(const struct logbook_source *source, const struct log_entry *line)
{
	struct logbook_event event = { .wall_us = clock_wall_us(),
		                       .level = line->level,
		                       .event = line->event ? line->event : "message" };

	snprintf(event.node, sizeof(event.node), "%s", source->name);
	log_escape(event.message, sizeof(event.message), line->text, strlen(line->text));
	keep(&event);
	if (book.journal < 0 || !journal_send(book.journal, line, event.event, source->name))
		log_print(line);
	if (book.on_line)
		book.on_line(book.context);
}

static void summarise(struct logbook_source *source)
{
	char text[2 * LOGBOOK_MESSAGE_SIZE];

	if (source->left_out == 0)
		return;
	snprintf(text, sizeof(text),
	         "%s%sleft out %u lines that came too often; the last was \"%s\"", source->name,
	         source->name[0] ? ": " : "", source->left_out, source->last_left_out);
	source->left_out = 0;
	publish(source, &(struct log_entry){ .level = LOG_LEVEL_WARNING,
	                                     .event = "rate_limited",
	                                     .text = text });
}

static void summarise_all(void *context, uint64_t now_us)
{
	(void)context;
	(void)now_us;
	for (struct logbook_source *source = &book.daemon; source; source = source->next)
		summarise(source);
}

static void take_line(const struct log_entry *line)
{
	struct logbook_source *source = source_of(line->text);
	const uint64_t now_us = clock_now_us();
	const char *text = line->text + strlen(source->name);

	if (!line->kind || may_say(source, line->kind, now_us)) {
		publish(source, line);
		return;
	}
	source->left_out++;
	snprintf(source->last_left_out, sizeof(source->last_left_out), "%s",
	         text + strspn(text, ": "));
	timer_set_if_earlier(&book.summary, now_us + PERIOD_US);
}

bool logbook_open(sd_event *loop)
{
	book.daemon.name = "";
	if (!timer_init(&book.summary, loop, summarise_all, NULL))
		return false;
	book.journal = journal_open();
	log_redirect(take_line);
	return true;
}

void logbook_close(void)
{
	if (!book.summary.source)
		return;
	summarise_all(NULL, 0);
	log_redirect(NULL);
	timer_close(&book.summary);
	journal_close(book.journal);
}

void logbook_add(struct logbook_source *source, const char *name)
{
	source->name = name;
	source->next = book.daemon.next;
	book.daemon.next = source;
}

void logbook_remove(struct logbook_source *source)
{
	summarise(source);
	for (struct logbook_source *before = &book.daemon; before; before = before->next)
		if (before->next == source)
			before->next = source->next;
}

void logbook_watch(void (*on_line)(void *context), void *context)
{
	book.on_line = on_line;
	book.context = context;
}

uint64_t logbook_skip_forgotten(uint64_t *cursor)
{
	const uint64_t count =
		*cursor + REMEMBERED < book.count ? book.count - REMEMBERED - *cursor : 0;

	*cursor += count;
	return count;
}

const struct logbook_event *logbook_next(uint64_t *cursor)
{
	logbook_skip_forgotten(cursor);
	return *cursor < book.count ? recall(&book.events[(*cursor)++ % REMEMBERED]) : NULL;
}
