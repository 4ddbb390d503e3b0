/* The callbacks of an overlay's objects. What the overlay leaves unchanged goes to the profile. */
#ifndef PROFILES_COMMON_OVERLAY_ACCESS_H
#define PROFILES_COMMON_OVERLAY_ACCESS_H

#include <devicenet/cip.h>

enum cip_status overlay_get(const struct cip_call *call, const struct cip_attribute *attribute,
                            struct cip_value *value);
enum cip_status overlay_set(const struct cip_call *call, const struct cip_attribute *attribute,
                            const struct cip_value *value);
enum cip_access overlay_access(const struct cip_call *call, const struct cip_attribute *attribute,
                               struct cip_range *range);

/* For a node that records. It lets the records be cleared even if the starter has no reset. */
enum cip_status overlay_restore_defaults(const struct cip_call *call);

#endif
