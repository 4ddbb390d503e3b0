/* Helpers for const tables. */
#ifndef CIP_TABLE_H
#define CIP_TABLE_H

#define CIP_COUNT(rows) (sizeof(rows) / sizeof((rows)[0]))

/* The two fields of a struct cip_object that name its rows. */
#define CIP_ATTRIBUTES(rows) .attributes = (rows), .attribute_count = CIP_COUNT(rows)

#endif
