/* What main() hands to a command. A command returns the exit status. */
#ifndef DEVICENET_MASTER_COMMANDS_COMMAND_H
#define DEVICENET_MASTER_COMMANDS_COMMAND_H

#include <time.h>

#include "devicenet-master/script/script.h"

enum exit_status {
	STATUS_SUCCESS,
	STATUS_FAILURE,
	STATUS_BAD_INPUT,
};

struct options {
	const char *interface, *eds, *log, *junit, *channel;
	struct master_settings settings;
	bool timeout_given, trace, changes, write, reset, outputs, force, live, json, keep_going;
	uint64_t every_us;
	uint32_t count;
	struct io_size input_size, output_size;
	bool no_acks;
};

struct invocation {
	const char *command;
	struct options options;
	struct words operands;
	/*
	 * main() shows it if the command fails. It is empty if the command has printed its own
	 * error.
	 */
	struct problem problem;
	struct sheet *sheet; /* that of --eds, or NULL */
	struct script script;
	struct layouts layouts;
	struct cases cases; /* of run */
	time_t began;
	struct socket_port port;
	struct client *client; /* NULL until invocation_connect() */
};

void invocation_set_up_decoder(const struct invocation *invocation, struct decoder *decoder);
/* Goes on line, once the command has found nothing wrong with its input. */
enum exit_status invocation_connect(struct invocation *invocation);
/* Releases, frees and reports. Returns the final status. */
enum exit_status invocation_end(struct invocation *invocation, enum exit_status status);

enum exit_status command_scan(struct invocation *invocation);
enum exit_status command_request(struct invocation *invocation);  /* get, set and service */
enum exit_status command_get_json(struct invocation *invocation); /* once the script has the get */
enum exit_status command_poll(struct invocation *invocation);     /* also strobe, cos and cyclic */
enum exit_status command_run(struct invocation *invocation);
enum exit_status command_replay(struct invocation *invocation);
enum exit_status command_audit(struct invocation *invocation);

enum exit_status command_faulted(struct invocation *invocation);
enum exit_status command_flash(struct invocation *invocation);
enum exit_status command_move(struct invocation *invocation);

enum exit_status command_list(struct invocation *invocation);
/* `client` is NULL without a node. False unless the node gave each parameter that it has. */
bool command_list_json(struct client *client, uint8_t mac_id, const struct sheet *sheet);
enum exit_status command_save(struct invocation *invocation);
enum exit_status command_restore(struct invocation *invocation);
enum exit_status command_verify(struct invocation *invocation);
/* True if the chosen nodes are the product of the EDS, or if --force is given. */
struct identity;
bool command_match_product(struct invocation *invocation, struct identity *identities);

enum exit_status command_describe(struct invocation *invocation);

enum exit_status command_decode(struct invocation *invocation);
enum exit_status command_check(struct invocation *invocation);
enum exit_status command_names(struct invocation *invocation);
enum exit_status command_io_names(struct invocation *invocation); /* with a profile or an EDS */

#endif
