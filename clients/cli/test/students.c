#include "cli/test/students.h"

#include "cli/remote/names.h"
#include "cli/shell/failure.h"
#include "cli/test/cases.h"

// The suite's files come last and replace the student's, so that a harness cannot be tampered with.
static json_t *join_files(json_t *saved, json_t *harness) {
    json_t *files = json_array();
    FOR_EACH (file, saved) {
        if (!field_find(harness, "name", field_text(file, "name")))
            json_array_append(files, file);
    }
    json_array_extend(files, harness);
    return files;
}

// `saved` is NULL if there is no such program.
static json_t *adapt(json_t *exercise, size_t number, const char *student, const json_t *saved) {
    json_t *test = json_copy(exercise);
    json_t *spec = json_copy(json_object_get(exercise, "spec"));
    json_object_update_new(test,
                           json_pack("{s:s++, s:s, s:O, s:o}", "name", student, ": ",
                                     field_text(exercise, "name"), "student", student, "exercise",
                                     json_object_get(exercise, "name"), "spec", spec));
    json_object_set_new(test, "exercise_id", json_sprintf("%zu", number));
    if (!saved) {
        case_settle(test, "failed");
        return test;
    }
    json_object_set_new(
        spec, "files", join_files(json_object_get(saved, "files"), json_object_get(spec, "files")));
    if (!field_has(spec, "isa")) {
        field_copy(spec, "isa", saved, "isa");
        json_object_set_new(test, "machine_is_theirs", json_true());
    }
    return test;
}

json_t *students_multiply(struct connection *connection, const char *room, const char *program,
                          json_t *cases) {
    json_auto_t *found = names_find(connection, "room", room);
    json_auto_t *status = found ? connection_call(connection, "room.status", "{s:s}", "room",
                                                  field_text(found, "room"))
                                : NULL;
    if (!status)
        return NULL;

    json_auto_t *all = json_array();
    size_t saved_count = 0;
    FOR_EACH (student, json_object_get(status, "students")) {
        json_auto_t *saved =
            connection_call(connection, "program.open", "{s:o, s:s}", "name",
                            field_from_text(program), "user", field_text(student, "user"));
        if (!saved && !failure_is("not_found"))
            return NULL;
        if (!saved)
            fail("no program is saved as '%s'", program);
        saved_count += saved != NULL;
        FOR_EACH (exercise, cases)
            json_array_append_new(
                all, adapt(exercise, exercise_index, field_text(student, "name"), saved));
    }
    if (saved_count > 0)
        return json_incref(all);
    fail("nobody in the room '%s' has saved a program as '%s'", room, program);
    return NULL;
}
