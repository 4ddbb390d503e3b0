#include "devicenetctl/serve/routes.h"

#include "devicenetctl/serve/address.h"
#include "devicenetctl/serve/files.h"

#include <string.h>

#define PLAIN "text/plain; charset=utf-8"
#define JSON "application/json"
#define METRICS "text/plain; version=0.0.4; charset=utf-8"
#define NODE_PREFIX "/nodes/"

struct http_reply routes_refuse(const struct http_request *request, const char *names)
{
	if (strcmp(request->method, "GET") != 0 && strcmp(request->method, "HEAD") != 0)
		return (struct http_reply){
			405, PLAIN, "This page is read-only. Only GET and HEAD are allowed.\n"
		};
	if (request->has_body)
		return (struct http_reply){ 413, PLAIN, "A request must have no body.\n" };
	if (request->host && !address_is_ours(request->host, names))
		return (struct http_reply){
			421, PLAIN,
			"The gateway does not know this host name. Use its IP address, or start "
			"devicenetctl serve with --names and this name.\n"
		};
	return (struct http_reply){ 0 };
}

static struct http_reply from_reading(const struct reading *reading, bool as_metrics)
{
	const char *text;

	if (!reading)
		return (struct http_reply){ 0 };
	if (reading->outcome == READING_NO_SUCH_NODE)
		return (struct http_reply){ 404, PLAIN, "No node has this name.\n" };
	text = reading->outcome == READING_OK && as_metrics ? reading->metrics : reading->text;
	if (reading->outcome != READING_OK || !text)
		return (struct http_reply){ 503, PLAIN, text ? text : "out of memory" };
	return (struct http_reply){ 200, as_metrics ? METRICS : JSON, text };
}

struct http_reply routes_answer(const char *path, struct cache *cache, uint64_t now_us)
{
	const struct page_file *file = files_find(path);

	if (file)
		return (struct http_reply){ 200, file->type, file->text };
	if (strcmp(path, "/status") == 0)
		return from_reading(cache_look(cache, NULL, now_us), false);
	if (strcmp(path, "/metrics") == 0)
		return from_reading(cache_look(cache, NULL, now_us), true);
	if (strncmp(path, NODE_PREFIX, strlen(NODE_PREFIX)) == 0)
		return from_reading(cache_look(cache, path + strlen(NODE_PREFIX), now_us), false);
	return (struct http_reply){ 404, PLAIN, "There is no such page.\n" };
}
