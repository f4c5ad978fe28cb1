#include "farm/broker/jetstream.h"

#include <errno.h>
#include <inttypes.h>
#include <nats/nats.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "farm/broker/credentials.h"

enum {
    TIMEOUT_MS = 3000,
    NAME_SIZE = 100,
    SUBJECT_SIZE = NAME_SIZE + BROKER_MAX_LANE,
};

#define SECOND_NS INT64_C(1000000000)
#define HOUR_NS (3600 * SECOND_NS)

#define KEPT_NS (7 * 24 * HOUR_NS) // for a message that nobody takes
#define TICKETS_KEPT_NS HOUR_NS    // an offer that is repeated later may be run twice
#define IDLE_READER_NS (2 * HOUR_NS)

#define FNV_BASIS UINT64_C(0xCBF29CE484222325)
#define FNV_PRIME UINT64_C(0x100000001B3)

static const char *const queue_names[] = {
    [JETSTREAM_JOBS] = "jobs", [JETSTREAM_REPORTS] = "reports"};

struct jetstream {
    const struct broker_settings *settings;
    jetstream_listener *listener;
    void *context;
    char streams[JETSTREAM_REPORTS + 1][NAME_SIZE];
    char news_subject[NAME_SIZE];
    char problem[JETSTREAM_MAX_PROBLEM];
    struct credentials credentials;

    natsConnection *connection;
    jsCtx *js;
    natsSubscription *news;
    uv_sem_t news_ended; // posted once libnats will call on_news no more
};

static const char *explain(struct jetstream *server, natsStatus status) {
    // A request that the user may not make gets no answer, and the reason comes separately.
    const char *detail = NULL;
    if (status == NATS_TIMEOUT && server->connection &&
        natsConnection_GetLastError(server->connection, &detail) == NATS_NOT_PERMITTED && detail)
        return detail;

    // This one starts with a place in libnats' source, in brackets.
    natsStatus last = NATS_OK;
    detail = nats_GetLastError(&last);
    const char *words = detail && last == status ? strstr(detail, "): ") : NULL;
    return words ? words + strlen("): ") : natsStatus_GetText(status);
}

// What cannot be told from a lost connection counts as one.
static enum jetstream_status conclude(struct jetstream *server, natsStatus status) {
    if (status == NATS_OK)
        return JETSTREAM_DONE;
    snprintf(server->problem, sizeof server->problem, "%s", explain(server, status));
    bool is_refusal = status == NATS_ERR || status == NATS_MAX_PAYLOAD ||
                      status == NATS_INVALID_ARG || status == NATS_INVALID_SUBJECT;
    return is_refusal ? JETSTREAM_REFUSED : JETSTREAM_BROKEN;
}

const char *jetstream_problem(const struct jetstream *server) {
    return server->problem;
}

static void name_subject(const struct jetstream *server, enum jetstream_queue queue,
                         const char *key, char subject[SUBJECT_SIZE]) {
    snprintf(subject, SUBJECT_SIZE, "%s.%s.%s", server->settings->farm, queue_names[queue], key);
}

struct jetstream *jetstream_create(const struct broker_settings *settings,
                                   jetstream_listener *listener, void *context) {
    struct jetstream *server = malloc(sizeof *server);
    if (!server)
        return NULL;
    *server = (struct jetstream){settings, listener, context};
    for (int queue = JETSTREAM_JOBS; queue <= JETSTREAM_REPORTS; queue++)
        snprintf(server->streams[queue], NAME_SIZE, "%s_%s", settings->farm, queue_names[queue]);
    snprintf(server->news_subject, NAME_SIZE, "%s.news", settings->farm);
    if (uv_sem_init(&server->news_ended, 0) == 0)
        return server;
    free(server);
    return NULL;
}

void jetstream_destroy(struct jetstream *server) {
    jetstream_close(server);
    nats_CloseAndWait(TIMEOUT_MS);
    uv_sem_destroy(&server->news_ended);
    free(server);
}

static void on_news(natsConnection *connection, natsSubscription *subscription, natsMsg *message,
                    void *context) {
    struct jetstream *server = context;
    (void)connection, (void)subscription;
    server->listener(server->context, natsMsg_GetData(message), natsMsg_GetDataLength(message));
    natsMsg_Destroy(message);
}

static void on_news_ended(void *context) {
    uv_sem_post(&((struct jetstream *)context)->news_ended);
}

// libnats need not reconnect: the broker starts afresh, in case the server has lost the queues.
static natsStatus connect_to_server(struct jetstream *server) {
    const struct broker_settings *settings = server->settings;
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
        status = credentials_use(&server->credentials, options);
    if (status == NATS_OK && settings->ca_file)
        status = natsOptions_LoadCATrustedCertificates(options, settings->ca_file);
    if (status == NATS_OK && (settings->ca_file || strncmp(settings->url, "tls:", 4) == 0))
        status = natsOptions_SetSecure(options, true);
    if (status == NATS_OK)
        status = natsConnection_Connect(&server->connection, options);
    natsOptions_Destroy(options);
    return status;
}

// One that is there stays as it is, so an operator may have given it replicas.
static natsStatus add_stream(struct jetstream *server, enum jetstream_queue queue) {
    char subject[SUBJECT_SIZE];
    name_subject(server, queue, "*", subject);
    jsStreamConfig config;
    jsStreamConfig_Init(&config);
    config.Name = server->streams[queue];
    config.Subjects = (const char *[]){subject};
    config.SubjectsLen = 1;
    config.Retention = js_WorkQueuePolicy;
    config.MaxAge = KEPT_NS;
    config.Duplicates = TICKETS_KEPT_NS;
    jsErrCode code = 0;
    natsStatus status = js_AddStream(NULL, server->js, &config, NULL, &code);
    return code == JSStreamNameExistErr ? NATS_OK : status;
}

static natsStatus listen_for_news(struct jetstream *server) {
    natsStatus status = natsConnection_Subscribe(&server->news, server->connection,
                                                 server->news_subject, on_news, server);
    if (status == NATS_OK && (status = natsSubscription_SetOnCompleteCB(server->news, on_news_ended,
                                                                        server)) != NATS_OK) {
        natsSubscription_Destroy(server->news);
        server->news = NULL;
    }
    return status;
}

// Looks at the files anew for each connection, so that they can be renewed without a restart.
static bool read_files(struct jetstream *server) {
    const char *path = server->settings->credentials;
    const char *problem = path ? credentials_read(&server->credentials, path) : NULL;
    if (!problem) {
        // libnats reads this one, but does not say why it cannot.
        path = server->settings->ca_file;
        problem = path && access(path, R_OK) != 0 ? strerror(errno) : NULL;
    }
    if (problem)
        snprintf(server->problem, sizeof server->problem, "cannot read %s: %s", path, problem);
    return !problem;
}

enum jetstream_status jetstream_open(struct jetstream *server) {
    if (!read_files(server))
        return JETSTREAM_BROKEN;
    jsOptions options;
    jsOptions_Init(&options);
    options.Wait = TIMEOUT_MS;
    natsStatus status = connect_to_server(server);
    if (status == NATS_OK)
        status = natsConnection_JetStream(&server->js, server->connection, &options);
    if (status == NATS_OK)
        status = listen_for_news(server);
    for (int queue = JETSTREAM_JOBS; queue <= JETSTREAM_REPORTS && status == NATS_OK; queue++)
        status = add_stream(server, queue);
    return conclude(server, status) == JETSTREAM_DONE ? JETSTREAM_DONE : JETSTREAM_BROKEN;
}

void jetstream_close(struct jetstream *server) {
    natsConnection_Close(server->connection);
    if (server->news)
        uv_sem_wait(&server->news_ended);
    natsSubscription_Destroy(server->news);
    jsCtx_Destroy(server->js);
    natsConnection_Destroy(server->connection);
    server->news = NULL;
    server->js = NULL;
    server->connection = NULL;
}

enum jetstream_status jetstream_push(struct jetstream *server, enum jetstream_queue queue,
                                     const char *key, const char *ticket, const struct buffer *text,
                                     uint64_t *sequence) {
    char subject[SUBJECT_SIZE];
    name_subject(server, queue, key, subject);
    jsPubOptions options;
    jsPubOptions_Init(&options);
    options.MsgId = ticket;
    jsPubAck *ack = NULL;
    natsStatus status =
        js_Publish(&ack, server->js, subject, text->data, (int)text->size, &options, NULL);
    *sequence = ack ? ack->Sequence : 0;
    jsPubAck_Destroy(ack);
    return conclude(server, status);
}

// A reader is what NATS calls a consumer. Its name becomes a file's name on the server, so it is a
// hash (FNV-1a) of the key, which may be long.
static void name_reader(const char *key, char name[NAME_SIZE]) {
    uint64_t hash = FNV_BASIS;
    for (; *key; key++)
        hash = (hash ^ (uint8_t)*key) * FNV_PRIME;
    snprintf(name, NAME_SIZE, "r%016" PRIx64, hash);
}

// All hosts share a lane's reader, which the first of them makes.
static natsStatus provide_reader(struct jetstream *server, enum jetstream_queue queue,
                                 const char *key, const char *name) {
    const char *stream = server->streams[queue];
    jsConsumerInfo *info = NULL;
    natsStatus status = js_GetConsumerInfo(&info, server->js, stream, name, NULL, NULL);
    jsConsumerInfo_Destroy(info);
    if (status != NATS_NOT_FOUND)
        return status;

    char subject[SUBJECT_SIZE];
    name_subject(server, queue, key, subject);
    jsConsumerConfig config;
    jsConsumerConfig_Init(&config);
    config.Durable = name;
    config.FilterSubject = subject;
    config.AckPolicy = js_AckExplicit;
    config.AckWait = server->settings->redeliver_seconds * SECOND_NS;
    config.InactiveThreshold = IDLE_READER_NS;
    return js_AddConsumer(NULL, server->js, stream, &config, NULL, NULL);
}

// Gives NATS_NOT_FOUND at once if there is nothing, where libnats' own fetch would wait.
static natsStatus pull_one(struct jetstream *server, const char *request, natsSubscription *inbox,
                           const char *inbox_name, json_t *taken) {
    natsMsg *message = NULL;
    natsStatus status = natsConnection_PublishRequestString(server->connection, request, inbox_name,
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

enum jetstream_status jetstream_pull(struct jetstream *server, enum jetstream_queue queue,
                                     const char *key, int most, json_t *taken) {
    char name[NAME_SIZE];
    char request[SUBJECT_SIZE];
    name_reader(key, name);
    snprintf(request, sizeof request, "$JS.API.CONSUMER.MSG.NEXT.%s.%s", server->streams[queue],
             name);

    natsInbox *inbox_name = NULL;
    natsSubscription *inbox = NULL;
    natsStatus status = provide_reader(server, queue, key, name);
    if (status == NATS_OK)
        status = natsInbox_Create(&inbox_name);
    if (status == NATS_OK)
        status = natsConnection_SubscribeSync(&inbox, server->connection, inbox_name);
    for (int i = 0; i < most && status == NATS_OK; i++)
        status = pull_one(server, request, inbox, inbox_name, taken);
    bool ran_dry = inbox && status == NATS_NOT_FOUND;
    natsSubscription_Destroy(inbox);
    natsInbox_Destroy(inbox_name);
    return conclude(server, ran_dry ? NATS_OK : status);
}

// An error from the server means that the job has gone already.
enum jetstream_status jetstream_delete_job(struct jetstream *server, uint64_t sequence) {
    jsErrCode code = 0;
    natsStatus status =
        js_DeleteMsg(server->js, server->streams[JETSTREAM_JOBS], sequence, NULL, &code);
    return conclude(server, code ? NATS_OK : status);
}

enum jetstream_status jetstream_list_lanes(struct jetstream *server, json_t *lanes) {
    jsOptions options;
    jsOptions_Init(&options);
    options.Stream.Info.SubjectsFilter = ">";
    jsStreamInfo *info = NULL;
    natsStatus status =
        js_GetStreamInfo(&info, server->js, server->streams[JETSTREAM_JOBS], &options, NULL);
    const jsStreamStateSubjects *subjects = info ? info->State.Subjects : NULL;
    for (int i = 0; subjects && i < subjects->Count; i++) {
        const char *last_dot = strrchr(subjects->List[i].Subject, '.');
        if (last_dot)
            json_array_append_new(lanes, json_string(last_dot + 1));
    }
    jsStreamInfo_Destroy(info);
    return conclude(server, status);
}

// A receipt is a subject, so it outlives the connection that it came on.
enum jetstream_status jetstream_answer(struct jetstream *server, const char *receipt,
                                       enum broker_answer answer) {
    static const char *const words[] = {
        [BROKER_DONE] = "+ACK", [BROKER_WORKING] = "+WPI", [BROKER_DECLINED] = "-NAK"};
    return conclude(server,
                    natsConnection_PublishString(server->connection, receipt, words[answer]));
}

enum jetstream_status jetstream_tell(struct jetstream *server, const struct buffer *news) {
    return conclude(server, natsConnection_Publish(server->connection, server->news_subject,
                                                   news->data, (int)news->size));
}
