/* Each sentence says only what the gateway knows. A guess belongs in what to check. */
#include "devicenetd/history/words.h"

#include <ctype.h>
#include <string.h>

#define PLC_LOGIC "If that was not intended, look for the interlock in the PLC's program."
#define RUN_AGAIN " Then turn Run off and on again."
#define SERIAL_CONTROL "Check that the starter takes commands from its serial port."
#define SEE_EVENTS "Read the log at that time, with devicenetctl events."
#define SEE_MANUAL "Look the trip up on the starter's keypad and in its manual."
#define SCR "Isolate the starter, and have its thyristors and its bypass tested."
#define CHECK_PORT                                                                                 \
	"Check the serial adapter and its plug, or the Ethernet cable and the converter. The log " \
	"gives the error."
#define CORRECT_CLASH "The log names the other node. Correct the configuration."
#define KEEP_CONNECTION \
	"A tool that starts the motor must keep its connection open and busy. See on_timeout."
#define UNKNOWN_BIT                                                                   \
	"Find that bit in the PLC's program, and name it in the node's options; see " \
	"devicenet-reliance-gv3000(7)."

struct words {
	const char *cause, *check;
};

/* Each follows "The PLC" or "An explicit message". */
static const struct words commands[STARTER_REASON_COUNT] = {
	[STARTER_REASON_RUN_FELL] = { "turned the run command off", PLC_LOGIC },
	[STARTER_REASON_RUN_WAS_LOW] = { "gave Run as off to a motor that was started in another "
	                                 "way",
	                                 "The motor was started at the starter, by another "
	                                 "connection, or before the gateway restarted. Check who "
	                                 "should control it." },
	[STARTER_REASON_STROBE_FELL] = { "sent this node's bit of the bit-strobe as off",
	                                 PLC_LOGIC },
	[STARTER_REASON_STOP_BIT] = { "gave the stop command",
	                              "On some devices, a Stop bit of 0 means stop. " PLC_LOGIC },
	[STARTER_REASON_MONITORING] = { "gave up network control",
	                                "Check the bit that gives the network control, such as "
	                                "NetCtrl or Auto mode." },
	[STARTER_REASON_DIRECTION] = { "changed the direction",
	                               "Only a drive is reversed while it turns. Make the PLC wait "
	                               "until the motor is at rest, and then start it." },
	[STARTER_REASON_UNKNOWN_BIT] = { "set a control bit whose meaning the gateway does not "
	                                 "know",
	                                 UNKNOWN_BIT },
	[STARTER_REASON_SELECTION] = { "changed Reverse or Jog during the run",
	                               "Make the PLC change these bits only while the motor is at "
	                               "rest and Start is off." },
};

static const struct words stops[STARTER_REASON_COUNT] = {
	[STARTER_REASON_UNKNOWN] = { "Something that was not recorded asked for a stop",
	                             SEE_EVENTS },
	[STARTER_REASON_WRITE_UNDONE] = { "The starter did not confirm all of an explicit message "
	                                  "that started the motor",
	                                  "The sender got an error. Check the Modbus line to the "
	                                  "starter, and send the message again." },
	[STARTER_REASON_RESET_SERVICE] = { "An explicit message asked for a stop with a reset",
	                                   "Check which PLC or tool sends the Reset service to "
	                                   "this node." },
	[STARTER_REASON_CLEARED] = { "An explicit message asked for a quick stop",
	                             "Check which PLC or tool sends the Clear command to this "
	                             "node." },
	[STARTER_REASON_OWN_TRIP] = { "The node was tripped from the network's side", SEE_EVENTS },
	[STARTER_REASON_OPERATOR] = { "An operator gave a command with devicenetctl",
	                              "Ask why before you start the motor." RUN_AGAIN },
	[STARTER_REASON_SAME_STARTER] = { "Another node turned out to have the same starter, and "
	                                  "owed it a stop",
	                                  "Give each node a unit or a port of its own." },
};

/* Each follows "The start was refused, because". */
static const struct words refusals[STARTER_REASON_COUNT] = {
	[STARTER_REASON_UNKNOWN] = { "of something that was not recorded", SEE_EVENTS },
	[STARTER_REASON_HELD_RUN] = { "Run was already on, and only a change from off to on starts "
	                              "the motor",
	                              "Make the PLC turn Run off and on again. If it cannot after "
	                              "a lost connection or program mode, see restart_on_held_run "
	                              "in devicenetd.conf(5)." },
	[STARTER_REASON_SILENT] = { "the starter did not answer",
	                            "Check the starter's control power and its Modbus "
	                            "line." RUN_AGAIN },
	[STARTER_REASON_TRIPPED] = { "a trip had not been reset",
	                             "Cure the cause of the trip, and reset it." RUN_AGAIN },
	[STARTER_REASON_IN_LOCAL] = { "the starter was in local",
	                              "Switch the starter to remote." RUN_AGAIN },
	[STARTER_REASON_TOO_HOT] = { "the starter's overload protection had locked it out",
	                             "Let the motor cool. Reset the trip, if there is one, and "
	                             "wait "
	                             "for Ready." RUN_AGAIN },
	[STARTER_REASON_NOT_READY] = { "the starter was not ready",
	                               "Check the starter's mains, its enable input and any "
	                               "restart delay. If its keypad shows ready, check that the "
	                               "map is for this model." RUN_AGAIN },
	[STARTER_REASON_STOP_BIT] = { "the stop command was given too",
	                              "On some devices, the Stop bit must be 1 to allow a start. "
	                              "Take the stop away." RUN_AGAIN },
	[STARTER_REASON_QUICK_BIT] = { "the quick stop command was given too",
	                               "Take the quick stop away." RUN_AGAIN },
	[STARTER_REASON_MONITORING] = { "the network did not have control",
	                                "Check the bit that gives the network control, such as "
	                                "NetCtrl or Auto mode, and the options fieldbus_control "
	                                "and control_source." RUN_AGAIN },
	[STARTER_REASON_UNKNOWN_BIT] = { "a control bit was on whose meaning the gateway does not "
	                                 "know",
	                                 UNKNOWN_BIT },
	[STARTER_REASON_SELECTION] = { "Reverse or Jog changed while the motor still turned",
	                               "Make the PLC wait until the motor is at rest." RUN_AGAIN },
	[STARTER_REASON_TWO_MOTIONS] = { "two run commands were on together, such as forward and "
	                                 "reverse",
	                                 "Make the PLC give one at a time." },
	[STARTER_REASON_TWO_SETS] = { "both parameter sets were selected",
	                              "Make the PLC select one." RUN_AGAIN },
	[STARTER_REASON_OTHER_MOTION] = { "the motor was already moving in another way",
	                                  "Make the PLC stop the motor first, and wait until it is "
	                                  "at rest." },
	[STARTER_REASON_OTHER_WAY] = { "the motor was still turning the other way",
	                               "Make the PLC wait until the motor is at rest." RUN_AGAIN },
	[STARTER_REASON_LACKING] = { "the starter's map lacks a command that it needs",
	                             "Add the point to the map, such as start_reverse, or keep "
	                             "that bit off. devicenetd --check names what is lacking." },
	[STARTER_REASON_NO_SPEED] = { "the gateway could not give the starter the PLC's speed",
	                              "The map needs speed_reference, and may need max_frequency. "
	                              "For a starter with one speed, see the option fixed_speed." },
	[STARTER_REASON_STROBE_BARS] = { "this node's bit of the bit-strobe was not on",
	                                 "Turn that bit on, or take the bit-strobe out of the scan "
	                                 "list." RUN_AGAIN },
	[STARTER_REASON_POLL_BARS] = { "it came by bit-strobe while the poll data was missing or "
	                               "had Run off",
	                               "Send poll data that allows the start. Then turn the "
	                               "strobe's bit off and on again." },
	[STARTER_REASON_OWNED] = { "it came in an explicit message while an I/O connection "
	                           "controlled the motor",
	                           "Start the motor through the PLC's outputs, or disable the node "
	                           "in the scan list." },
	[STARTER_REASON_NO_SYNC] = { "it was still waiting for a Sync when the held outputs were "
	                             "dropped",
	                             "Make the PLC send Sync after Run, or leave Sync "
	                             "mode." RUN_AGAIN },
};

/* Each follows "The starter tripped on". */
static const struct words trips[STARTER_CAUSE_COUNT] = {
	[STARTER_CAUSE_UNKNOWN] = { "a fault that its map does not name", SEE_MANUAL },
	[STARTER_CAUSE_OVERLOAD] = { "motor overload",
	                             "Check the load, the number of starts, and the starter's "
	                             "setting of the motor's rated current. Let the motor cool." },
	[STARTER_CAUSE_OVERCURRENT] = { "overcurrent", "Check the machine for a jam, and the "
	                                               "starter's overcurrent level." },
	[STARTER_CAUSE_INSTANT_OVERCURRENT] = { "instantaneous overcurrent",
	                                        "Check the motor and its cable for a short "
	                                        "circuit, and the machine for a jam." },
	[STARTER_CAUSE_UNDERCURRENT] = { "undercurrent", "Check for a lost load, such as a dry "
	                                                 "pump or a broken belt." },
	[STARTER_CAUSE_CURRENT_IMBALANCE] = { "current imbalance",
	                                      "Measure the voltage and the current of each phase, "
	                                      "and check for a loose terminal." },
	[STARTER_CAUSE_PHASE_LOSS] = { "the loss of a phase",
	                               "Check the fuses, the contactor and the motor's cable." },
	[STARTER_CAUSE_GROUND_FAULT] = { "a ground fault", "Isolate the motor, and measure its "
	                                                   "insulation and that of its cable." },
	[STARTER_CAUSE_UNDERVOLTAGE] = { "undervoltage", "Measure the mains voltage, also while "
	                                                 "large motors start." },
	[STARTER_CAUSE_OVERVOLTAGE] = { "overvoltage",
	                                "Measure the mains voltage. On a drive, also check whether "
	                                "it slows the load too fast." },
	[STARTER_CAUSE_PHASE_ORDER] = { "the wrong phase order",
	                                "Check the order of the mains phases, and the order that "
	                                "the starter is set to." },
	[STARTER_CAUSE_FREQUENCY] = { "the mains frequency", "Measure the frequency, above all if "
	                                                     "a generator feeds the starter." },
	[STARTER_CAUSE_MAINS_LOSS] = { "the loss of its mains",
	                               "Check the breaker, the fuses and the line contactor." },
	[STARTER_CAUSE_CONTROL_VOLTAGE] = { "its control voltage",
	                                    "Measure the starter's control supply, also while "
	                                    "contactors close." },
	[STARTER_CAUSE_START_TIME] = { "a start that took too long",
	                               "Check the load, and the starter's current limit and "
	                               "longest start time." },
	[STARTER_CAUSE_MOTOR_TEMPERATURE] = { "the motor's temperature sensor",
	                                      "Check the motor's cooling and load, and the "
	                                      "sensor's wires." },
	[STARTER_CAUSE_STARTER_TEMPERATURE] = { "its own temperature",
	                                        "Check the starter's fan, the cabinet's cooling, "
	                                        "and the number of starts." },
	[STARTER_CAUSE_MOTOR_CONNECTION] = { "the motor's connection",
	                                     "Check the motor's cable and isolator, and whether it "
	                                     "is wired in line or inside delta." },
	[STARTER_CAUSE_SHORTED_SCR_L1] = { "a shorted thyristor in L1", SCR },
	[STARTER_CAUSE_SHORTED_SCR_L2] = { "a shorted thyristor in L2", SCR },
	[STARTER_CAUSE_SHORTED_SCR_L3] = { "a shorted thyristor in L3", SCR },
	[STARTER_CAUSE_SHORTED_SCR] = { "a shorted thyristor", SCR },
	[STARTER_CAUSE_BYPASS] = { "a fault of its bypass",
	                           "Check the bypass contactor, its coil's supply and its feedback "
	                           "contact." },
	[STARTER_CAUSE_EXTERNAL] = { "an external signal",
	                             "Check what is wired to the starter's trip input." },
	[STARTER_CAUSE_SETTINGS] = { "a wrong setting", SEE_MANUAL },
	[STARTER_CAUSE_MEMORY] = { "a fault of its memory",
	                           "Check all of the starter's settings. " SEE_MANUAL },
	[STARTER_CAUSE_KEYPAD] = { "a fault of its keypad",
	                           "Check that the keypad is plugged in, and check its cable." },
	[STARTER_CAUSE_INTERNAL] = { "an internal fault", SEE_MANUAL },
	[STARTER_CAUSE_STARTER_LINK] = { "its own communication timeout",
	                                 "Check the Modbus line, whether the daemon was running, "
	                                 "and the timeout that is set in the starter." },
	[STARTER_CAUSE_NETWORK] = { "a network fault", "Check the starter's own network port and "
	                                               "its timeout. " SEE_MANUAL },
	[STARTER_CAUSE_STALL] = { "a stalled motor",
	                          "Check the machine for a jam, and that its brake opens." },
	[STARTER_CAUSE_DRIVE_OVERLOAD] = { "an overload of the starter itself",
	                                   "Check the load, the ramp times, and that the starter "
	                                   "is large enough." },
	[STARTER_CAUSE_SAFETY_INPUT] = { "its safety input", "Check the emergency stops, the "
	                                                     "guards and the safety relay." },
};

static const struct words others[BY_COUNT] = {
	[BY_IDLE] = { "The PLC went idle", "The PLC is in program mode or has faulted, or has not "
	                                   "set the run bit of its scanner. See on_idle." },
	[BY_USER_TRIP] = { "The PLC turned on its trip command",
	                   "Find out why the PLC's program did that, and turn that bit off." },
	[BY_LATE_TRIP] = { "The PLC stayed away for longer than the profile allows",
	                   "Look for the loss of the connection before this." },
	[BY_WRONG_WAY] = { "The motor ran in the wrong direction",
	                   "Check that the starter allows this direction, and takes it from its "
	                   "serial port." },
	[BY_STRAY_START] = { "The starter showed a start soon after a command had gone unanswered",
	                     "That command may have arrived late. Check the network to the "
	                     "starter. For a minute, its own Start key works only in local." },
	[BY_OLD_DEBT] = { "The gateway sent a stop that the last daemon still owed the starter",
	                  "Read the log from before the daemon started, with journalctl." },
	[BY_STARTER] = { "The starter stopped the motor without a command from the gateway",
	                 "Check its Stop key, its stop input and its timers, and whether it lost "
	                 "power." RUN_AGAIN },
	[BY_STARTER_OR_WRITE] = { "The motor stopped, either at the starter or because of an "
	                          "earlier command from the gateway",
	                          "Check the starter's Stop key and stop input. A starter may "
	                          "ignore a start while it slows the motor. On some, a reset or a "
	                          "keep-alive stops a motor that was started at the starter." },
	[BY_STARTER_IN_LOCAL] = { "The starter stopped the motor by itself, and was in local",
	                          "Ask who has used its keypad or its switch. Switch it to "
	                          "remote." RUN_AGAIN },
	[BY_STARTER_NOT_READY] = { "The starter stopped the motor without a command from the "
	                           "gateway, and was then not ready",
	                           "Check its mains, its enable and stop inputs, and its Stop "
	                           "key." RUN_AGAIN },

	[BY_START_FAILED] = { "The starter did not take the start command", SERIAL_CONTROL
	                      " The log names the register and the starter's answer." RUN_AGAIN },
	[BY_START_IGNORED] = { "The start was sent, but the motor did not run in time, so the "
	                       "gateway withdrew it",
	                       SERIAL_CONTROL " If it has a start delay, set start_within_ms in "
	                                      "the map." RUN_AGAIN },
	[BY_START_EXPIRED] = { "The start could not be sent in time",
	                       "Start fewer motors at the same moment, look for silent or busy "
	                       "starters on the line, or use a higher baud rate." RUN_AGAIN },
	[BY_START_BEHIND_STOP] = { "The start was not sent, because the starter had not "
	                           "acknowledged the stop before it",
	                           SERIAL_CONTROL RUN_AGAIN },
	[BY_START_LACKS_SPEED] = { "The start was not sent, because the drive had not taken its "
	                           "speed reference",
	                           "Check that the drive takes its speed from its serial port. If "
	                           "it has a minimum speed, give that as min of speed_reference in "
	                           "the map." },
	[BY_STILL_TURNING] = { "The start the other way was not sent, because the motor did not "
	                       "come to rest in time",
	                       "Make the PLC wait until the motor is at rest." RUN_AGAIN },
	[BY_START_LACKS_PORT] = { "The start was refused, because the gateway had no port or "
	                          "connection to the starter",
	                          CHECK_PORT RUN_AGAIN },
	[BY_START_CLASHES] = { "The start was refused, because another node had the starter's "
	                       "port, "
	                       "with the same unit or other settings",
	                       CORRECT_CLASH },

	[BY_OLD_STATUS] = { "The starter's status could not be read in time",
	                    "Look for silent or slow starters on the same line; see "
	                    "devicenet-line(7)." },
	[BY_LOST_PORT] = { "The gateway lost the port or the connection to the starter",
	                   CHECK_PORT },
	[BY_PORT_CLASH] = { "The starter's port turned out to be that of another node, with the "
	                    "same unit or other settings",
	                    CORRECT_CLASH },
	[BY_NEW_PORT_SETTINGS] = { "A reload changed the settings of the starter's port",
	                           "Check that the starter answers again." },

	[BY_TIMEOUT] = { "The I/O connection timed out",
	                 "Check the DeviceNet cable, its terminators and its 24 V, and whether the "
	                 "scanner stopped or sends the wrong number of bytes." },
	[BY_RELEASE] = { "The master released the I/O connection",
	                 "Check whether the scanner was reset or given a new scan list, or whether "
	                 "a tool has ended." },
	[BY_EXPLICIT_TIMEOUT] = { "The explicit connection that controlled the motor timed out",
	                          KEEP_CONNECTION },
	[BY_EXPLICIT_RELEASE] = { "The explicit connection that controlled the motor was released",
	                          KEEP_CONNECTION },
	[BY_REALLOCATION] = { "The master set up its connections again",
	                      "Check whether the scanner was reset, or had lost this node's "
	                      "answers." },
	[BY_LOST_CONTROL] = { "The connection that controlled the motor ended", SEE_EVENTS },
	[BY_BUS_DOWN] = { "The CAN interface went down",
	                  "Check the CAN adapter and its plug, and whether someone took the "
	                  "interface down." },
	[BY_BUS_DOWN_OR_SEARCH] = { "Auto-baud lost the network, or the CAN interface went down",
	                            "Check the DeviceNet cable, its terminators and the network's "
	                            "bit rate, and then the CAN adapter." },
	[BY_BUS_OFF] = { "The CAN controller went bus-off",
	                 "Look for a short circuit, swapped wires, or a device with another bit "
	                 "rate. If the node stays off line, run devicenetctl reset." },
	[BY_DUPLICATE_MAC] = { "Another device used this node's MAC ID",
	                       "Unplug that device or give it another MAC ID. Then run "
	                       "devicenetctl reset." },
	[BY_RESTART] = { "The node was restarted from the network",
	                 "Check which PLC or tool has reset the node, or changed its MAC ID." },
	[BY_RELOAD] = { "A reload replaced the node and ended its connections",
	                "Check that the scanner has connected again." },
	[BY_SHUTDOWN] = { "The daemon was told to end",
	                  "Check who has stopped or restarted the service." },
};

static const char *const effects[EFFECT_COUNT] = {
	[EFFECT_NONE] = "",
	[EFFECT_AT_REST] = " while the motor was at rest",
	[EFFECT_LEFT_RUNNING] = ", but the gateway left the motor running",
	[EFFECT_STOPPED] = ", so the gateway stopped the motor",
	[EFFECT_STOPPED_LATER] = ", and the motor ran on at first",
	[EFFECT_UNCONFIRMED] =
		", so the gateway ordered a stop, which the starter did not confirm at once",
	[EFFECT_STARTING] = " during the start",
	[EFFECT_RUNNING] = " while the motor ran",
	[EFFECT_STOP_OWED] = " before the gateway had seen the motor stop",
	[EFFECT_STOPPING] = " during the stop",
	[EFFECT_UNSEEN] = " at some time before this, while the gateway could not read it",
};

static const struct words sequels[SEQUEL_COUNT] = {
	[SEQUEL_NONE] = { "", "" },
	[SEQUEL_OWN_TRIP] = { "; this tripped the node", " Then reset the trip." },
	[SEQUEL_LATE_TRIP] = { "; this tripped the node after the profile's delay",
	                       " Then reset the trip." },
	[SEQUEL_LINK_TRIP] = { "; the starter also tripped on its own communication timeout",
	                       " Then reset the trip." },
	[SEQUEL_RUN_RETURNED] = { "; Run was on again within half a second",
	                          " A loose contact at an input of the PLC can do this." },
};

/* A row that someone has forgotten says less, and nothing wrong. */
static const struct words *row_of(const struct words *table, unsigned row, unsigned unknown)
{
	return &table[table[row].cause ? row : unknown];
}

static void begin(const char *opening, const struct words *words, struct problem *cause,
                  struct problem *check)
{
	problem_set(cause, "%s%s", opening, words->cause);
	problem_set(check, "%s", words->check);
}

static void begin_silence(const char *silence, struct problem *cause, struct problem *check)
{
	const size_t length = strcspn(silence, ";");
	const char *advice = silence + length + strspn(silence + length, "; ");
	const char *its = strstr(advice, " its ");
	const char *aside = strstr(silence, " (");

	problem_set(cause, "The starter fell silent (%.*s)",
	            (int)(aside && aside < advice ? (size_t)(aside - silence) : length), silence);
	/* The log's advice follows the starter's name. Here, "its" would mean the motor. */
	if (its)
		problem_set(check, "%.*s the starter's %s.", (int)(its - advice), advice,
		            its + strlen(" its "));
	else
		problem_set(check, "%s.", advice);
	check->text[0] = (char)toupper((unsigned char)check->text[0]);
}

static void append_trip(unsigned trip, unsigned code, struct problem *cause, struct problem *check)
{
	const struct words *words = row_of(trips, trip, STARTER_CAUSE_UNKNOWN);

	if (code)
		problem_append(cause, "%s (its own code %u)", words->cause, code);
	else
		problem_append(cause, "%s",
		               words == &trips[STARTER_CAUSE_UNKNOWN]
		                       ? "a fault for which the gateway got no code"
		                       : words->cause);
	if (!strstr(check->text, words->check))
		problem_append(check, "%s ", words->check);
}

static void tell_trip(const struct incident_facts *facts, struct problem *cause,
                      struct problem *check)
{
	problem_set(cause, "The starter tripped on ");
	check->text[0] = '\0';
	append_trip(facts->detail, facts->code, cause, check);
	problem_append(cause, "%s", effects[facts->effect]);
	if (facts->next_fault.cause != STARTER_CAUSE_NONE) {
		problem_append(cause, "; a moment later it showed ");
		append_trip(facts->next_fault.cause, facts->next_fault.code, cause, check);
	}
	problem_append(cause, ".");
	problem_append(check, "Then reset the trip, and turn Run off and on again.");
}

void history_words(const struct incident_facts *facts, struct problem *cause, struct problem *check)
{
	const unsigned detail = facts->detail;

	switch (facts->cause) {
	case BY_ORDER:
	case BY_MESSAGE:
		if (!commands[detail].cause) {
			begin("", row_of(stops, detail, STARTER_REASON_UNKNOWN), cause, check);
		} else if (facts->cause == BY_ORDER) {
			begin("The PLC ", &commands[detail], cause, check);
		} else {
			begin("An explicit message ", &commands[detail], cause, check);
			problem_set(check, "If that was not intended, check which PLC or tool "
			                   "sends messages to this node.");
		}
		break;
	case BY_REFUSAL:
		begin("The start was refused, because ",
		      row_of(refusals, detail, STARTER_REASON_UNKNOWN), cause, check);
		break;
	case BY_TRIP:
		tell_trip(facts, cause, check);
		return;
	case BY_SILENCE:
		begin_silence(facts->silence, cause, check);
		break;
	case BY_PAUSE:
		problem_set(cause, "The daemon was held up for up to %.1f s", detail / 1000.0);
		problem_set(check,
		            "Look for swapping, a debugger or a frozen container on the gateway.");
		break;
	default:
		begin("", &others[facts->cause], cause, check);
	}
	problem_append(cause, "%s%s.", effects[facts->effect], sequels[facts->sequel].cause);
	if (facts->has_client)
		problem_append(check, " The messages came from MAC ID %u.", facts->client);
	problem_append(check, "%s", sequels[facts->sequel].check);
	if (facts->effect == EFFECT_UNCONFIRMED || facts->effect == EFFECT_STOP_OWED)
		problem_set(check, "First make sure that the motor has stopped. %s", check->text);
}
