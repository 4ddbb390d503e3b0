/* The files of page/. They are inside the program, so the server never opens a file. */
#ifndef DEVICENETCTL_SERVE_FILES_H
#define DEVICENETCTL_SERVE_FILES_H

struct page_file {
	const char *path, *type, *text;
};

/* By the path of its URL. NULL if there is none. */
const struct page_file *files_find(const char *path);

#endif
