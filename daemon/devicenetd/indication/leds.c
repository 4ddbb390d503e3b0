#include "devicenetd/indication/leds.h"

#include "common/message/log.h"
#include "common/time/clock.h"
#include "common/time/timer.h"
#include "devicenetd/work.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FLASH_MS "500"
#define FLASH_US UINT64_C(500000)
#define RED_GREEN_US UINT64_C(250000)
#define RETRY_US 2000000

enum light {
	LIGHT_UNKNOWN,
	LIGHT_OFF,
	LIGHT_ON,
	LIGHT_FLASHING, /* by the kernel */
};

struct lamp {
	enum light wanted, shown;
	bool lacks_timer;
	int error;
};

/* What the thread gets a copy of. */
struct panel {
	struct leds_config config;
	struct lamp lamps[LEDS_LAMPS];
};

struct leds {
	sd_event *loop;
	const char *name;
	enum dn_led network, module;
	struct panel panel;
	struct work *work;
	struct timer timer;
	uint64_t retry_us;
};

#define LAMP(key, lamp) key, SETTING_STRING(struct leds_config, names[lamp])

static const struct setting_key keys[] = {
	{ LAMP("network_green", LEDS_NETWORK_GREEN) },
	{ LAMP("network_red", LEDS_NETWORK_RED) },
	{ LAMP("module_green", LEDS_MODULE_GREEN) },
	{ LAMP("module_red", LEDS_MODULE_RED) },
	{ 0 },
};

bool leds_config_check_pair(const config_setting_t *group, const struct leds_config *config,
                            const struct leds_config *earlier, struct problem *problem)
{
	for (size_t i = 0; i < LEDS_LAMPS; i++)
		for (size_t j = 0; j < (config == earlier ? i : LEDS_LAMPS); j++)
			if (config->names[i][0] && strcmp(config->names[i], earlier->names[j]) == 0)
				return settings_fail(
					settings_member(group, keys[i].name), problem,
					"this LED is in use already; each needs its own");
	return true;
}

bool leds_config_read(const config_setting_t *group, struct leds_config *config,
                      struct problem *problem)
{
	return settings_read(group, keys, config, problem) &&
	       leds_config_check_pair(group, config, config, problem);
}

bool leds_are_fitted(const struct leds_config *config)
{
	for (size_t i = 0; i < LEDS_LAMPS; i++)
		if (config->names[i][0])
			return true;
	return false;
}

static int open_attribute(const char *name, const char *attribute, int flags)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s%s/%s", strchr(name, '/') ? "" : "/sys/class/leds/", name,
	         attribute);
	return open(path, flags | O_CLOEXEC);
}

static bool put(const char *name, const char *attribute, const char *text)
{
	const int fd = open_attribute(name, attribute, O_WRONLY | O_TRUNC);
	const bool written = fd >= 0 && write(fd, text, strlen(text)) >= 0;

	if (fd >= 0)
		close(fd);
	return written;
}

/* The kernel lowers a brightness that is too high, so any full one will do. */
static bool light_steadily(const char *name, bool on)
{
	put(name, "trigger", "none");
	return put(name, "brightness", on ? "255" : "0");
}

static void light(const char *name, struct lamp *lamp)
{
	const bool flashes = lamp->wanted == LIGHT_FLASHING;

	lamp->shown = LIGHT_UNKNOWN;
	if (flashes && !put(name, "trigger", "timer")) {
		lamp->lacks_timer = true;
		return;
	}
	if (flashes) {
		/*
		 * The trigger has just created these files, so we may lack permission to write
		 * them. Their default is the same time.
		 */
		put(name, "delay_on", FLASH_MS);
		put(name, "delay_off", FLASH_MS);
	} else if (!light_steadily(name, lamp->wanted == LIGHT_ON)) {
		lamp->error = errno;
		return;
	}
	/* If the LED itself was missing, that does not show that it lacks the timer trigger. */
	lamp->lacks_timer &= !lamp->error;
	lamp->error = 0;
	lamp->shown = lamp->wanted;
}

/* Switch lamps off before switching others on, so that a two-colour LED never shows amber. */
static void light_all(void *data)
{
	struct panel *panel = data;

	for (enum light turn = LIGHT_OFF; turn <= LIGHT_FLASHING; turn++)
		for (size_t i = 0; i < LEDS_LAMPS; i++)
			if (panel->lamps[i].wanted == turn && panel->lamps[i].shown != turn)
				light(panel->config.names[i], &panel->lamps[i]);
}

static void update(void *context, uint64_t now_us);

static void lit(void *context, void *data)
{
	const struct panel *panel = data;
	const uint64_t now_us = clock_now_us();
	struct leds *leds = context;

	for (size_t i = 0; i < LEDS_LAMPS; i++)
		if (panel->lamps[i].error && !leds->panel.lamps[i].error)
			log_event(LOG_LEVEL_WARNING, "led",
			          "%s: cannot set the LED %s: %s; trying again until it works",
			          leds->name, panel->config.names[i],
			          strerror(panel->lamps[i].error));
	leds->panel = *panel;
	leds->work = NULL;
	leds->retry_us = now_us + RETRY_US;
	update(leds, now_us);
}

static enum light light_of(const struct leds *leds, enum leds_lamp lamp)
{
	const enum dn_led led = lamp < LEDS_MODULE_GREEN ? leds->network : leds->module;
	const bool is_red = lamp == LEDS_NETWORK_RED || lamp == LEDS_MODULE_RED;

	if (led == (is_red ? DN_LED_RED : DN_LED_GREEN))
		return LIGHT_ON;
	return led == (is_red ? DN_LED_FLASHING_RED : DN_LED_FLASHING_GREEN) ? LIGHT_FLASHING
	                                                                     : LIGHT_OFF;
}

/* True if the lamp is to be written now. Sets the timer for what must be done later. */
static bool choose(struct leds *leds, enum leds_lamp index, uint64_t now_us)
{
	struct lamp *lamp = &leds->panel.lamps[index];

	lamp->wanted = light_of(leds, index);
	/* The kernel's timer cannot keep two lamps in step. */
	if (index < LEDS_MODULE_GREEN && leds->network == DN_LED_FLASHING_RED_GREEN) {
		lamp->wanted = now_us / RED_GREEN_US % 2 == (index == LEDS_NETWORK_RED) ? LIGHT_ON
		                                                                        : LIGHT_OFF;
		timer_set_if_earlier(&leds->timer, (now_us / RED_GREEN_US + 1) * RED_GREEN_US);
	}
	if (lamp->wanted == LIGHT_FLASHING && lamp->lacks_timer) {
		lamp->wanted = now_us / FLASH_US % 2 ? LIGHT_ON : LIGHT_OFF;
		timer_set_if_earlier(&leds->timer, (now_us / FLASH_US + 1) * FLASH_US);
	}
	if (lamp->error && now_us < leds->retry_us) {
		timer_set_if_earlier(&leds->timer, leds->retry_us);
		return false;
	}
	return lamp->wanted != lamp->shown;
}

static void update(void *context, uint64_t now_us)
{
	static const struct work_ops ops = { light_all, lit, free };
	struct leds *leds = context;
	struct panel *copy;
	bool is_due = false;

	if (leds->work)
		return;
	timer_set(&leds->timer, TIMER_NEVER);
	for (enum leds_lamp lamp = 0; lamp < LEDS_LAMPS; lamp++)
		if (leds->panel.config.names[lamp][0])
			is_due |= choose(leds, lamp, now_us);
	if (!is_due)
		return;
	copy = malloc(sizeof(*copy));
	if (copy) {
		*copy = leds->panel;
		leds->work = work_start(leds->loop, &ops, copy, leds);
	}
	if (!leds->work)
		timer_set_if_earlier(&leds->timer, now_us + RETRY_US);
}

void leds_show(struct leds *leds, enum dn_led network, enum dn_led module)
{
	if (!leds || (network == leds->network && module == leds->module))
		return;
	leds->network = network;
	leds->module = module;
	update(leds, clock_now_us());
}

bool leds_are_settled(const struct leds *leds)
{
	return !leds || !leds->work;
}

struct leds *leds_new(sd_event *loop, const struct leds_config *config, const char *name)
{
	struct leds *leds = calloc(1, sizeof(*leds));

	if (!leds || !timer_init(&leds->timer, loop, update, leds)) {
		free(leds);
		return NULL;
	}
	leds->loop = loop;
	leds->name = name;
	leds->panel.config = *config;
	timer_set(&leds->timer, clock_now_us());
	return leds;
}

void leds_free(struct leds *leds)
{
	if (!leds)
		return;
	work_abandon(leds->work);
	timer_close(&leds->timer);
	free(leds);
}

void leds_switch_off(const struct leds_config *config)
{
	for (size_t i = 0; i < LEDS_LAMPS; i++)
		if (config->names[i][0])
			light_steadily(config->names[i], false);
}
