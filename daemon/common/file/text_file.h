/*
 * A text file that a user wrote, in whatever editor. The result is a string to free(): UTF-8
 * without a byte-order mark, every line ended by LF. NULL comes with a problem that names the file.
 */
#ifndef COMMON_FILE_TEXT_FILE_H
#define COMMON_FILE_TEXT_FILE_H

#include <stddef.h>

struct problem;

/* Reads a file or a pipe of at most `limit` bytes. A pipe must get its writer within a second. */
char *text_file_read(const char *path, size_t limit, struct problem *problem);

/*
 * Takes UTF-8, UTF-16 of either byte order, and LF, CRLF or CR. A byte that is not UTF-8 is read
 * as Windows-1252, which includes Latin-1.
 */
char *text_file_decode(const char *name, const void *bytes, size_t size, struct problem *problem);

#endif
