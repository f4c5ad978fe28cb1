#include "service/changes.h"

#include "service/access.h"

enum {
    GATHER_MS = 250
};

static const char *const topic_names[TOPIC_COUNT] = {
    [TOPIC_VMS] = "vms", [TOPIC_BOARDS] = "boards", [TOPIC_ROOM] = "room", [TOPIC_JOBS] = "jobs"};

void changes_watch(struct session *session, const json_t *topics) {
    if (session->topics)
        LIST_REMOVE(session, watcher_link);
    session->topics = 0;
    for (int topic = 0; topic < TOPIC_COUNT; topic++)
        session->topics |= array_has_text(topics, topic_names[topic]) << topic;
    session->changed_topics &= session->topics;
    if (session->topics)
        LIST_INSERT_HEAD(&session->service->watchers, session, watcher_link);
}

static void on_gathered(uv_timer_t *timer) {
    struct service *service = timer->data;
    struct session *session;
    LIST_FOREACH (session, &service->watchers, watcher_link) {
        for (int topic = 0; topic < TOPIC_COUNT; topic++) {
            if (!(session->changed_topics >> topic & 1))
                continue;
            json_t *params = json_pack("{ss}", "topic", topic_names[topic]);
            session_notify(session, "server.changed", params);
            json_decref(params);
        }
        session->changed_topics = 0;
    }
}

void changes_announce(struct service *service, enum topic topic, changes_filter *concerns,
                      const void *subject) {
    struct session *session;
    LIST_FOREACH (session, &service->watchers, watcher_link) {
        if (!((session->topics & ~session->changed_topics) >> topic & 1) || !session->user ||
            (concerns && !concerns(session->user, subject)))
            continue;
        session->changed_topics |= 1U << topic;
        if (!uv_is_active((uv_handle_t *)&service->changes_timer))
            uv_timer_start(&service->changes_timer, on_gathered, GATHER_MS, 0);
    }
}

static bool teaches(const struct user *user, const void *room) {
    return access_teaches(user, room);
}

static bool is_user(const struct user *user, const void *other) {
    return user == other;
}

void changes_announce_room(struct service *service, const struct room *room,
                           const struct user *student) {
    changes_announce(service, TOPIC_ROOM, teaches, room);
    if (student)
        changes_announce(service, TOPIC_ROOM, is_user, student);
}

static bool is_in(const struct user *user, const void *room) {
    return access_is_in(user, room);
}

void changes_announce_to_class(struct service *service, const struct room *room) {
    changes_announce(service, TOPIC_ROOM, is_in, room);
}
