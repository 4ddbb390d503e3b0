/*
 * Checks a user's text before libconfig 1.5 reads it. That library wraps large numbers, ignores all
 * that follows an unclosed comment or string, joins strings where a comma is missing, exits on a
 * bad @include, and reports any other mistake only as "syntax error".
 */
#ifndef COMMON_SETTINGS_SCAN_H
#define COMMON_SETTINGS_SCAN_H

struct problem;

/*
 * Checks `text`, a result of text_file_decode(), and returns a copy to free() that libconfig reads
 * right, line for line: every integer is 64 bits wide and every array is a list. NULL on a problem.
 */
char *settings_scan(const char *name, const char *text, struct problem *problem);

#endif
