/* What the log says about the gateway's own news: debts, clashes on a port, and pauses. */
#ifndef DEVICENETD_INDICATION_NEWS_H
#define DEVICENETD_INDICATION_NEWS_H

#include "gateway/host.h"

/* Ignores the kinds of news that report.h logs. */
void news_log(const struct gateway_news *news);

#endif
