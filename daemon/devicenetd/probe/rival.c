#include "devicenetd/probe/rival.h"

#include "common/control/client.h"
#include "common/message/log.h"
#include "common/message/problem.h"
#include "devicenetd/control/control.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define PATIENCE_MS 2000

/* A daemon that starts at this very moment tries its lock again. */
static bool is_locked(const char *state_directory)
{
	const int fd = open(state_directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	const bool is_held = fd >= 0 && flock(fd, LOCK_SH | LOCK_NB) < 0 && errno == EWOULDBLOCK;

	if (fd >= 0)
		close(fd);
	return is_held;
}

static bool has_no_node_on(const json_t *status, const char *port, struct problem *problem)
{
	char shown[LOG_LONGEST_MESSAGE];
	const json_t *node;
	size_t index;

	log_escape(shown, sizeof(shown), port, strlen(port));
	json_array_foreach (client_find(status, "nodes"), index, node)
		if (strcmp(client_text(node, "backend.port"), shown) == 0)
			return problem_set(
				problem,
				"%s: in use by %s of the running daemon; use devicenetctl "
				"get or trace, or stop the daemon, which stops its motors",
				port, client_text(node, "name"));
	return true;
}

bool probe_has_no_rival(const struct config *config, const struct modbus_backend_config *backend,
                        struct problem *problem)
{
	const struct port_spec port = config_port_spec(backend);
	char path[CONTROL_PATH_SIZE];
	struct problem cause;
	json_t *status;
	bool is_free;

	control_socket_path(config, path);
	status = client_ask(path, "status", PATIENCE_MS, &cause);
	if (status && client_succeeded(status, &cause))
		is_free = has_no_node_on(status, port.name, problem);
	else if (backend->link != MODBUS_LINK_UART && (is_locked(config->state_directory) ||
	                                               (access(path, W_OK) < 0 && errno == EACCES)))
		is_free = problem_set(problem, "%s: a running daemon may be using it: %s",
		                      port.name, cause.text);
	else
		is_free = true;
	json_decref(status);
	return is_free;
}
