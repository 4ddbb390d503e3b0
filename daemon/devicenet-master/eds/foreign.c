#include "devicenet-master/eds/foreign.h"

#include <string.h>
#include <strings.h>

#include "cip/table.h"

/* A line begins with the mark. */
static const struct {
	const char *mark, *kind;
} signs[] = {
	{ "[FileInfo]", "a CANopen EDS" },
	{ "[DeviceInfo]", "a CANopen EDS" },
	{ "[MandatoryObjects]", "a CANopen EDS" },
	{ "#Profibus_DP", "a Profibus GSD file" },
	{ "<?xml", "an XML file, such as Profinet and EtherCAT devices have" },
};

const char *eds_foreign_kind(const char *text)
{
	for (; *(text += strspn(text, " \t\n")); text += strcspn(text, "\n"))
		for (size_t i = 0; i < CIP_COUNT(signs); i++)
			if (strncasecmp(text, signs[i].mark, strlen(signs[i].mark)) == 0)
				return signs[i].kind;
	return NULL;
}
