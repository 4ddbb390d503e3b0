/* What the log says about the gateway's own news: debts, clashes on a port, and pauses. */
#ifndef DEVICENETD_INDICATION_NEWS_H
#define DEVICENETD_INDICATION_NEWS_H

#include "gateway/host.h"

/* Says nothing of what report.h words. */
void news_log(const struct gateway_news *news);

#endif
