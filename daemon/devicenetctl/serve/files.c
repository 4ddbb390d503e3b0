#include "devicenetctl/serve/files.h"

#include <string.h>

#define FILES(FILE)                           \
	FILE(index, html, "text/html")        \
	FILE(page, css, "text/css")           \
	FILE(icon, svg, "image/svg+xml")      \
	FILE(main, js, "text/javascript")     \
	FILE(dom, js, "text/javascript")      \
	FILE(feed, js, "text/javascript")     \
	FILE(parts, js, "text/javascript")    \
	FILE(words, js, "text/javascript")    \
	FILE(overview, js, "text/javascript") \
	FILE(node, js, "text/javascript")     \
	FILE(plot, js, "text/javascript")

/* The assembler reads each file as it is. */
#define EMBED(name, suffix, type)                                                         \
	extern const char page_##name##_##suffix[] __attribute__((visibility("hidden"))); \
	__asm__(".pushsection .rodata\n"                                                  \
	        ".balign 8\n"                                                             \
	        "page_" #name "_" #suffix ":\n"                                           \
	        ".incbin \"daemon/devicenetctl/serve/page/" #name "." #suffix "\"\n"      \
	        ".byte 0\n"                                                               \
	        ".popsection");
#define ROW(name, suffix, type) \
	{ "/" #name "." #suffix, type "; charset=utf-8", page_##name##_##suffix },

FILES(EMBED)

static const struct page_file files[] = { FILES(ROW) };

const struct page_file *files_find(const char *path)
{
	if (strcmp(path, "/") == 0)
		path = "/index.html";
	for (size_t i = 0; i < sizeof(files) / sizeof(files[0]); i++)
		if (strcmp(files[i].path, path) == 0)
			return &files[i];
	return NULL;
}
