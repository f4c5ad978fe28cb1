#include "pool/wish.h"

bool wish_allows(const json_t *wish, const json_t *board) {
    const char *name = member_text(wish, "board");
    const json_t *tags = json_object_get(wish, "tags");
    for (size_t i = 0; i < json_array_size(tags); i++)
        if (!array_has_text(json_object_get(board, "tags"),
                            json_string_value(json_array_get(tags, i))))
            return false;
    return !name || member_is(board, "name", name);
}

// A board that has never said hello might run anything.
static bool might_run(const struct pool_board *board, const struct isa *isa) {
    const struct isa *const *machines = board_info(board->board)->machines;
    for (size_t i = 0; machines && machines[i]; i++)
        if (machines[i] == isa)
            return true;
    return !machines || !machines[0];
}

bool wish_fits(const json_t *wish, const struct isa *isa, const struct pool_board *board) {
    return wish_allows(wish, board->entry) && might_run(board, isa);
}

static json_t *no_such_board(const json_t *wish) {
    const json_t *tags = json_object_get(wish, "tags");
    const char *name = member_text(wish, "board");
    struct buffer text = {0};
    if (name)
        buffer_printf(&text, " named '%s'", name);
    for (size_t i = 0; i < json_array_size(tags); i++)
        buffer_printf(&text, " %s '%s'", i ? "and" : "with the tag",
                      json_string_value(json_array_get(tags, i)));
    json_t *error = rpc_error(RPC_NOT_FOUND, "this server has no board%s", buffer_text(&text));
    buffer_free(&text);
    return error;
}

json_t *wish_refusal(const json_t *wish, const struct isa *isa, const struct pool *pool) {
    const struct pool_board *allowed = NULL;
    const struct pool_board *board;
    TAILQ_FOREACH (board, &pool->boards, link) {
        if (wish_fits(wish, isa, board))
            return NULL;
        if (wish_allows(wish, board->entry))
            allowed = board;
    }
    if (!allowed)
        return no_such_board(wish);
    return rpc_error(RPC_UNSUPPORTED, "the firmware on board '%s' runs %s, not %s; flash another",
                     allowed->name, board_info(allowed->board)->machines[0]->name, isa->name);
}
