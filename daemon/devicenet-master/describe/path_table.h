/* Rows in the order of their paths. A row is a struct that begins with its attribute_path. */
#ifndef DEVICENET_MASTER_DESCRIBE_PATH_TABLE_H
#define DEVICENET_MASTER_DESCRIBE_PATH_TABLE_H

#include "devicenet-master/data/names.h"

#define PATH_TABLE_MOST_ROWS 32768

/* A zeroed table is empty. */
struct path_table {
	void **rows;
	size_t count;
	bool overflowed; /* a row was refused, for lack of room or of memory */
};

/* NULL if there is no such row. */
void *path_table_find(const struct path_table *table, struct attribute_path path);
/* Finds the row, or adds a zeroed one of `size` bytes. NULL if the table overflows. */
void *path_table_get(struct path_table *table, struct attribute_path path, size_t size);
void path_table_free(struct path_table *table);

#endif
