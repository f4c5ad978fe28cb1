// The pool of boards.
#include "service/methods/methods.h"

#include "log/log.h"
#include "service/vms/describe.h"

static json_t *describe_holder(const struct call *call, const struct lease *lease) {
    const struct instance *instance = instance_find(call->service, lease->vm);
    bool is_theirs = lease->user == call->user || access_manages(call->user, lease->user);
    return json_pack("{sI ss* ss* ss*}", "since", (json_int_t)lease->since, "name",
                     access_knows(call->user, lease->user) ? lease->user->account.name : NULL, "vm",
                     instance && access_to_vm(call->user, instance) ? lease->vm : NULL, "job",
                     is_theirs ? lease->job : NULL);
}

static json_t *describe_statistics(const struct board_statistics *counts) {
    return json_pack("{sI sI sI sI sI sI sI sI}", "requests", (json_int_t)counts->requests,
                     "retries", (json_int_t)counts->retries, "bad_frames",
                     (json_int_t)counts->bad_frames, "bytes_sent", (json_int_t)counts->bytes_sent,
                     "bytes_received", (json_int_t)counts->bytes_received, "pages",
                     (json_int_t)counts->pages, "reconnects", (json_int_t)counts->reconnects,
                     "round_trip_us", (json_int_t)counts->round_trip_us);
}

static void describe_firmware(json_t *entry, const struct board_info *info) {
    static const char *const device_names[] = {
        [ISA_PORT] = "port",
        [ISA_PIN] = "pin",
        [ISA_ADC] = "adc",
        [ISA_PWM] = "pwm",
        [ISA_PWM_FREQUENCY] = "pwm_frequency",
        [ISA_I2C] = "i2c",
        [ISA_SPI] = "spi",
        [ISA_EEPROM] = "eeprom",
        [ISA_TICKS] = "ticks",
    };
    json_object_set_new(entry, "capabilities", describe_capabilities(info->capabilities));
    json_object_set_new(entry, "devices",
                        describe_flags(info->devices, device_names, COUNT_OF(device_names)));
    member_set_text(entry, "model", info->model && *info->model ? info->model : NULL);
    member_set_integer(entry, "memory_bytes", info->memory_bytes);
    if (info->boot)
        member_set_integer(entry, "boot", info->boot);
    if (info->stack_spare >= 0)
        member_set_integer(entry, "stack_spare", info->stack_spare);
}

static json_t *describe_board(const struct call *call, const struct pool_board *board) {
    const struct board_info *info = board_info(board->board);
    json_t *entry = pool_describe(board);
    bool set_aside = member_is(entry, "status", "set_aside");
    bool is_admin = call->user->role == ROLE_ADMIN;
    member_set_text(entry, "driver", info->driver);
    member_set_integer(entry, "waiting", (int64_t)lease_count_waiting(board));
    json_object_set_new(entry, "statistics", describe_statistics(&info->statistics));
    describe_firmware(entry, info);
    if (set_aside)
        member_set_text(entry, "message", board->set_aside);
    else if (info->status == BOARD_OFFLINE)
        member_set_text(entry, "message", is_admin ? info->detailed_problem : info->problem);
    if (is_admin)
        member_set_text(entry, "device", member_text(board->entry, "device"));
    if (board->lease)
        json_object_set_new(entry, "holder", describe_holder(call, board->lease));
    return entry;
}

static void list(struct call *call) {
    const struct pool *pool = call->service->pool;
    json_t *boards = json_array();
    const struct pool_board *board;
    TAILQ_FOREACH (board, &pool->boards, link)
        json_array_append_new(boards, describe_board(call, board));
    call_reply(call,
               json_pack("{so sI}", "boards", boards, "waiting", (json_int_t)pool->queue_length));
}

// Refuses the call if there is none.
static struct pool_board *named_board(struct call *call) {
    const char *name = member_text(call->params, "name");
    struct pool_board *board = pool_find(call->service->pool, name);
    if (!board)
        call_fail(call, RPC_NOT_FOUND, "this server has no board named '%s'", name);
    return board;
}

static void reply_with_board(void *context, json_t *error) {
    struct call *call = context;
    const struct pool_board *board =
        call_refused(call, json_incref(error)) ? NULL : named_board(call);
    if (board)
        call_reply(call, describe_board(call, board));
}

static void attach(struct call *call) {
    log_audit("board_attach", "by", call->user->account.id, "board",
              member_text(call->params, "name"), "device", member_text(call->params, "device"),
              NULL);
    call_refused(call, pool_attach(call->service->pool, call->params, reply_with_board, call));
}

static void detach(struct call *call) {
    struct pool_board *board = named_board(call);
    if (!board)
        return;
    log_audit("board_detach", "by", call->user->account.id, "board", board->name, NULL);
    pool_detach(board);
    call_done(call);
}

static void check(struct call *call) {
    struct pool_board *board = named_board(call);
    if (board)
        call_refused(call, pool_check(board, reply_with_board, call));
}

// The call has renewed the lease already, as any other would.
static void renew(struct call *call) {
    if (call->subject.instance->lease)
        call_reply(call, json_pack("{si}", "seconds", call->service->config->lease_seconds));
    else
        call_fail(call, RPC_BAD_STATE, "the VM holds no board");
}

const struct method board_methods[] = {
    {"board.list", list},   {"board.attach", attach}, {"board.detach", detach},
    {"board.check", check}, {"board.renew", renew},   {0},
};
