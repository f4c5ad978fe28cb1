// Stands in for the rest of this folder where there is no libnats. It never opens, so nothing else
// is ever called.
#include "farm/broker/broker.h"

#include "log/log.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters)

struct broker *broker_open(uv_loop_t *loop, const struct broker_settings *settings,
                           const struct broker_events *events, void *context) {
    log_error("'farm' needs NATS, and this moted was built without libnats");
    return NULL;
}

void broker_close(struct broker *broker) {
}
void broker_offer(struct broker *broker, const char *lane, const char *job, const char *ticket,
                  json_t *message) {
}
void broker_withdraw(struct broker *broker, uint64_t sequence) {
}
bool broker_take(struct broker *broker, const char *lane) {
    return false;
}
void broker_report(struct broker *broker, const char *host, json_t *message) {
}
void broker_answer(struct broker *broker, const char *receipt, enum broker_answer answer) {
}
void broker_tell(struct broker *broker, json_t *news) {
}

// NOLINTEND(misc-unused-parameters)
