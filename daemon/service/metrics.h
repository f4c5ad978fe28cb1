// The page at /metrics, in Prometheus's text format. It names no user.
#ifndef MOTE_SERVICE_METRICS_H
#define MOTE_SERVICE_METRICS_H

#include "service/service.h"

void metrics_write(const struct service *service, struct buffer *page);

#endif
