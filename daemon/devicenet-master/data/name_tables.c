#include "devicenet-master/data/names.h"

#include "cip/codes.h"

/* clang-format off */
const struct cip_choice names_services[] = {
	{ 0x01, "get-attributes-all" },
	{ 0x05, "reset" },
	{ 0x0E, "get" },
	{ 0x10, "set" },
	{ 0 },
};

const struct cip_choice names_errors[] = {
	{ 0x02, "resource-unavailable" },
	{ 0x08, "service-not-supported" },
	{ 0x09, "invalid-attribute-value" },
	{ 0x0B, "already-in-state" },
	{ 0x0C, "object-state-conflict" },
	{ 0x0E, "attribute-not-settable" },
	{ 0x0F, "privilege-violation" },
	{ 0x10, "device-state-conflict" },
	{ 0x11, "reply-too-large" },
	{ 0x13, "not-enough-data" },
	{ 0x14, "attribute-not-supported" },
	{ 0x15, "too-much-data" },
	{ 0x16, "object-does-not-exist" },
	{ 0x18, "no-stored-data" },
	{ 0x19, "store-failed" },
	{ 0x1F, "vendor-specific" },
	{ 0x20, "invalid-parameter" },
	{ 0x27, "unexpected-attribute" },
	{ 0x28, "invalid-member" },
	{ 0x29, "member-not-settable" },
	{ 0x2A, "general-failure" },
	{ 0 },
};

const struct cip_choice names_choice_bits[] = {
	{ 0, "explicit" },
	{ 1, "poll" },
	{ 2, "strobe" },
	{ 3, "multicast" },
	{ 4, "cos" },
	{ 5, "cyclic" },
	{ 6, "no-ack" },
	{ 0 },
};

static const struct cip_choice device_types[] = {
	{ 0x03, "overload" },
	{ 0x15, "contactor" },
	{ 0x16, "motor-starter" },
	{ 0x17, "softstart" },
	{ 0 },
};

static const struct cip_choice status_bits[] = {
	{ 0, "owned" },
	{ 2, "configured" },
	{ 8, "minor-recoverable-fault" },
	{ 9, "minor-unrecoverable-fault" },
	{ 10, "major-recoverable-fault" },
	{ 11, "major-unrecoverable-fault" },
	{ 0 },
};

static const struct cip_choice device_states[] = {
	{ 0, "non-existent" },
	{ 1, "self-test" },
	{ 2, "standby" },
	{ 3, "operational" },
	{ 4, "recoverable-fault" },
	{ 5, "unrecoverable-fault" },
	{ 0 },
};

static const struct cip_choice baud_rates[] = {
	{ 0, "125k" },
	{ 1, "250k" },
	{ 2, "500k" },
	{ 0 },
};

static const struct cip_choice connection_states[] = {
	{ 0, "non-existent" },
	{ 1, "configuring" },
	{ 2, "waiting-for-id" },
	{ 3, "established" },
	{ 4, "timed-out" },
	{ 5, "deferred-delete" },
	{ 0 },
};

static const struct cip_choice watchdog_actions[] = {
	{ 0, "time-out" },
	{ 1, "delete" },
	{ 2, "restart" },
	{ 3, "deferred-delete" },
	{ 0 },
};

static const struct cip_choice descriptor_bits[] = {
	{ 1, "enumerated" },
	{ 2, "scaled" },
	{ 4, "read-only" },
	{ 5, "monitor" },
	{ 6, "extended-precision" },
	{ 0 },
};

static const struct cip_choice supervisor_states[] = {
	{ 1, "startup" },
	{ 2, "not-ready" },
	{ 3, "ready" },
	{ 4, "enabled" },
	{ 5, "stopping" },
	{ 6, "fault-stop" },
	{ 7, "faulted" },
	{ 0 },
};

static const struct named_attribute identity[] = {
	{ 1, CIP_UINT, "vendor-id", NULL },
	{ 2, CIP_UINT, "device-type", device_types },
	{ 3, CIP_UINT, "product-code", NULL },
	{ 4, CIP_BYTES, "revision", NULL },
	{ 5, CIP_WORD, "status", status_bits },
	{ 6, CIP_UDINT, "serial-number", NULL },
	{ 7, CIP_SHORT_STRING, "product-name", NULL },
	{ 8, CIP_USINT, "state", device_states },
	{ 9, CIP_UINT, "consistency-value", NULL },
	{ 10, CIP_USINT, "heartbeat-interval", NULL },
	{ 0 },
};

static const struct named_attribute message_router[] = {
	{ 1, CIP_BYTES, "object-list", NULL },
	{ 2, CIP_UINT, "connections-available", NULL },
	{ 3, CIP_UINT, "connections-active", NULL },
	{ 0 },
};

static const struct named_attribute devicenet[] = {
	{ 1, CIP_USINT, "mac-id", NULL },
	{ 2, CIP_USINT, "baud-rate", baud_rates },
	{ 3, CIP_BOOL, "bus-off-interrupt", NULL },
	{ 4, CIP_USINT, "bus-off-counter", NULL },
	{ 5, CIP_BYTES, "allocation", NULL },
	{ 6, CIP_BOOL, "mac-switch-changed", NULL },
	{ 7, CIP_BOOL, "baud-switch-changed", NULL },
	{ 8, CIP_USINT, "mac-switch", NULL },
	{ 9, CIP_USINT, "baud-switch", baud_rates },
	{ 10, CIP_BOOL, "quick-connect", NULL },
	{ 0 },
};

static const struct named_attribute assembly[] = {
	{ 3, CIP_BYTES, "data", NULL },
	{ 4, CIP_UINT, "size", NULL },
	{ 0 },
};

static const struct named_attribute connection[] = {
	{ 1, CIP_USINT, "state", connection_states },
	{ 2, CIP_USINT, "instance-type", NULL },
	{ 3, CIP_BYTE, "transport-trigger", NULL },
	{ 4, CIP_WORD, "produced-id", NULL },
	{ 5, CIP_WORD, "consumed-id", NULL },
	{ 6, CIP_BYTE, "characteristics", NULL },
	{ 7, CIP_UINT, "produced-size", NULL },
	{ 8, CIP_UINT, "consumed-size", NULL },
	{ 9, CIP_UINT, "expected-packet-rate", NULL },
	{ 12, CIP_USINT, "watchdog-action", watchdog_actions },
	{ 13, CIP_UINT, "produced-path-length", NULL },
	{ 14, CIP_BYTES, "produced-path", NULL },
	{ 15, CIP_UINT, "consumed-path-length", NULL },
	{ 16, CIP_BYTES, "consumed-path", NULL },
	{ 17, CIP_UINT, "inhibit-time", NULL },
	{ 0 },
};

static const struct named_attribute discrete_output[] = {
	{ 3, CIP_BOOL, "value", NULL },
	{ 0 },
};

static const struct named_attribute parameter[] = {
	{ 1, CIP_BYTES, "value", NULL },
	{ 2, CIP_USINT, "link-path-size", NULL },
	{ 3, CIP_BYTES, "link-path", NULL },
	{ 4, CIP_WORD, "descriptor", descriptor_bits },
	{ 5, CIP_BYTES, "data-type", NULL },
	{ 6, CIP_USINT, "data-size", NULL },
	{ 7, CIP_SHORT_STRING, "name", NULL },
	{ 8, CIP_SHORT_STRING, "units", NULL },
	{ 9, CIP_SHORT_STRING, "help", NULL },
	{ 10, CIP_BYTES, "minimum", NULL },
	{ 11, CIP_BYTES, "maximum", NULL },
	{ 12, CIP_BYTES, "default", NULL },
	{ 13, CIP_UINT, "multiplier", NULL },
	{ 14, CIP_UINT, "divisor", NULL },
	{ 15, CIP_UINT, "base", NULL },
	{ 16, CIP_INT, "offset", NULL },
	{ 17, CIP_UINT, "multiplier-link", NULL },
	{ 18, CIP_UINT, "divisor-link", NULL },
	{ 19, CIP_UINT, "base-link", NULL },
	{ 20, CIP_UINT, "offset-link", NULL },
	{ 21, CIP_USINT, "decimals", NULL },
	{ 0 },
};

static const struct named_attribute motor_data[] = {
	{ 3, CIP_USINT, "motor-type", NULL },
	{ 4, CIP_SHORT_STRING, "catalog-number", NULL },
	{ 5, CIP_SHORT_STRING, "manufacturer", NULL },
	{ 6, CIP_UINT, "rated-current", NULL },
	{ 7, CIP_UINT, "rated-voltage", NULL },
	{ 15, CIP_UINT, "rated-speed", NULL },
	{ 19, CIP_USINT, "service-factor", NULL },
	{ 0 },
};

static const struct named_attribute supervisor[] = {
	{ 3, CIP_BOOL, "run", NULL },
	{ 4, CIP_BOOL, "run-2", NULL },
	{ 5, CIP_BOOL, "net-control", NULL },
	{ 6, CIP_USINT, "state", supervisor_states },
	{ 7, CIP_BOOL, "running", NULL },
	{ 8, CIP_BOOL, "running-2", NULL },
	{ 9, CIP_BOOL, "ready", NULL },
	{ 10, CIP_BOOL, "faulted", NULL },
	{ 11, CIP_BOOL, "warning", NULL },
	{ 12, CIP_BOOL, "fault-reset", NULL },
	{ 13, CIP_UINT, "fault-code", NULL },
	{ 14, CIP_UINT, "warning-code", NULL },
	{ 15, CIP_BOOL, "control-from-net", NULL },
	{ 16, CIP_USINT, "fault-mode", NULL },
	{ 17, CIP_BOOL, "force-fault", NULL },
	{ 18, CIP_BOOL, "force-status", NULL },
	{ 0 },
};

static const struct named_attribute ack_handler[] = {
	{ 1, CIP_UINT, "ack-timer", NULL },
	{ 2, CIP_USINT, "retry-limit", NULL },
	{ 3, CIP_UINT, "producing-connection", NULL },
	{ 0 },
};

static const struct named_attribute overload[] = {
	{ 3, CIP_INT, "full-load-current", NULL },
	{ 4, CIP_USINT, "trip-class", NULL },
	{ 5, CIP_UINT, "average-current", NULL },
	{ 6, CIP_USINT, "phase-imbalance", NULL },
	{ 7, CIP_USINT, "thermal", NULL },
	{ 8, CIP_UINT, "current-l1", NULL },
	{ 9, CIP_UINT, "current-l2", NULL },
	{ 10, CIP_UINT, "current-l3", NULL },
	{ 11, CIP_INT, "ground-current", NULL },
	{ 0 },
};

static const struct named_attribute softstart[] = {
	{ 3, CIP_BOOL, "at-reference", NULL },
	{ 4, CIP_USINT, "start-mode", NULL },
	{ 5, CIP_USINT, "stop-mode", NULL },
	{ 6, CIP_USINT, "ramp-mode", NULL },
	{ 7, CIP_UINT, "ramp-time-1", NULL },
	{ 9, CIP_UINT, "ramp-time-2", NULL },
	{ 13, CIP_USINT, "kick-time", NULL },
	{ 15, CIP_BOOL, "energy-saver", NULL },
	{ 16, CIP_UINT, "decel-time", NULL },
	{ 0 },
};

const struct named_class names_classes[] = {
	{ CIP_CLASS_IDENTITY, "identity", identity },
	{ CIP_CLASS_MESSAGE_ROUTER, "message-router", message_router },
	{ CIP_CLASS_DEVICENET, "devicenet", devicenet },
	{ CIP_CLASS_ASSEMBLY, "assembly", assembly },
	{ CIP_CLASS_CONNECTION, "connection", connection },
	{ CIP_CLASS_DISCRETE_OUTPUT, "discrete-output", discrete_output },
	{ CIP_CLASS_PARAMETER, "parameter", parameter },
	{ CIP_CLASS_MOTOR_DATA, "motor-data", motor_data },
	{ CIP_CLASS_CONTROL_SUPERVISOR, "supervisor", supervisor },
	{ CIP_CLASS_ACK_HANDLER, "ack-handler", ack_handler },
	{ CIP_CLASS_OVERLOAD, "overload", overload },
	{ CIP_CLASS_SOFTSTART, "softstart", softstart },
	{ 0 },
};
/* clang-format on */
