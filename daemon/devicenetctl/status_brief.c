#include "devicenetctl/status_brief.h"

#include "common/control/client.h"
#include "devicenetctl/status.h"

#include <string.h>
#include <sys/param.h>

enum column {
	COLUMN_MAC,
	COLUMN_NAME,
	COLUMN_NETWORK,
	COLUMN_STARTER,
	COLUMN_CURRENT,
	COLUMN_NOTE,
	COLUMN_COUNT,
};

static const struct status_phrase titles[COLUMN_COUNT] = {
	{ "MAC" }, { "NAME" }, { "NETWORK" }, { "STARTER" }, { "CURRENT" }, { "NOTE" },
};

/* The title, if `node` is NULL. */
static struct status_phrase cell(const json_t *node, enum column column)
{
	struct status_phrase phrase;

	if (!node)
		return titles[column];
	switch (column) {
	case COLUMN_MAC:
		snprintf(phrase.text, sizeof(phrase.text), "%.0f", client_number(node, "mac_id"));
		return phrase;
	case COLUMN_NAME:
		snprintf(phrase.text, sizeof(phrase.text), "%s", client_text(node, "name"));
		return phrase;
	case COLUMN_NETWORK:
		return status_word(node, "network_led");
	case COLUMN_STARTER:
		return status_word(node, "starter.state");
	case COLUMN_CURRENT:
		return status_current(node);
	default:
		return status_note(node);
	}
}

static void print_row(const json_t *node, const int widths[COLUMN_COUNT])
{
	const struct status_phrase note = cell(node, COLUMN_NOTE);

	for (enum column column = 0; column < COLUMN_NOTE; column++) {
		const bool is_number = column == COLUMN_MAC || column == COLUMN_CURRENT;

		printf("%s%*s", column > 0 ? "  " : "",
		       is_number ? widths[column] : -widths[column], cell(node, column).text);
	}
	printf("%s%s\n", note.text[0] ? "  " : "", note.text);
}

void status_brief_print(const json_t *status)
{
	const json_t *nodes = client_find(status, "nodes");
	int widths[COLUMN_COUNT];

	for (enum column column = 0; column < COLUMN_COUNT; column++) {
		widths[column] = (int)strlen(titles[column].text);
		for (size_t i = 0; i < json_array_size(nodes); i++)
			widths[column] =
				MAX(widths[column],
			            (int)strlen(cell(json_array_get(nodes, i), column).text));
	}
	print_row(NULL, widths);
	for (size_t i = 0; i < json_array_size(nodes); i++)
		print_row(json_array_get(nodes, i), widths);
	printf("%zu of %zu nodes healthy; %s\n", status_count_healthy(nodes),
	       json_array_size(nodes), client_text(status, "bus.description"));
}
