/* The words of an EDS: numbers, strings and paths, written through the caller's callback. */
#ifndef EDS_TEXT_H
#define EDS_TEXT_H

#include "cip/path.h"

#define EOL "\r\n"
#define ENTRY "    "
#define FIELD EOL "        "

struct dn_eds_output {
	void (*write)(void *context, const char *text, size_t size);
	void *context;
};

/* Like printf(), but it knows only %s, %lld, %u and %X. A number may have a width, as in %04X. */
#ifdef __GNUC__
__attribute__((format(printf, 2, 3)))
#endif
void dn_eds_print(const struct dn_eds_output *out, const char *format, ...);

/* With the fewest digits that read back as the same REAL, which must be finite. */
void dn_eds_print_real(const struct dn_eds_output *out, float real);

/* In quotes, with escapes for all that is not printable ASCII. NULL is the empty string. */
void dn_eds_print_string(const struct dn_eds_output *out, const char *text);

/* Begins each line with "$ ". A byte that is not printable ASCII becomes a question mark. */
void dn_eds_print_comment(const struct dn_eds_output *out, const char *text);

/* Prints two fields: the path's size, and the path. */
void dn_eds_print_path(const struct dn_eds_output *out, struct cip_key key);

#endif
