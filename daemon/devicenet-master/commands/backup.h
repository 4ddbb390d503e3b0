/* A node's settings in a file that people can read and edit. */
#ifndef DEVICENET_MASTER_COMMANDS_BACKUP_H
#define DEVICENET_MASTER_COMMANDS_BACKUP_H

#include "devicenet-master/commands/identity.h"

struct backup_entry {
	const struct sheet_parameter *parameter;
	unsigned line;
	struct value value;
};

/* Zero it, and set the sheet. */
struct backup {
	const struct sheet *sheet;
	bool has_product;
	struct sheet_identity product;
	struct backup_entry *entries;
	size_t entry_count;
	bool names_nodes; /* in each line that a restore reports */
};

/* Writes the file's text. A parameter that the node lacks becomes a comment. */
bool backup_save(struct client *client, uint8_t mac_id, const struct identity *identity,
                 const struct sheet *sheet, FILE *file, struct problem *problem);

/* Checks the whole text. Free the entries whether or not this succeeds. */
bool backup_parse(struct backup *backup, const char *name, const char *text,
                  struct problem *problem);
/* Sets what differs and reads it back. Goes on after a refusal, and reports each to `out`. */
bool backup_restore(struct client *client, uint8_t mac_id, const struct backup *backup, FILE *out);

#endif
