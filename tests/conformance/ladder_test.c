// .ld programs against the traces recorded from LDmicro 2.2, every variable after every scan.
#include <stdio.h>

#include "support/building.h"
#include "support/check.h"
#include "support/plc.h"

// The values that a list of [scan, values] has for this scan, or NULL.
static json_t *take_values(json_t *events, size_t *next, json_int_t scan) {
    json_t *event = json_array_get(events, *next);
    if (!event || json_integer_value(json_array_get(event, 0)) != scan)
        return NULL;
    ++*next;
    return json_array_get(event, 1);
}

static void check_values(struct plc plc, json_t *expected, const char *vector, json_int_t scan) {
    const char *name;
    json_t *value;
    json_object_foreach(expected, name, value) {
        if (plc_get(plc, name) != json_integer_value(value))
            fail_msg("%s: after scan %lld, %s is %d and not %lld", vector, scan, name,
                     plc_get(plc, name), json_integer_value(value));
    }
}

static void expect_zeros(json_t *expected, json_t *names) {
    for (size_t i = 0; i < json_array_size(names); i++)
        json_object_set_new(expected, json_string_value(json_array_get(names, i)), json_integer(0));
}

static void check_trace(const struct program *program, json_t *vector) {
    struct plc plc = plc_start(program);
    const char *title = json_string_value(json_object_get(vector, "name"));
    json_t *expected = json_object();
    expect_zeros(expected, json_object_get(vector, "bits"));
    expect_zeros(expected, json_object_get(vector, "ints"));

    size_t next_input = 0, next_change = 0;
    json_int_t scans = json_integer_value(json_object_get(vector, "scans"));
    for (json_int_t scan = 0; scan < scans; scan++) {
        json_t *inputs = take_values(json_object_get(vector, "inputs"), &next_input, scan);
        const char *name;
        json_t *value;
        json_object_foreach(inputs, name, value) {
            plc_set(plc, name, (int)json_integer_value(value));
            json_object_set(expected, name, value);
        }
        plc_scan(plc, 1);
        json_t *changes = take_values(json_object_get(vector, "changes"), &next_change, scan);
        if (changes)
            json_object_update(expected, changes);
        check_values(plc, expected, title, scan);
    }

    assert_int_equal(next_change, json_array_size(json_object_get(vector, "changes")));
    check_values(plc, json_object_get(vector, "final"), title, scans);
    assert_int_equal(plc.rig->state.cpu.result,
                     json_integer_value(json_object_get(vector, "cycle_us")));
    json_decref(expected);
    plc_stop(plc);
}

TEST(generated_programs_follow_their_traces) {
    json_t *vectors = read_json(RECORDED "/ladder/generated.jsonl");
    assert_int_equal(json_array_size(vectors), 90);
    for (size_t i = 0; i < json_array_size(vectors); i++) {
        json_t *vector = json_array_get(vectors, i);
        const char *text = json_string_value(json_object_get(vector, "ld"));
        check_trace(must_build("ladder", "vector.ld", text), vector);
    }
    json_decref(vectors);
}

TEST(ldmicros_own_samples_follow_their_traces) {
    const char *folder = public_vectors();
    json_t *vectors = read_json("%s/ladder/traces.jsonl", folder);
    assert_int_equal(json_array_size(vectors), 9);
    for (size_t i = 0; i < json_array_size(vectors); i++) {
        json_t *vector = json_array_get(vectors, i);
        char path[512];
        snprintf(path, sizeof path, "%s/ladder/%s", folder,
                 json_string_value(json_object_get(vector, "file")));
        check_trace(must_build_file("ladder", path), vector);
    }
    json_decref(vectors);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(generated_programs_follow_their_traces),
        cmocka_unit_test(ldmicros_own_samples_follow_their_traces),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
