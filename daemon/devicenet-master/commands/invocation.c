/* The beginning and the end of a command's time on the bus. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/message/log.h"
#include "devicenet-master/commands/command.h"
#include "devicenet-master/commands/report_file.h"

void invocation_set_up_decoder(const struct invocation *invocation, struct decoder *decoder)
{
	decoder->hide_repeats = invocation->options.changes;
	decoder->match.sheet = invocation->sheet;
	decoder->match.force = invocation->options.force;
}

enum exit_status invocation_connect(struct invocation *invocation)
{
	struct options *options = &invocation->options;
	struct client *client;

	if (!options->interface || !options->interface[0]) {
		problem_set(&invocation->problem,
		            "no interface; give -i INTERFACE or set DEVICENET_INTERFACE");
		return STATUS_BAD_INPUT;
	}
	client = calloc(1, sizeof(*client));
	if (!client) {
		problem_set(&invocation->problem, "out of memory");
		return STATUS_FAILURE;
	}
	if (!socket_port_open(&invocation->port, options->interface, options->settings.timeout_us,
	                      &invocation->problem)) {
		free(client);
		return STATUS_FAILURE;
	}
	invocation->client = client;
	/* A word that was first tried as a parameter's name may have left a stale error. */
	invocation->problem = (struct problem){ 0 };
	if (options->trace)
		client->trace = options->json ? stderr : stdout;
	invocation_set_up_decoder(invocation, &client->decoder);
	/* Use a unique serial number: identical MAC ID checks sent at once merge on the bus. */
	options->settings.serial_number = (uint32_t)getpid();
	client_start(client, &invocation->port.port, &options->settings);
	return client->halt ? STATUS_FAILURE : STATUS_SUCCESS;
}

static void disconnect(struct invocation *invocation)
{
	struct client *client = invocation->client;
	const uint64_t kept = client_finish(client);

	FOR_EACH_NODE (mac_id, kept)
		if (client->halt != CLIENT_OFF_BUS)
			log_warning("node %u is not released: %s", mac_id,
			            client_failure(client, mac_id).text);
	socket_port_close(&invocation->port);
	free(client);
}

enum exit_status invocation_end(struct invocation *invocation, enum exit_status status)
{
	const struct client *client = invocation->client;

	if (status != STATUS_SUCCESS && client && client->halt && !client->halt_reported)
		log_problem(&client->halt_reason);
	else if (status != STATUS_SUCCESS && invocation->problem.text[0])
		log_problem(&invocation->problem);
	if (invocation->options.junit && invocation->command &&
	    strcmp(invocation->command, "run") == 0)
		status = report_file_finish(invocation, status);
	if (client)
		disconnect(invocation);
	cases_free(&invocation->cases);
	shipped_free(&invocation->layouts.shipped);
	script_free(&invocation->script);
	sheet_free(invocation->sheet);
	if ((fflush(stdout) != 0 || ferror(stdout)) && status == STATUS_SUCCESS) {
		log_error("cannot write to standard output");
		return STATUS_FAILURE;
	}
	return status;
}
