#include "farm/broker/link.h"

#include <inttypes.h>
#include <nats/nats.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    TIMEOUT_MS = 3000,
    NAME_SIZE = 100,
    SUBJECT_SIZE = NAME_SIZE + BROKER_MAX_LANE,
};

#define SECOND_NS INT64_C(1000000000)
#define HOUR_NS (3600 * SECOND_NS)

#define KEPT_NS (7 * 24 * HOUR_NS) // what nobody takes
#define TICKETS_KEPT_NS HOUR_NS    // an offer that is repeated later may be run twice
#define IDLE_READER_NS (2 * HOUR_NS)

static const char *const queue_names[] = {[LINK_JOBS] = "jobs", [LINK_REPORTS] = "reports"};

struct link {
    const struct broker_settings *settings;
    link_listener *listener;
    void *context;
    char streams[2][NAME_SIZE];
    char news_subject[NAME_SIZE];
    char problem[300];

    natsConnection *connection;
    jsCtx *jetstream;
    natsSubscription *news;
    uv_sem_t news_ended;
};

// What cannot be told from a lost connection counts as one.
static enum link_status conclude(struct link *link, natsStatus status) {
    if (status == NATS_OK)
        return LINK_DONE;
    snprintf(link->problem, sizeof link->problem, "%s", natsStatus_GetText(status));
    natsStatus last = NATS_OK;
    const char *detail = nats_GetLastError(&last);
    const char *words = detail && last == status ? strstr(detail, "): ") : NULL;
    if (words)
        snprintf(link->problem, sizeof link->problem, "%s", words + strlen("): "));
    bool is_refusal = status == NATS_ERR || status == NATS_MAX_PAYLOAD ||
                      status == NATS_INVALID_ARG || status == NATS_INVALID_SUBJECT;
    return is_refusal ? LINK_REFUSED : LINK_BROKEN;
}

const char *link_problem(const struct link *link) {
    return link->problem;
}

static void name_subject(const struct link *link, enum link_queue queue, const char *key,
                         char subject[SUBJECT_SIZE]) {
    snprintf(subject, SUBJECT_SIZE, "%s.%s.%s", link->settings->farm, queue_names[queue], key);
}

struct link *link_create(const struct broker_settings *settings, link_listener *listener,
                         void *context) {
    struct link *link = malloc(sizeof *link);
    if (!link)
        return NULL;
    *link = (struct link){settings, listener, context};
    for (int queue = LINK_JOBS; queue <= LINK_REPORTS; queue++)
        snprintf(link->streams[queue], NAME_SIZE, "%s_%s", settings->farm, queue_names[queue]);
    snprintf(link->news_subject, NAME_SIZE, "%s.news", settings->farm);
    uv_sem_init(&link->news_ended, 0);
    return link;
}

void link_destroy(struct link *link) {
    link_close(link);
    nats_CloseAndWait(TIMEOUT_MS);
    uv_sem_destroy(&link->news_ended);
    free(link);
}

static void on_news(natsConnection *connection, natsSubscription *subscription, natsMsg *message,
                    void *context) {
    struct link *link = context;
    (void)connection, (void)subscription;
    link->listener(link->context, natsMsg_GetData(message), natsMsg_GetDataLength(message));
    natsMsg_Destroy(message);
}

static void on_news_ended(void *context) {
    uv_sem_post(&((struct link *)context)->news_ended);
}

// libnats need not reconnect: the broker starts afresh, in case the server has lost the queues.
static natsStatus connect_to_server(struct link *link) {
    const struct broker_settings *settings = link->settings;
    natsOptions *options = NULL;
    natsStatus status = natsOptions_Create(&options);
    if (status != NATS_OK)
        return status;
    natsOptions_SetName(options, "moted");
    natsOptions_SetTimeout(options, TIMEOUT_MS);
    natsOptions_SetWriteDeadline(options, TIMEOUT_MS);
    natsOptions_SetAllowReconnect(options, false);
    natsOptions_SetSendAsap(options, true);
    status = natsOptions_SetURL(options, settings->url);
    if (status == NATS_OK && settings->credentials)
        status = natsOptions_SetUserCredentialsFromFiles(options, settings->credentials, NULL);
    if (status == NATS_OK && settings->ca_file)
        status = natsOptions_LoadCATrustedCertificates(options, settings->ca_file);
    if (status == NATS_OK && (settings->ca_file || strncmp(settings->url, "tls:", 4) == 0))
        status = natsOptions_SetSecure(options, true);
    if (status == NATS_OK)
        status = natsConnection_Connect(&link->connection, options);
    natsOptions_Destroy(options);
    return status;
}

// One that is there stays as it is, so an operator may have given it replicas.
static natsStatus add_stream(struct link *link, enum link_queue queue) {
    char subject[SUBJECT_SIZE];
    name_subject(link, queue, "*", subject);
    jsStreamConfig config;
    jsStreamConfig_Init(&config);
    config.Name = link->streams[queue];
    config.Subjects = (const char *[]){subject};
    config.SubjectsLen = 1;
    config.Retention = js_WorkQueuePolicy;
    config.MaxAge = KEPT_NS;
    config.Duplicates = TICKETS_KEPT_NS;
    jsErrCode code = 0;
    natsStatus status = js_AddStream(NULL, link->jetstream, &config, NULL, &code);
    return code == JSStreamNameExistErr ? NATS_OK : status;
}

static natsStatus listen_for_news(struct link *link) {
    natsStatus status =
        natsConnection_Subscribe(&link->news, link->connection, link->news_subject, on_news, link);
    if (status == NATS_OK &&
        (status = natsSubscription_SetOnCompleteCB(link->news, on_news_ended, link)) != NATS_OK) {
        natsSubscription_Destroy(link->news);
        link->news = NULL;
    }
    return status;
}

enum link_status link_open(struct link *link) {
    jsOptions options;
    jsOptions_Init(&options);
    options.Wait = TIMEOUT_MS;
    natsStatus status = connect_to_server(link);
    if (status == NATS_OK)
        status = natsConnection_JetStream(&link->jetstream, link->connection, &options);
    if (status == NATS_OK)
        status = listen_for_news(link);
    for (int queue = LINK_JOBS; queue <= LINK_REPORTS && status == NATS_OK; queue++)
        status = add_stream(link, queue);
    return conclude(link, status) == LINK_DONE ? LINK_DONE : LINK_BROKEN;
}

void link_close(struct link *link) {
    natsConnection_Close(link->connection);
    if (link->news)
        uv_sem_wait(&link->news_ended);
    natsSubscription_Destroy(link->news);
    jsCtx_Destroy(link->jetstream);
    natsConnection_Destroy(link->connection);
    link->news = NULL;
    link->jetstream = NULL;
    link->connection = NULL;
}

enum link_status link_push(struct link *link, enum link_queue queue, const char *key,
                           const char *ticket, const struct buffer *text, uint64_t *sequence) {
    char subject[SUBJECT_SIZE];
    name_subject(link, queue, key, subject);
    jsPubOptions options;
    jsPubOptions_Init(&options);
    options.MsgId = ticket;
    jsPubAck *ack = NULL;
    natsStatus status =
        js_Publish(&ack, link->jetstream, subject, text->data, (int)text->size, &options, NULL);
    *sequence = ack ? ack->Sequence : 0;
    jsPubAck_Destroy(ack);
    return conclude(link, status);
}

// A reader's name is a file's name on the server, so it is a hash (FNV-1a) of what may be long.
static void name_reader(const char *key, char name[NAME_SIZE]) {
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (; *key; key++)
        hash = (hash ^ (uint8_t)*key) * UINT64_C(0x100000001B3);
    snprintf(name, NAME_SIZE, "r%016" PRIx64, hash);
}

// All hosts share a lane's reader, which the first of them makes.
static natsStatus provide_reader(struct link *link, enum link_queue queue, const char *key,
                                 const char *name) {
    const char *stream = link->streams[queue];
    jsConsumerInfo *info = NULL;
    natsStatus status = js_GetConsumerInfo(&info, link->jetstream, stream, name, NULL, NULL);
    jsConsumerInfo_Destroy(info);
    if (status != NATS_NOT_FOUND)
        return status;

    char subject[SUBJECT_SIZE];
    name_subject(link, queue, key, subject);
    jsConsumerConfig config;
    jsConsumerConfig_Init(&config);
    config.Durable = name;
    config.FilterSubject = subject;
    config.AckPolicy = js_AckExplicit;
    config.AckWait = link->settings->redeliver_seconds * SECOND_NS;
    config.InactiveThreshold = IDLE_READER_NS;
    return js_AddConsumer(NULL, link->jetstream, stream, &config, NULL, NULL);
}

// libnats' own fetch waits out its time limit when there is nothing. NATS_NOT_FOUND means that.
static natsStatus pull_one(struct link *link, const char *request, natsSubscription *inbox,
                           const char *inbox_name, json_t *taken) {
    natsMsg *message = NULL;
    natsStatus status = natsConnection_PublishRequestString(link->connection, request, inbox_name,
                                                            "{\"batch\":1,\"no_wait\":true}");
    if (status == NATS_OK)
        status = natsSubscription_NextMsg(&message, inbox, TIMEOUT_MS);
    const char *receipt = natsMsg_GetReply(message);
    if (receipt && *receipt) {
        json_t *value =
            value_parse(natsMsg_GetData(message), natsMsg_GetDataLength(message), 0, NULL);
        json_array_append_new(taken, json_pack("{ss so*}", "receipt", receipt, "message", value));
    } else if (status == NATS_OK || status == NATS_TIMEOUT) {
        status = NATS_NOT_FOUND;
    }
    natsMsg_Destroy(message);
    return status;
}

enum link_status link_pull(struct link *link, enum link_queue queue, const char *key, int most,
                           json_t *taken) {
    char name[NAME_SIZE];
    char request[SUBJECT_SIZE];
    name_reader(key, name);
    snprintf(request, sizeof request, "$JS.API.CONSUMER.MSG.NEXT.%s.%s", link->streams[queue],
             name);

    natsInbox *inbox_name = NULL;
    natsSubscription *inbox = NULL;
    natsStatus status = provide_reader(link, queue, key, name);
    if (status == NATS_OK)
        status = natsInbox_Create(&inbox_name);
    if (status == NATS_OK)
        status = natsConnection_SubscribeSync(&inbox, link->connection, inbox_name);
    for (int i = 0; i < most && status == NATS_OK; i++)
        status = pull_one(link, request, inbox, inbox_name, taken);
    bool ran_dry = inbox && status == NATS_NOT_FOUND;
    natsSubscription_Destroy(inbox);
    natsInbox_Destroy(inbox_name);
    return conclude(link, ran_dry ? NATS_OK : status);
}

// It may have been taken and settled meanwhile.
enum link_status link_delete_job(struct link *link, uint64_t sequence) {
    jsErrCode code = 0;
    natsStatus status =
        js_DeleteMsg(link->jetstream, link->streams[LINK_JOBS], sequence, NULL, &code);
    return conclude(link, code ? NATS_OK : status);
}

enum link_status link_list_lanes(struct link *link, json_t *lanes) {
    jsOptions options;
    jsOptions_Init(&options);
    options.Stream.Info.SubjectsFilter = ">";
    jsStreamInfo *info = NULL;
    natsStatus status =
        js_GetStreamInfo(&info, link->jetstream, link->streams[LINK_JOBS], &options, NULL);
    const jsStreamStateSubjects *subjects = info ? info->State.Subjects : NULL;
    for (int i = 0; subjects && i < subjects->Count; i++) {
        const char *last_dot = strrchr(subjects->List[i].Subject, '.');
        if (last_dot)
            json_array_append_new(lanes, json_string(last_dot + 1));
    }
    jsStreamInfo_Destroy(info);
    return conclude(link, status);
}

// A receipt is a subject, so it outlives the connection that it came on.
enum link_status link_answer(struct link *link, const char *receipt, enum broker_answer answer) {
    static const char *const words[] = {
        [BROKER_DONE] = "+ACK", [BROKER_WORKING] = "+WPI", [BROKER_DECLINED] = "-NAK"};
    return conclude(link, natsConnection_PublishString(link->connection, receipt, words[answer]));
}

enum link_status link_tell(struct link *link, const struct buffer *news) {
    return conclude(link, natsConnection_Publish(link->connection, link->news_subject, news->data,
                                                 (int)news->size));
}
