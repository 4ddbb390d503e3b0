/* What TCP adds to the rules: a connection may hold a request back, and deliver it much later. */
#include "simulation/observer/watch.h"

/* From devicenet-line(7). */
#define QUIET_TIMEOUTS 2
#define QUIET_US (500 * MS)
#define DISTRUST_US (60 * SECOND + START_LIFETIME_US)

void stream_begin(struct line_watch *line)
{
	line->stream = (struct stream){ .heard_us = run.now_us };
}

void stream_heard(struct line_watch *line)
{
	line->stream.heard_us = run.now_us;
	line->stream.unanswered = 0;
}

void stream_exchange(struct watch *watch, const struct exchange *exchange)
{
	struct stream *stream = &watch->line->stream;

	if (exchange->effect.starts && (stream->unanswered || !stream->may_have_answered))
		run_fail(watch->place,
		         "rule 1: a start has gone into a connection that has not just answered");
	if (stream->unanswered >= QUIET_TIMEOUTS && stream->ends_us > stream->heard_us + QUIET_US)
		run_fail(watch->place, "rule 4: a connection that may be half open is kept");
	count(watch, TALLY_RAN_THROUGH_RESET,
	      watch->hearing.was_cut && watch->ledger.run.motion &&
	              exchange->reply == REPLY_IN_TIME);
	watch->stop.is_stray |= exchange->writes && exchange->reply != REPLY_IN_TIME;
	/* The minute counts from the next status. */
	if (watch->stop.is_stray)
		watch->stop.distrusts_until_us =
			exchange->ends_us + DISTRUST_US + watch->line->slack_us;
	watch->stop.is_stray &= exchange->writes || watch->hearing.clean_statuses < 3;
	if (exchange->reads_status && run.now_us < watch->stop.distrusts_until_us &&
	    !watch->ledger.run.motion && watch->device->phase != MOTOR_AT_REST &&
	    !(watch->hearing.flags & FLAG_LOCAL))
		stop_excuse(watch);
	stream->unanswered++;
	stream->may_have_answered =
		exchange->reply != REPLY_NONE || exchange->is_answered_by_converter;
	watch->hearing.was_cut = exchange->is_cut;
	stream->ends_us = exchange->ends_us;
}

/* It is still the start of its permit, and has its 2 s again. A stop that is owed stays so. */
static void take_late_start(struct watch *watch, const struct exchange *exchange)
{
	const struct line_watch *line = watch->line;
	/* A daemon that is held up cannot reset its connection. */
	const bool is_paused =
		exchange->ends_us >= line->paused_us && exchange->left_us <= line->resumes_us;

	if (exchange->left_us > exchange->ends_us && !is_paused)
		run_fail(watch->place, "rule 1: a start has left the socket after its timeout");
	count(watch, TALLY_START_LEFT_PEER_LATE,
	      watch->stop.owed && device_is_driven(watch->device));
	/* A word that was read before it may be written back. */
	if (watch->device->model->watchdog_ms)
		stop_excuse(watch);
	/* A later node knows of it only by a debt. */
	if (!watch->stop.knows_of_start)
		return;
	watch->ledger.run.sent_us = run.now_us;
	watch->stop.acknowledged = false;
	watch->stop.alarm_us = time_later(watch->stop.alarm_us, stop_alarm_us(watch));
	if (!watch->ledger.run.motion && !exchange->was_driven && watch->node != NODE_ABSENT)
		stop_expect(watch, TALLY_STOP_PICKED_UP);
}

void observe_landing(struct watch *watch, const struct exchange *exchange)
{
	struct stream *stream = &watch->line->stream;

	if (exchange->effect.starts)
		take_late_start(watch, exchange);
	/* After a pause, the gateway finds this reply before it looks at the time. */
	if (exchange->ends_us == stream->ends_us && run.now_us <= watch->line->resumes_us) {
		stream->may_have_answered = true;
		watch->hearing.sure_misses = 0;
		if (exchange->effect.stops)
			stops_answered(watch, exchange);
		status_exchange(watch, exchange);
	}
	outputs_landing(watch, exchange);
	observe_terminals(watch);
}
