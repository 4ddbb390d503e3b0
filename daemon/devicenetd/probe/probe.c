#include "devicenetd/probe/probe.h"

#include "common/message/log.h"
#include "devicenetd/probe/screen.h"
#include "devicenetd/probe/search.h"
#include "devicenetd/probe/verdict.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#define EXIT_NEEDS_CHANGE 3

static bool has_other_line(const struct modbus_backend_config *found,
                           const struct modbus_backend_config *own)
{
	return found->serial.baud != own->serial.baud ||
	       found->serial.parity != own->serial.parity ||
	       found->serial.stop_bits != own->serial.stop_bits || found->framing != own->framing;
}

static bool shares_its_line(const struct config *config, const struct node_config *own)
{
	for (const struct node_config *node = config->nodes;
	     node < config->nodes + config->node_count; node++)
		if (node != own && node->backend != BACKEND_SIM &&
		    modbus_config_shares_line(&node->modbus, &own->modbus))
			return true;
	return false;
}

/* False if there is nothing to paste. */
static bool print_settings(const struct config *config, const struct node_config *node,
                           const struct modbus_backend_config *found)
{
	const struct modbus_backend_config *own = &node->modbus;
	const bool is_other_starter = has_other_line(found, own) || found->unit != own->unit;

	if (!is_other_starter && found->echo == own->echo)
		return false;
	probe_say("A starter answers with these settings. Put them into the backend of %s:",
	          node->name);
	putchar('\n');
	if (found->link == MODBUS_LINK_UART)
		printf("    baud = %u;\n    parity = \"%s\";\n    stop_bits = %u;\n",
		       found->serial.baud, serial_parity_names[found->serial.parity],
		       found->serial.stop_bits);
	if (found->link == MODBUS_LINK_TCP)
		printf("    framing = \"%s\";\n",
		       found->framing == MODBUS_FRAMING_RTU ? "rtu" : "tcp");
	if (found->echo != own->echo)
		printf("    echo = %s;\n", found->echo ? "true" : "false");
	printf("    unit = %u;\n\n", found->unit);
	if (is_other_starter)
		probe_say(
			"The search ends at the first starter that answers. Check on the keypad of "
			"your starter that these are its settings.");
	if (has_other_line(found, own) && shares_its_line(config, node))
		probe_say(
			"All the starters on a line need the same settings, so it may be easier to "
			"change them in this starter.");
	return true;
}

static int examine(struct probe_link *link, const struct node_config *node)
{
	const struct modbus_map *map = node->modbus.map;
	struct probe_survey survey = { link, map,
		                       .contact = map->entries[POINT_RUNNING].field.span };
	char text[MODBUS_CONFIG_TEXT_SIZE];
	struct probe_tally tally;
	bool has_other_settings;

	probe_say("%s: %s", node->name, modbus_config_describe(&node->modbus, text));
	if (!probe_search(link, node, &survey.contact))
		return EXIT_FAILURE;
	has_other_settings = print_settings(link->config, node, &link->backend);
	putchar('\n');
	tally = probe_table_print(&survey);
	return probe_verdict_print(&survey, &tally, has_other_settings) ? EXIT_SUCCESS
	                                                                : EXIT_NEEDS_CHANGE;
}

int probe_run(const struct config *config, const struct node_config *node)
{
	struct probe_link link;
	int status = EXIT_FAILURE;

	setvbuf(stdout, NULL, _IOLBF, 0);
	if (probe_link_open(&link, config, &node->modbus))
		status = examine(&link, node);
	probe_link_close(&link);
	if (link.signal) {
		/* So that a shell's loop over many nodes ends too. */
		signal(link.signal, SIG_DFL);
		raise(link.signal);
	}
	if (!link.has_ended)
		return status;
	log_problem(&link.why);
	return EXIT_FAILURE;
}
