#include "farm/spec.h"

#include <string.h>

static json_t *blame(const char *member, json_t *error) {
    return rpc_error_with(error, "member", json_string(member));
}

#define REFUSE(member, ...) blame(member, rpc_error(RPC_INVALID_PARAMS, __VA_ARGS__))

size_t spec_size_of(const json_t *base64) {
    return base64 ? strcspn(json_string_value(base64), "=") * 3 / 4 : 0;
}

static json_t *check_text(const json_t *holder, const char *member) {
    if (spec_size_of(json_object_get(holder, member)) <= SPEC_MAX_TEXT)
        return NULL;
    return REFUSE(member, "the %s is larger than %d MiB", member, SPEC_MAX_TEXT >> 20);
}

static json_t *check_numbers(const json_t *holder, const char *member) {
    if (json_object_size(json_object_get(holder, member)) <= SPEC_MAX_NUMBERS)
        return NULL;
    return REFUSE(member, "'%s' has more than %d names", member, SPEC_MAX_NUMBERS);
}

static json_t *check_registers(const struct isa *isa, enum isa_register_kind kind,
                               const json_t *holder, const char *member) {
    const char *name;
    json_t *value;
    json_object_foreach(json_object_get(holder, member), name, value) {
        const struct isa_register *reg = isa_find_register(isa, name);
        if (!reg || reg->kind != kind || strcmp(reg->name, name) != 0)
            return REFUSE(member, "%s has no %s '%.100s'", isa->name,
                          kind == ISA_OPTION ? "option" : "register", name);
    }
    return NULL;
}

static json_t *check_memory(const struct isa *isa, const json_t *ranges) {
    union isa_any_cpu blank = {0};
    for (size_t i = 0; i < json_array_size(ranges); i++) {
        const json_t *range = json_array_get(ranges, i);
        const char *name = member_text(range, "space");
        int space = name ? isa_find_space(isa, &blank.cpu, name) : 0;
        if (space < 0)
            return REFUSE("memory", "%s has no space '%s'", isa->name, name);
        size_t size = spec_size_of(json_object_get(range, "data"));
        if (size == 0 || member_integer(range, "address", 0) + size > isa->spaces[space].size)
            return REFUSE("memory", "a range of memory is empty, or passes the end of '%s'",
                          isa->spaces[space].name);
    }
    return NULL;
}

static json_t *check_expectation(const struct isa *isa, const json_t *expect) {
    const char *fault = member_text(expect, "fault");
    if (fault && json_object_get(expect, "exit_code"))
        return REFUSE("fault", "a guest that faults has no exit code; expect one or the other");
    json_t *error = check_text(expect, "output");
    error = error ? error : check_numbers(expect, "variables");
    error = error ? error : check_registers(isa, ISA_VISIBLE, expect, "registers");
    return error ? error : check_memory(isa, json_object_get(expect, "memory"));
}

static json_t *check_moments(const json_t *timeline) {
    const char *unit = json_object_get(json_array_get(timeline, 0), "scan") ? "scan" : "ms";
    int64_t before = 0;
    for (size_t i = 0; i < json_array_size(timeline); i++) {
        const json_t *moment = json_array_get(timeline, i);
        int64_t at = member_integer(moment, unit, -1);
        if (at < 0 || (json_object_get(moment, "scan") && json_object_get(moment, "ms")))
            return REFUSE("timeline", "moment %zu: give each moment a 'scan', or each an 'ms'",
                          i + 1);
        if (at < before)
            return REFUSE("timeline", "moment %zu is earlier than the one before it", i + 1);
        before = at;
        json_t *error = check_numbers(moment, "expect");
        if (error || (error = check_numbers(moment, "set")))
            return error;
    }
    return NULL;
}

static json_t *check_timeline(const struct isa *isa, const json_t *spec) {
    const json_t *timeline = json_object_get(spec, "timeline");
    if (timeline && !isa->scans)
        return REFUSE("timeline", "%s does not run in scans, so it takes no timeline", isa->name);
    if (isa->scans && json_array_size(timeline) == 0 && !member_flag(spec, "compare", false))
        return REFUSE("timeline", "a %s program never ends, so it needs a timeline", isa->name);
    return check_moments(timeline);
}

json_t *spec_refusal(const json_t *spec) {
    const struct isa *isa = spec_isa(spec);
    if (!isa)
        return REFUSE("isa", "there is no machine '%s'", member_text(spec, "isa"));
    if (member_flag(spec, "compare", false) && !spec_wants_board(spec))
        return REFUSE("compare", "a comparison needs a board; name one, or its tags");
    if (member_flag(spec, "coverage", false) && spec_wants_board(spec))
        return REFUSE("coverage", "coverage is counted on the simulator only");

    json_t *error = check_text(spec, "input");
    error = error ? error : check_numbers(spec, "set");
    error = error ? error : check_registers(isa, ISA_OPTION, spec, "machine_options");
    error = error ? error : check_timeline(isa, spec);
    return error ? error : check_expectation(isa, json_object_get(spec, "expect"));
}

const struct isa *spec_isa(const json_t *spec) {
    const char *name = member_text(spec, "isa");
    return name ? isa_find(name) : NULL;
}

bool spec_wants_board(const json_t *spec) {
    return json_object_get(spec, "board") || json_object_get(spec, "tags");
}

uint64_t spec_queue_ms(const json_t *spec) {
    return 1000 * member_integer(spec, "queue_seconds", SPEC_DEFAULT_QUEUE_SECONDS);
}

uint64_t spec_run_ms(const json_t *spec) {
    return member_integer(spec, "run_ms", SPEC_DEFAULT_RUN_MS);
}

json_t *spec_wish(const json_t *spec) {
    if (!spec_wants_board(spec))
        return json_object();
    return json_pack("{sO sO* sO*}", "isa", json_object_get(spec, "isa"), "board",
                     json_object_get(spec, "board"), "tags", json_object_get(spec, "tags"));
}
