/* Asks a live node about itself. Nothing here writes an attribute or starts an I/O connection. */
#include "cip/codes.h"
#include "common/profile/limits.h"
#include "devicenet-master/describe/answers.h"
#include "devicenet-master/describe/parameter_object.h"
#include "devicenet-master/eds/sheet.h"
#include "profiles/common/simulator.h"

#define MOST_INSTANCES 16 /* of a class that are searched */
#define LAST_VENDOR_CLASS 0xC7
#define RESERVED_CLASS 0xC8 /* which no node has */

struct survey {
	struct answers *answers;
	struct client *client;
	uint8_t mac_id;
	const struct master_reply *reply;
	bool is_gone;
	struct master_reply failure; /* of the latest ask() */
	uint8_t owners_choice; /* what another master has allocated: we read those as they are */
	uint8_t no_object;     /* the node's error for an object that it lacks */
};

static void take(struct survey *survey, const struct master_request *request,
                 const struct master_reply *reply)
{
	const struct transaction transaction = {
		.kind = TRANSACTION_REQUEST,
		.request = *request,
		.reply = *reply,
		.format = survey->client->master.nodes[survey->mac_id].format,
	};

	answers_take(survey->answers, &transaction);
}

static bool note_silence(struct survey *survey, bool succeeded)
{
	survey->is_gone = survey->client->halt || survey->reply->outcome == MASTER_NO_ANSWER;
	return succeeded;
}

/* Some nodes ignore what they do not know. One that still tells its vendor is not gone. */
static void bear_silence(struct survey *survey)
{
	const struct attribute_path vendor = { CIP_CLASS_IDENTITY, 1, ATTRIBUTE_VENDOR_ID };

	if (survey->answers->silences++ == 0)
		survey->answers->first_silence = client_failure(survey->client, survey->mac_id);
	survey->is_gone = !client_get(survey->client, NODE_BIT(survey->mac_id), vendor);
}

/* A search meets many errors, and they say nothing of what a PLC expects, so none is kept. */
static bool ask(struct survey *survey, struct master_request request)
{
	survey->failure.outcome = MASTER_NOT_ASKED;
	if (survey->is_gone || survey->answers->silences >= ANSWERS_MOST_SILENCES)
		return false;
	if (client_request(survey->client, NODE_BIT(survey->mac_id), &request)) {
		take(survey, &request, survey->reply);
		return true;
	}
	survey->failure = *survey->reply;
	if (survey->client->halt)
		survey->is_gone = true;
	else if (survey->failure.outcome == MASTER_NO_ANSWER)
		bear_silence(survey);
	return false;
}

static bool get(struct survey *survey, uint16_t class_id, uint16_t instance, unsigned attribute)
{
	const struct attribute_path path = { class_id, instance, (uint8_t)attribute };

	return ask(survey, client_attribute_request(path, NULL));
}

static void survey_connection(struct survey *survey, uint8_t choice)
{
	struct client *client = survey->client;
	const uint64_t node = NODE_BIT(survey->mac_id);
	const struct master_request allocate = client_allocation(client, DN_ALLOCATE, choice);
	uint16_t instance = choice == DN_CHOICE_STROBE ? DN_INSTANCE_STROBE : DN_INSTANCE_CHANGE;
	bool is_offered;

	if (survey->is_gone)
		return;
	if (survey->owners_choice) {
		is_offered = survey->owners_choice & choice;
		if (is_offered)
			take(survey, &allocate, &(struct master_reply){ .outcome = MASTER_OK });
	} else {
		is_offered = note_silence(survey, client_allocate(client, node, choice));
		take(survey, &allocate, survey->reply);
	}
	if (!is_offered)
		return;
	if (choice == DN_CHOICE_POLL)
		instance = DN_INSTANCE_POLL;
	get(survey, CIP_CLASS_CONNECTION, instance, ATTRIBUTE_PRODUCED_SIZE);
	get(survey, CIP_CLASS_CONNECTION, instance, ATTRIBUTE_PRODUCED_PATH);
	if (choice != DN_CHOICE_STROBE) {
		get(survey, CIP_CLASS_CONNECTION, DN_INSTANCE_POLL, ATTRIBUTE_CONSUMED_SIZE);
		get(survey, CIP_CLASS_CONNECTION, DN_INSTANCE_POLL, ATTRIBUTE_CONSUMED_PATH);
	}
	if (!survey->is_gone)
		note_silence(survey, client_release(client, node, choice));
	survey->answers->held &= (uint8_t)~choice;
}

static void survey_choices(struct survey *survey, uint16_t number)
{
	struct sheet_parameter parameter = { 0 };

	parameter_object_read(survey->answers, number, &parameter);
	if (!(parameter.descriptor & CIP_DESCRIPTOR_ENUMERATED) ||
	    !value_is_integer(parameter.format.type) || value_is_bits(parameter.format.type) ||
	    parameter.limits.max - parameter.limits.min >= CUSTOM_FILE_MAX_CHOICES)
		return;
	for (int64_t value = (int64_t)parameter.limits.min; value <= (int64_t)parameter.limits.max;
	     value++) {
		/* The service takes one byte. Some devices also take the parameter's own size. */
		const uint8_t type =
			value >= 0 && value <= UINT8_MAX ? CIP_USINT : parameter.format.type;

		ask(survey,
		    (struct master_request){ CIP_GET_ENUM_STRING, CIP_CLASS_PARAMETER, number,
		                             value_of_number(type, (double)value) });
	}
}

static void survey_parameters(struct survey *survey)
{
	const struct attribute_path highest = { CIP_CLASS_PARAMETER, 0, PARAMETER_HIGHEST };
	double count = 0;

	get(survey, highest.class_id, highest.instance, highest.attribute);
	answers_number(survey->answers, highest, &count);
	for (unsigned number = 1; number <= count && number <= UINT16_MAX; number++) {
		if (!get(survey, CIP_CLASS_PARAMETER, (uint16_t)number, PARAMETER_DESCRIPTOR))
			continue;
		for (unsigned id = PARAMETER_VALUE; id <= PARAMETER_DECIMALS; id++)
			if (id != PARAMETER_DESCRIPTOR)
				get(survey, CIP_CLASS_PARAMETER, (uint16_t)number, id);
		survey_choices(survey, (uint16_t)number);
	}
}

static bool failed_with(const struct survey *survey, uint8_t general)
{
	return survey->failure.outcome == MASTER_ERROR && survey->failure.general == general;
}

/* Whether the latest failure says that no other attribute of the object is worth a request. */
static bool ends_object(const struct survey *survey)
{
	return failed_with(survey, CIP_OBJECT_DOES_NOT_EXIST) ||
	       failed_with(survey, CIP_SERVICE_NOT_SUPPORTED) ||
	       (survey->failure.outcome != MASTER_ERROR &&
	        survey->failure.outcome != MASTER_TOO_LONG);
}

static void learn_no_object(struct survey *survey)
{
	survey->answers->hides_objects = !get(survey, RESERVED_CLASS, 1, 1) &&
	                                 survey->failure.outcome == MASTER_ERROR &&
	                                 !ends_object(survey);
	survey->no_object = survey->failure.general;
}

/* All attributes of all objects would take an hour, so a few common ones decide. */
static bool may_exist(struct survey *survey, uint16_t class_id, uint16_t instance)
{
	static const uint8_t common[] = { 1, 2, 3, 4, 5, 100, 101 };

	for (size_t i = 0; survey->answers->hides_objects && i < sizeof(common); i++)
		if (get(survey, class_id, instance, common[i]) ||
		    !failed_with(survey, survey->no_object))
			return true;
	return !survey->answers->hides_objects;
}

/* False if there is no such object. */
static bool survey_object(struct survey *survey, uint16_t class_id, uint16_t instance,
                          unsigned first)
{
	if (!may_exist(survey, class_id, instance))
		return false;
	for (unsigned id = first; id <= UINT8_MAX; id++)
		if (!get(survey, class_id, instance, id) && ends_object(survey))
			return id > first;
	return true;
}

static void survey_class(struct survey *survey, uint16_t class_id)
{
	if (custom_file_is_common_class(class_id) || class_id == PROFILE_SIMULATOR_CLASS)
		return;
	survey_object(survey, class_id, 0, 1);
	for (uint16_t instance = 1;
	     instance <= MOST_INSTANCES && survey_object(survey, class_id, instance, 1);)
		instance++;
}

/* The Message Router may list the classes. Otherwise each is tried. */
static void survey_classes(struct survey *survey)
{
	struct value list;
	struct cip_reader reader;

	learn_no_object(survey);
	survey_object(survey, CIP_CLASS_IDENTITY, 1, CUSTOM_FILE_FIRST_VENDOR_ID);
	if (!get(survey, CIP_CLASS_MESSAGE_ROUTER, 1, 1)) {
		for (uint16_t class_id = 1; class_id <= LAST_VENDOR_CLASS; class_id++)
			survey_class(survey, class_id);
		return;
	}
	list = survey->reply->data;
	reader = (struct cip_reader){ .next = list.bytes, .left = list.size };
	for (cip_read_u16(&reader); reader.left >= 2;)
		survey_class(survey, cip_read_u16(&reader));
}

bool answers_from_node(struct answers *answers, struct client *client, uint8_t mac_id,
                       const struct sheet *sheet, struct problem *problem)
{
	struct survey survey = { answers, client, mac_id, .reply = client_reply(client, mac_id) };

	answers->mac_id = mac_id;
	/* Allocate tells the node's own body format, but Open may grant the one asked for. */
	client_prefer_group2(client, NODE_BIT(mac_id));
	survey.is_gone = !client_connect(client, NODE_BIT(mac_id));
	for (unsigned id = ATTRIBUTE_VENDOR_ID; id <= ATTRIBUTE_PRODUCT_NAME; id++)
		get(&survey, CIP_CLASS_IDENTITY, 1, id);
	if (!survey.is_gone)
		survey.owners_choice = client_owners_choice(client, mac_id);
	answers->is_owned = survey.owners_choice;
	for (enum io_type type = 0; type < IO_TYPES; type++)
		survey_connection(&survey, answers_choices[type]);
	for (size_t i = 0; sheet && i < sheet->parameter_count; i++)
		ask(&survey, client_attribute_request(sheet->parameters[i].path, NULL));
	/* It decides whether the reference can be bound, and an EDS need not list it. */
	if (sheet && sheet->identity.device_type == TYPE_DRIVE)
		get(&survey, CLASS_DRIVE, 1, SPEED_SCALE);
	if (!sheet) {
		for (uint16_t instance = 1; instance <= UINT8_MAX; instance++)
			get(&survey, CIP_CLASS_ASSEMBLY, instance, CIP_ASSEMBLY_DATA);
		survey_parameters(&survey);
		survey_classes(&survey);
	}
	return !survey.is_gone ||
	       problem_set(problem, "node %u: %s", mac_id, client_failure(client, mac_id).text);
}
