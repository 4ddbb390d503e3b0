/* What the status page's server reads itself: --listen, --names and the Host header. */
#include "fuzz/fuzz.h"

#include "common/message/problem.h"
#include "devicenetctl/serve/address.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

void fuzz_address(struct cip_reader input)
{
	char *text = strndup(input.left ? (const char *)input.next : "", input.left);
	struct problem problem = { 0 };
	union address address, again;
	char shown[TCP_NAME_SIZE];

	assert(text);
	if (address_parse(text, &address, &problem)) {
		const bool parsed = address_parse(address_text(&address, shown), &again, &problem);

		assert(parsed && address_is_same_host(&address, &again));
		assert(address_is_ours(shown, ""));
	} else {
		assert(problem.text[0]);
	}
	/* An IP address has no such letter, unless as the name of an interface. */
	if (address_is_ours(text, "gateway") && strpbrk(text, "wz"))
		assert(strcasestr(text, "gateway") || strchr(text, '%'));
	if (address_check_names(text, &problem))
		assert(text[0] && !strchr(text, ' '));
	free(text);
}
