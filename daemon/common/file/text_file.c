#include "common/file/text_file.h"

#include "common/message/problem.h"
#include "common/message/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BYTE_ORDER_MARK 0xFEFF
#define DOS_END_OF_FILE 0x1A
#define NOT_TEXT 0
#define WRITER_WAIT_MS 1000

enum encoding {
	BYTES,
	UTF16_LITTLE,
	UTF16_BIG
};

struct decoder {
	const uint8_t *next;
	size_t left;
	enum encoding encoding;
};

/* Where Windows-1252 differs from Latin-1: bytes 0x80 to 0x9F. */
static const uint16_t windows_1252[32] = {
	0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
	0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
	0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178,
};

/* UTF-16 without a byte-order mark has a zero byte in each of its first two characters. */
static enum encoding detect_encoding(const uint8_t *in, size_t size)
{
	if (size >= 2 && in[0] == 0xFF && in[1] == 0xFE)
		return UTF16_LITTLE;
	if (size >= 2 && in[0] == 0xFE && in[1] == 0xFF)
		return UTF16_BIG;
	if (size >= 4 && !in[1] && !in[3])
		return UTF16_LITTLE;
	if (size >= 4 && !in[0] && !in[2])
		return UTF16_BIG;
	return BYTES;
}

static uint32_t take_utf16_unit(struct decoder *decoder)
{
	const uint8_t *in = decoder->next;

	if (decoder->left < 2)
		return NOT_TEXT;
	decoder->next += 2;
	decoder->left -= 2;
	return (uint32_t)(decoder->encoding == UTF16_BIG ? in[0] << 8 | in[1] : in[1] << 8 | in[0]);
}

static uint32_t take_utf16(struct decoder *decoder)
{
	uint32_t high = take_utf16_unit(decoder);

	if (high < 0xD800 || high > 0xDFFF)
		return high;

	uint32_t low = take_utf16_unit(decoder);

	if (high > 0xDBFF || low < 0xDC00 || low > 0xDFFF)
		return NOT_TEXT;
	return 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00);
}

static uint32_t take_bytes(struct decoder *decoder)
{
	uint32_t code;
	size_t length = utf8_decode(decoder->next, decoder->left, &code);

	if (length == 0) {
		length = 1;
		code = *decoder->next;
		if (code >= 0x80 && code <= 0x9F)
			code = windows_1252[code - 0x80];
	}
	decoder->next += length;
	decoder->left -= length;
	return code;
}

char *text_file_decode(const char *name, const void *bytes, size_t size, struct problem *problem)
{
	struct decoder decoder = { bytes, size, detect_encoding(bytes, size) };
	/* At worst, one byte of Windows-1252 becomes three. */
	char *text = malloc(3 * size + sizeof("\n"));
	size_t length = 0;
	unsigned line = 1;

	if (!text) {
		problem_set(problem, "%s: out of memory", name);
		return NULL;
	}
	for (uint32_t previous = 0, code; decoder.left > 0; previous = code) {
		code = decoder.encoding == BYTES ? take_bytes(&decoder) : take_utf16(&decoder);
		if (code == NOT_TEXT) {
			problem_set(problem, "%s:%u: not a text file: it holds %s", name, line,
			            decoder.encoding == BYTES ? "a NUL byte"
			                                      : "a NUL or broken UTF-16");
			free(text);
			return NULL;
		}
		if (code == BYTE_ORDER_MARK || (code == '\n' && previous == '\r') ||
		    (code == DOS_END_OF_FILE && decoder.left == 0))
			continue;
		length += utf8_encode(code == '\r' ? '\n' : code, text + length);
		line += code == '\r' || code == '\n';
	}
	if (length > 0 && text[length - 1] != '\n')
		text[length++] = '\n';
	text[length] = '\0';
	return text;
}

static bool fail_errno(const char *path, struct problem *problem)
{
	return problem_set(problem, "%s: %s", path, strerror(errno));
}

/* Looks before opening, since merely opening a serial port can disturb what is on it. */
static bool check_kind(const char *path, struct problem *problem)
{
	struct stat status;

	if (stat(path, &status) < 0)
		return fail_errno(path, problem);
	if (S_ISREG(status.st_mode) || S_ISFIFO(status.st_mode))
		return true;
	return problem_set(problem, "%s: is a %s, not a text file", path,
	                   S_ISDIR(status.st_mode)    ? "directory"
	                   : S_ISSOCK(status.st_mode) ? "socket"
	                                              : "device");
}

/*
 * A plain open() would wait for ever for a pipe's writer. This way one that is starting has time
 * to come, and if none does, the pipe reads as empty.
 */
static int open_promptly(const char *path)
{
	struct pollfd file = { open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK), POLLIN,
		               0 };

	if (file.fd >= 0) {
		TEMP_FAILURE_RETRY(poll(&file, 1, WRITER_WAIT_MS));
		fcntl(file.fd, F_SETFL, 0);
	}
	return file.fd;
}

static bool is_pipe(int fd)
{
	struct stat status;

	return fstat(fd, &status) == 0 && S_ISFIFO(status.st_mode);
}

/* `bytes` has room for one more than `limit`. */
static bool read_all(const char *path, char *bytes, size_t limit, size_t *size,
                     struct problem *problem)
{
	const int fd = open_promptly(path);
	bool whole = false;
	ssize_t count;

	if (fd < 0)
		return fail_errno(path, problem);
	do {
		count = TEMP_FAILURE_RETRY(read(fd, bytes + *size, limit + 1 - *size));
		*size += count > 0 ? (size_t)count : 0;
	} while (count > 0 && *size <= limit);

	if (count < 0)
		fail_errno(path, problem);
	else if (count > 0)
		problem_set(problem, "%s: is too large; the limit is %zu bytes", path, limit);
	else if (*size == 0 && is_pipe(fd))
		problem_set(problem, "%s: nothing was written to this pipe", path);
	else
		whole = true;
	close(fd);
	return whole;
}

char *text_file_read(const char *path, size_t limit, struct problem *problem)
{
	char *bytes = malloc(limit + 1);
	char *text = NULL;
	size_t size = 0;

	if (!bytes)
		fail_errno(path, problem);
	else if (check_kind(path, problem) && read_all(path, bytes, limit, &size, problem))
		text = text_file_decode(path, bytes, size, problem);
	free(bytes);
	return text;
}
