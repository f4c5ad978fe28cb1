// Between the program's source files and the editor's. One that is not on this disk, such as the C
// library's, is sent by reference.
#include <string.h>

#include "cli/dap/adapter.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"

// An image's debug information has the names that were typed when it was built.
static bool append_path(const struct adapter *adapter, struct buffer *out, const json_t *source) {
    const char *name = field_text(source, "name");
    const char *image = arguments_operand(&adapter->launch, 0);
    if (field_flag(source, "library"))
        return false;
    path_append_absolute(out, name);
    if (image && !file_is_regular(buffer_text(out))) {
        buffer_truncate(out, 0);
        path_append_beside(out, image, path_name(name));
    }
    return file_is_regular(buffer_text(out));
}

void sources_locate(const struct adapter *adapter, json_t *target, const char *key,
                    const json_t *place) {
    FOR_EACH (source, json_object_get(adapter->program, "sources")) {
        if (!member_is(place, "file", field_text(source, "name")))
            continue;
        json_t *located = json_pack("{s:s}", "name", path_name(field_text(source, "name")));
        struct buffer path = {0};
        if (append_path(adapter, &path, source))
            json_object_set_new(located, "path", field_from_text(buffer_text(&path)));
        else
            member_set_integer(located, "sourceReference", (int64_t)source_index + 1);
        buffer_free(&path);
        json_object_set_new(target, key, located);
        member_set_integer(target, "line", field_number(place, "line") - adapter->line_shift);
        return;
    }
}

json_t *sources_find(const struct adapter *adapter, const json_t *wanted) {
    json_t *sources = json_object_get(adapter->program, "sources");
    if (field_number(wanted, "sourceReference") > 0)
        return json_array_get(sources, (size_t)field_number(wanted, "sourceReference") - 1);

    const char *wanted_path = field_text(wanted, "path");
    json_t *namesake = NULL;
    FOR_EACH (source, sources) {
        struct buffer path = {0};
        bool on_disk = append_path(adapter, &path, source);
        bool same = on_disk && file_is_same(buffer_text(&path), wanted_path);
        buffer_free(&path);
        if (same)
            return source;
        if (!on_disk && !field_flag(source, "library") &&
            strcmp(path_name(field_text(source, "name")), path_name(wanted_path)) == 0)
            namesake = source;
    }
    return namesake;
}
