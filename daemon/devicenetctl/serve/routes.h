/* What each HTTP request is answered with. */
#ifndef DEVICENETCTL_SERVE_ROUTES_H
#define DEVICENETCTL_SERVE_ROUTES_H

#include "devicenetctl/serve/cache.h"

struct http_request {
	const char *method;
	const char *host; /* the header, or NULL */
	bool has_body;
};

struct http_reply {
	unsigned status;         /* 0 for no reply yet */
	const char *type, *text; /* they last until the next cache_store() */
};

/* No reply if the request is acceptable. `names` are as address_is_ours() takes them. */
struct http_reply routes_refuse(const struct http_request *request, const char *names);

/* No reply while the daemon must be asked first. */
struct http_reply routes_answer(const char *path, struct cache *cache, uint64_t now_us);

#endif
