#include "devicenetd/port/sandbox.h"

#include "common/device/tcp_address.h"
#include "common/file/crc32.h"
#include "common/message/log.h"
#include "common/message/problem.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define SERVICE "devicenetd"
#define UNIT_SIZE 256
#define LINE_COLUMNS 80

#define log_line(...) log_event(LOG_LEVEL_WARNING, "sandbox", __VA_ARGS__)

struct hosts {
	char list[GATEWAY_SLOTS][TCP_HOST_SIZE];
	size_t count;
};

bool sandbox_forbids_ip(void)
{
	const int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);

	if (fd < 0)
		return errno == EAFNOSUPPORT || errno == EPERM || errno == EACCES;
	close(fd);
	return false;
}

/*
 * Leaves `name` alone unless this process is in one of our services. sd_pid_get_unit() would fail,
 * since it looks at process 1, which the sandbox hides.
 */
static bool find_unit(char name[UNIT_SIZE])
{
	FILE *file = fopen("/proc/self/cgroup", "re");
	char line[PATH_MAX];
	bool is_ours = false;

	while (file && !is_ours && fgets(line, sizeof(line), file)) {
		const char *slash = strrchr(line, '/');

		is_ours = slash && strncmp(slash + 1, SERVICE, strlen(SERVICE)) == 0;
		if (is_ours)
			snprintf(name, UNIT_SIZE, "%.*s", (int)strcspn(slash + 1, "\n"), slash + 1);
	}
	if (file)
		fclose(file);
	return is_ours;
}

bool sandbox_may_drop_packets(void)
{
	char name[UNIT_SIZE];

	return find_unit(name);
}

static void add_host(struct hosts *hosts, const char *port_name)
{
	char host[TCP_HOST_SIZE] = "";
	uint16_t port;

	tcp_address_split(port_name, host, &port);
	/* systemd takes no interface after an IPv6 address. */
	host[strcspn(host, "%")] = '\0';
	for (size_t i = 0; i < hosts->count; i++)
		if (strcmp(hosts->list[i], host) == 0)
			return;
	memcpy(hosts->list[hosts->count++], host, strlen(host));
}

static void log_hosts(const struct hosts *hosts)
{
	struct problem addresses = { 0 };

	for (size_t i = 0; i < hosts->count; i++) {
		const char *host = hosts->list[i];

		if (tcp_address_is_numeric(host))
			problem_append(&addresses, " %s", host);
		else
			log_line("    # Also allow the address of %s, and that of the name server.",
			         host);
		if (strlen(addresses.text) > (i + 1 < hosts->count ? LINE_COLUMNS : 0)) {
			log_line("    IPAddressAllow=%s", addresses.text + 1);
			addresses.text[0] = '\0';
		}
	}
}

void sandbox_log_drop_in(const struct gateway *gateway)
{
	/* A process has one sandbox, however many of its ports fail. */
	static uint32_t logged_crc;
	char unit[UNIT_SIZE] = SERVICE;
	struct hosts hosts = { 0 };
	uint32_t crc;

	for (unsigned slot = 0; slot < GATEWAY_SLOTS; slot++) {
		const struct node *node = gateway->nodes[slot];

		if (node && node->spec.port.wire.medium != MODBUS_SERIAL)
			add_host(&hosts, node->spec.port.name);
	}
	crc = crc32_update(0, hosts.list, sizeof(hosts.list));
	if (crc == logged_crc)
		return;
	logged_crc = crc;
	find_unit(unit);
	log_line(
		"to allow the starters' addresses, run 'systemctl edit %s', enter these lines, and "
		"restart the service:",
		unit);
	log_line("    [Service]");
	log_line("    RestrictAddressFamilies=AF_INET AF_INET6");
	log_hosts(&hosts);
}
