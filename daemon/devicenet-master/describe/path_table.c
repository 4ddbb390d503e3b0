#include "devicenet-master/describe/path_table.h"

#include <stdlib.h>
#include <string.h>

static uint64_t rank(const struct attribute_path *path)
{
	return (uint64_t)path->class_id << 24 | (uint64_t)path->instance << 8 | path->attribute;
}

/* Where the row is, or where it belongs. */
static size_t place_of(const struct path_table *table, const struct attribute_path *path)
{
	size_t low = 0, high = table->count;

	while (low < high) {
		const size_t middle = (low + high) / 2;

		if (rank(table->rows[middle]) < rank(path))
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

void *path_table_find(const struct path_table *table, struct attribute_path path)
{
	const size_t place = place_of(table, &path);

	return place < table->count && rank(table->rows[place]) == rank(&path) ? table->rows[place]
	                                                                       : NULL;
}

void *path_table_get(struct path_table *table, struct attribute_path path, size_t size)
{
	const size_t place = place_of(table, &path);
	struct attribute_path *row = path_table_find(table, path);

	if (row)
		return row;
	if (!table->rows)
		table->rows = calloc(PATH_TABLE_MOST_ROWS, sizeof(void *));
	if (table->rows && table->count < PATH_TABLE_MOST_ROWS)
		row = calloc(1, size);
	if (!row) {
		table->overflowed = true;
		return NULL;
	}
	*row = path;
	memmove(&table->rows[place + 1], &table->rows[place],
	        (table->count - place) * sizeof(void *));
	table->rows[place] = row;
	table->count++;
	return row;
}

void path_table_free(struct path_table *table)
{
	for (size_t i = 0; i < table->count; i++)
		free(table->rows[i]);
	free(table->rows);
	*table = (struct path_table){ 0 };
}
