#include "devicenet-sim/quirks.h"

#include "devicenet-sim/fieldbus_task.h"

#include <string.h>

static void remove_at(struct sim_quirks *quirks, size_t index)
{
	quirks->count--;
	memmove(&quirks->list[index], &quirks->list[index + 1],
	        (quirks->count - index) * sizeof(quirks->list[0]));
}

static bool is_same_target(const struct sim_target *a, const struct sim_target *b)
{
	return a->spares_reads == b->spares_reads && a->spares_writes == b->spares_writes &&
	       a->point == b->point && a->point_count == b->point_count &&
	       a->span.table == b->span.table && a->span.address == b->span.address &&
	       a->span.count == b->span.count;
}

bool sim_quirks_add(struct sim_quirks *quirks, const struct sim_quirk *quirk)
{
	for (size_t i = quirks->count; i-- > 0;) {
		if (quirks->list[i].kind == quirk->kind &&
		    is_same_target(&quirks->list[i].target, &quirk->target))
			remove_at(quirks, i);
	}
	if (quirks->count == SIM_MAX_QUIRKS)
		return false;
	memmove(&quirks->list[1], &quirks->list[0], quirks->count++ * sizeof(*quirk));
	quirks->list[0] = *quirk;
	return true;
}

void sim_quirks_remove(struct sim_quirks *quirks, enum sim_quirk_kind kind)
{
	for (size_t i = quirks->count; i-- > 0;) {
		if (quirks->list[i].kind == kind)
			remove_at(quirks, i);
	}
}

bool sim_quirks_has(const struct sim_quirks *quirks, enum sim_quirk_kind kind)
{
	for (size_t i = 0; i < quirks->count; i++) {
		if (quirks->list[i].kind == kind)
			return true;
	}
	return false;
}

static uint64_t end_us(const struct sim_quirk *quirk)
{
	if (quirk->count && quirk->used >= quirk->count)
		return 0;
	return quirk->until_us ? quirk->until_us : STARTER_NEVER;
}

bool sim_quirks_expire(struct sim_quirks *quirks, uint64_t now_us, struct sim_quirk *ended)
{
	for (size_t i = 0; i < quirks->count; i++) {
		if (end_us(&quirks->list[i]) <= now_us) {
			*ended = quirks->list[i];
			remove_at(quirks, i);
			return true;
		}
	}
	return false;
}

uint64_t sim_quirks_deadline_us(const struct sim_quirks *quirks)
{
	uint64_t deadline_us = STARTER_NEVER;

	for (size_t i = 0; i < quirks->count; i++) {
		if (end_us(&quirks->list[i]) < deadline_us)
			deadline_us = end_us(&quirks->list[i]);
	}
	return deadline_us;
}

static bool concerns(const struct sim_registers *registers, const struct sim_request *request,
                     enum starter_point point)
{
	const struct modbus_entry *entry = &registers->map->entries[point];
	const struct modbus_span span =
		request->writes ? sim_tasks_subject(registers, &request->span) : request->span;

	/* Commands share registers, so only the value tells which of them is meant. */
	if (starter_points[point].kind == STARTER_KIND_COMMAND)
		return request->writes &&
		       sim_registers_gives(registers, point, &request->span, request->words);
	return entry->access &&
	       (modbus_span_overlaps(&entry->field.span, &span) ||
	        (entry->has_enable && modbus_span_overlaps(&entry->enable.span, &span)));
}

static bool is_targeted(const struct sim_target *target, const struct sim_registers *registers,
                        const struct sim_request *request)
{
	if (request->writes ? target->spares_writes : target->spares_reads)
		return false;
	if (target->span.count)
		return modbus_span_overlaps(&target->span, &request->span);
	for (unsigned i = 0; i < target->point_count; i++) {
		if (concerns(registers, request, target->point + i))
			return true;
	}
	return target->point_count == 0;
}

bool sim_quirk_strikes(struct sim_quirk *quirk, enum sim_quirk_kind kind,
                       const struct sim_registers *registers, const struct sim_request *request)
{
	if (quirk->kind != kind || !is_targeted(&quirk->target, registers, request))
		return false;
	quirk->used += quirk->count != 0;
	return true;
}
