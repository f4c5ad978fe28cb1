// Every call of the scripts in tests/fuzz/corpus/rpc, with an allocation failing. It must say that
// memory ran out, or else answer rightly and leave the rest of its script to do so too.
//
// Each allocation fails once for each stack that leads to it. tests/e2e/starved.test.mjs does the
// same for what lies outside the service.
#include <stdlib.h>
#include <string.h>

#include "schema/value.h"
#include "stress/starving.h"
#include "support/check.h"
#include "support/serving.h"

enum {
    PATIENCE_MS = 60000,
    ID_DIGITS = 14,
    MAX_LINES = 32,
    FIRST_TIMESTAMP = 1000000000,
};

static void on_turn(bool in_service) {
    starving_spare_thread(!in_service);
}

static bool holds_an_id(const char *text) {
    for (; *text; text++)
        if (strspn(text, "0123456789abcdef") >= ID_DIGITS)
            return true;
    return false;
}

// But for ids, secrets, times and the wording of errors.
static bool is_alike(json_t *a, json_t *b, const char *name) {
    if (!a || !b || json_typeof(a) != json_typeof(b))
        return false;
    if (strcmp(name, "error") == 0)
        return json_equal(json_object_get(a, "code"), json_object_get(b, "code"));
    // A job that had failed by the time of the shortage stays failed, with less to show for it.
    if (member_is(a, "status", "failed"))
        return member_is(b, "status", "failed");
    if (strcmp(name, "duration_ms") == 0)
        return true;
    if (json_is_integer(a) && (strcmp(name, "id") == 0 || json_integer_value(a) > FIRST_TIMESTAMP))
        return true;
    if (json_is_string(a) && holds_an_id(json_string_value(a)))
        return json_string_length(a) == json_string_length(b);
    if (!json_is_object(a) && !json_is_array(a))
        return json_equal(a, b);

    bool alike =
        json_object_size(a) == json_object_size(b) && json_array_size(a) == json_array_size(b);
    for (size_t i = 0; i < json_array_size(a); i++)
        alike = alike && is_alike(json_array_get(a, i), json_array_get(b, i), "");
    json_t *member;
    json_object_foreach(a, name, member) {
        alike = alike && is_alike(member, json_object_get(b, name), name);
    }
    return alike;
}

// No reply means that the connection was dropped. A job may end in an error, and a VM that has no
// room for its history or output goes on without, and shows that.
static bool tells_of_shortage(const json_t *reply) {
    const json_t *result = json_object_get(reply, "result");
    if (!reply || member_is(result, "status", "error") ||
        member_integer(result, "first_step", 0) > 0 || member_integer(result, "dropped", 0) > 0)
        return true;
    char *text = json_dumps(reply, 0);
    bool tells = text && strstr(text, "out of memory");
    free(text);
    return tells;
}

struct script {
    const char *lines[MAX_LINES];
    json_t *replies[MAX_LINES];
    size_t count;
    struct serving *serving;
    size_t failures;
};

static json_t *say(struct script *script, size_t line) {
    serving_say(script->serving, script->lines[line], strlen(script->lines[line]));
    json_t *reply = serving_await(script->serving, PATIENCE_MS);
    if (json_is_null(reply))
        fail_msg("there was no reply to: %s", script->lines[line]);
    return reply;
}

static void restart_before(struct script *script, size_t line) {
    serving_stop(script->serving);
    script->serving = serving_start();
    for (size_t i = 0; i < line; i++)
        json_decref(say(script, i));
}

// Gives the first wrong reply from this line on, or NULL.
static json_t *find_wrong_reply(struct script *script, size_t *line, json_t *reply) {
    while (!tells_of_shortage(reply) && is_alike(script->replies[*line], reply, "")) {
        json_decref(reply);
        // A job's result that could not be stored is offered again only a second later.
        if (strstr(script->lines[*line], "job.result") || ++*line == script->count)
            return NULL;
        reply = say(script, *line);
    }
    if (!tells_of_shortage(reply))
        return reply;
    json_decref(reply);
    return NULL;
}

// A refused call is usually tried again on the same service, which is quick. It may have had its
// effect, though, so only a fresh service can show that a reply is wrong or that nothing is left.
static void sweep_line(struct script *script, size_t line) {
    for (bool fresh = true;;) {
        starving_begin(STARVE_ONCE);
        json_t *reply = say(script, line);
        bool failed = starving_end() > 0;
        script->failures += failed;
        if (failed && tells_of_shortage(reply)) {
            json_decref(reply);
            fresh = false;
            continue;
        }
        if (fresh && !failed) {
            json_decref(reply);
            return;
        }

        size_t last = line;
        json_auto_t *wrong = fresh ? find_wrong_reply(script, &last, reply) : reply;
        if (fresh && wrong)
            fail_msg("after a shortage in: %.60s\nthis: %.60s\ngave: %s\nand not: %s",
                     script->lines[line], script->lines[last], json_dumps(wrong, 0),
                     json_dumps(script->replies[last], 0));
        if (!fresh && failed)
            starving_repeat_last();
        restart_before(script, line);
        fresh = true;
    }
}

static void sweep(void **name) {
    struct buffer text = read_file("tests/fuzz/corpus/rpc/%s", (const char *)*name);
    struct script script = {.serving = serving_start()};
    char *rest = (char *)text.data;
    for (const char *line; (line = strtok_r(rest, "\n", &rest)); script.count++) {
        assert_true(script.count < MAX_LINES);
        script.lines[script.count] = line;
        json_t *reply = script.replies[script.count] = say(&script, script.count);
        if (json_object_get(reply, "error") && strcmp(*name, "refusals") != 0)
            fail_msg("%s\ngave: %s", line, json_dumps(reply, 0));
    }

    restart_before(&script, 0);
    for (size_t line = 0; line < script.count; line++)
        sweep_line(&script, line);
    print_message("%zu failures\n", script.failures);
    assert_true(script.failures > script.count);

    serving_stop(script.serving);
    for (size_t line = 0; line < script.count; line++)
        json_decref(script.replies[line]);
    buffer_free(&text);
}

TEST(the_scripts_call_every_method) {
    json_auto_t *missed = serving_unused_methods();
    if (json_array_size(missed) > 0)
        fail_msg("add calls of %s to a script", json_dumps(missed, 0));
}

#define SWEEP(script) \
    { script, sweep, .initial_state = script }

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        SWEEP("server"),
        SWEEP("refusals"),
        SWEEP("programs"),
        SWEEP("debugging"),
        SWEEP("inspecting"),
        SWEEP("scans"),
        SWEEP("snapshots"),
        SWEEP("accounts"),
        SWEEP("classroom"),
        SWEEP("jobs"),
        cmocka_unit_test(the_scripts_call_every_method),
    };
    starving_prepare();
    starving_spare_thread(true);
    serving_on_turn = on_turn;
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
