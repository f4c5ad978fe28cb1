// Tells clients that something which they can list has changed, a few times a second at most.
#ifndef MOTE_SERVICE_CHANGES_H
#define MOTE_SERVICE_CHANGES_H

#include "service/service.h"

enum topic {
    TOPIC_VMS,
    TOPIC_BOARDS,
    TOPIC_ROOM,
    TOPIC_JOBS,
    TOPIC_COUNT,
};

// `topics` is an array of their names, or NULL for none.
void changes_watch(struct session *session, const json_t *topics);

// Tells the users for whom `concerns` holds, or all if it is NULL.
typedef bool changes_filter(const struct user *user, const void *subject);
void changes_announce(struct service *service, enum topic topic, changes_filter *concerns,
                      const void *subject);

// Tells those who teach the room, and `student` if it is not NULL.
void changes_announce_room(struct service *service, const struct room *room,
                           const struct user *student);

// Tells all who are in the room.
void changes_announce_to_class(struct service *service, const struct room *room);

#endif
