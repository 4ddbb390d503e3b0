/* What print.c and print_objects.c share. */
#ifndef DEVICENET_MASTER_DESCRIBE_PRINT_H
#define DEVICENET_MASTER_DESCRIBE_PRINT_H

#include "devicenet-master/describe/model.h"
#include "devicenet-master/describe/page.h"

void print_objects(struct page *page, const struct model *model);

#endif
