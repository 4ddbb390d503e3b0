#include "common/message/problem.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool problem_set(struct problem *problem, const char *format, ...)
{
	struct problem fresh = { 0 };
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(fresh.text, sizeof(fresh.text), format, arguments);
	va_end(arguments);
	*problem = fresh;
	return false;
}

bool problem_append(struct problem *problem, const char *format, ...)
{
	size_t used = strlen(problem->text);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(problem->text + used, sizeof(problem->text) - used, format, arguments);
	va_end(arguments);
	return false;
}

bool problem_quote(struct problem *problem, const char *text, unsigned line)
{
	const size_t room = sizeof(problem->quote) - sizeof("...");

	for (; line > 1 && *text; text++)
		line -= *text == '\n';
	text += strspn(text, " \t");

	size_t length = strcspn(text, "\n");

	snprintf(problem->quote, sizeof(problem->quote), "%.*s%s",
	         (int)(length > room ? room : length), text, length > room ? "..." : "");
	for (char *tab = problem->quote; (tab = strchr(tab, '\t'));)
		*tab = ' ';
	return false;
}
