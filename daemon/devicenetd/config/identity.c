#include "devicenetd/config/identity.h"

#include "common/file/crc32.h"
#include "common/message/problem.h"
#include "common/message/utf8.h"

#include <string.h>
#include <strings.h>
#include <systemd/sd-id128.h>
#include <unistd.h>

#define APPLICATION_ID SD_ID128_MAKE(6b, 1f, 0e, 52, 9c, 37, 4d, 8a, b4, 61, 2e, d0, 73, c9, 58, 15)

#define IDENTITY(member, min, max)                                              \
	{                                                                       \
#member, SETTING_INTEGER(struct cip_identity, member, min, max) \
	}

/* The first of the keys are the parts of a scanner's electronic key. */
#define KEYED_PARTS 5

/* For an unknown vendor ID or product code: 0 is not allowed on a network. */
#define PLACEHOLDER UINT16_MAX

static const struct setting_key keys[] = {
	IDENTITY(vendor_id, 0, UINT16_MAX),
	IDENTITY(device_type, 0, UINT16_MAX),
	IDENTITY(product_code, 0, UINT16_MAX),
	IDENTITY(major_revision, 1, 127), /* an electronic key has seven bits for it */
	IDENTITY(minor_revision, 0, UINT8_MAX),
	IDENTITY(serial_number, 0, UINT32_MAX),
	{ "product_name", SETTING_OTHER },
	{ 0 },
};

/* Scanners may remember a serial number, so this derivation must never change. */
static uint32_t default_serial_number(const char *interface, const char *node_name)
{
	char host_name[HOST_NAME_MAX + 1] = "";
	sd_id128_t machine;
	uint32_t crc;

	if (sd_id128_get_machine_app_specific(APPLICATION_ID, &machine) >= 0) {
		crc = crc32_update(0, machine.bytes, sizeof(machine.bytes));
	} else {
		gethostname(host_name, sizeof(host_name) - 1);
		crc = crc32_update(0, host_name, strlen(host_name));
	}
	crc = crc32_update(crc, interface, strlen(interface) + 1);
	return crc32_update(crc, node_name, strlen(node_name));
}

bool config_read_latin1(const config_setting_t *setting, size_t limit, char *name,
                        struct problem *problem)
{
	const char *text;
	size_t length = 0;

	if (!settings_get_string(setting, SETTINGS_SIZE_LIMIT, &text, problem))
		return false;
	for (size_t left = strlen(text); left > 0 && length < limit;) {
		uint32_t code = 0;
		const size_t size = utf8_decode(text, left, &code);

		if (size == 0 || code < ' ' || (code >= 0x7F && code < 0xA0) || code > 0xFF)
			return settings_fail(
				setting, problem,
				"character %zu cannot be sent; allowed: printable Latin-1",
				length + 1);
		name[length++] = (char)code;
		text += size;
		left -= size;
	}
	name[length] = '\0';
	if (length == 0 || *text != '\0')
		return settings_fail(setting, problem, "is %s; allowed: 1 to %zu characters",
		                     length == 0 ? "empty" : "too long", limit);
	return true;
}

static bool is_unknown(const config_setting_t *setting)
{
	const char *text = setting ? config_setting_get_string(setting) : NULL;

	return text && strcasecmp(text, "unknown") == 0;
}

static bool read_keys(const config_setting_t *group, const struct setting_key *allowed,
                      struct cip_identity *identity, struct problem *problem)
{
	const config_setting_t *name = settings_member(group, "product_name");

	return settings_read(group, allowed, identity, problem) &&
	       (!name ||
	        config_read_latin1(name, CIP_MAX_PRODUCT_NAME, identity->product_name, problem));
}

bool config_read_identity_keys(const config_setting_t *group, struct cip_identity *identity,
                               unsigned *unknown, struct problem *problem)
{
	struct setting_key allowed[sizeof(keys) / sizeof(keys[0])];

	memcpy(allowed, keys, sizeof(keys));
	for (unsigned i = 0; i < KEYED_PARTS; i++) {
		if (is_unknown(settings_member(group, keys[i].name))) {
			allowed[i].kind = SETTING_KIND_OTHER;
			*unknown |= 1U << i;
		}
	}
	if (is_unknown(settings_member(group, "vendor_id")))
		identity->vendor_id = PLACEHOLDER;
	if (is_unknown(settings_member(group, "product_code")))
		identity->product_code = PLACEHOLDER;
	return read_keys(group, allowed, identity, problem);
}

void config_warn_of_identity(const struct node_config *node, profile_listener *listener,
                             const void *context)
{
	struct problem words;

	if (!node->unknown_identity)
		return;
	problem_set(&words, "the scanner may refuse this node, because the profile does not know "
	                    "the old device's whole identity; copy the numbers from the scanner's "
	                    "list into the node: identity = { ");
	for (unsigned i = 0; i < KEYED_PARTS; i++)
		if (node->unknown_identity >> i & 1)
			problem_append(&words, "%s = ...; ", keys[i].name);
	problem_append(&words, "};");
	listener(context, "identity", words.text);
}

bool config_read_identity(const config_setting_t *group, const struct config *config,
                          struct node_config *node, struct problem *problem)
{
	struct cip_identity *identity = &node->node.identity;

	*identity = node->profile->identity;
	identity->serial_number = default_serial_number(config->interface, node->name);
	node->unknown_identity = node->description ? node->description->unknown_identity : 0;
	for (unsigned i = 0; i < KEYED_PARTS; i++)
		if (settings_member(group, keys[i].name))
			node->unknown_identity &= ~(1U << i);
	return read_keys(group, keys, identity, problem);
}
