#include "service/jobs/agent.h"

#include <stdio.h>
#include <stdlib.h>

#include "service/call.h"

struct request {
    struct call call; // first
    struct agent *agent;
    TAILQ_ENTRY(request) link;
    trial_answer_fn *answer;
    void *context;
    bool answered;
    json_t *result;
    json_t *error;
};

struct agent {
    struct trial_client client; // first
    struct session session;
    char job[ID_SIZE];
    TAILQ_HEAD(, request) requests;
    uv_idle_t idle;
};

static void on_closed(uv_handle_t *idle) {
    struct agent *agent = idle->data;
    agent->session.service->agent_count--;
    user_release(agent->session.user);
    free(agent);
}

static struct request *first_answered(const struct agent *agent) {
    struct request *request;
    TAILQ_FOREACH (request, &agent->requests, link)
        if (request->answered)
            break;
    return request;
}

// One answer for each round of the loop, so that a job's calls never keep the others waiting.
static void on_idle(uv_idle_t *idle) {
    struct agent *agent = idle->data;
    struct request *request = first_answered(agent);
    if (request) {
        TAILQ_REMOVE(&agent->requests, request, link);
        if (request->answer && agent->session.job)
            request->answer(request->context, request->result, request->error);
        json_decref(request->call.params);
        json_decref(request->result);
        json_decref(request->error);
        free(request);
    } else if (!agent->session.job && TAILQ_EMPTY(&agent->requests)) {
        uv_close((uv_handle_t *)idle, on_closed);
    } else {
        uv_idle_stop(idle);
    }
}

static void deliver(struct call *call, json_t *result, json_t *error) {
    struct request *request = (struct request *)call;
    request->answered = true;
    request->result = result;
    request->error = error;
    uv_idle_start(&request->agent->idle, on_idle);
}

static bool call_method(struct trial_client *client, const char *name, json_t *params,
                        trial_answer_fn *answer, void *context) {
    struct agent *agent = (struct agent *)client;
    struct service *service = agent->session.service;
    struct request *request = params ? malloc(sizeof *request) : NULL;
    if (!request) {
        json_decref(params);
        return false;
    }
    const struct rpc_method *method = rpc_api_find(service->api, name);
    *request = (struct request){{service, &agent->session, .params = params, .deliver = deliver},
                                agent,
                                .answer = answer,
                                .context = context};
    request->call.route = &service->routes[method - service->api->methods];
    TAILQ_INSERT_TAIL(&agent->requests, request, link);

    json_t *error = rpc_api_check(service->api, method, params);
    if (error)
        deliver(&request->call, NULL, error);
    else
        call_begin(&request->call);
    return true;
}

struct agent *agent_create(struct service *service, struct user *user, const char *job) {
    struct agent *agent = malloc(sizeof *agent);
    if (!agent)
        return NULL;
    *agent = (struct agent){{service->loop, call_method},
                            {service, .job = agent->job, .user = user_retain(user)}};
    snprintf(agent->job, sizeof agent->job, "%s", job);
    TAILQ_INIT(&agent->requests);
    uv_idle_init(service->loop, &agent->idle);
    agent->idle.data = agent;
    service->agent_count++;
    return agent;
}

struct trial_client *agent_client(struct agent *agent) {
    return &agent->client;
}

void agent_close(struct agent *agent) {
    if (!agent)
        return;
    agent->session.job = NULL;
    instance_destroy_tied(&agent->session);
    struct request *request;
    TAILQ_FOREACH (request, &agent->requests, link)
        if (!request->answered)
            call_abandon(&request->call);
    uv_idle_start(&agent->idle, on_idle);
}
