#include "cli/remote/names.h"

#include <stdio.h>
#include <string.h>

#include "cli/shell/failure.h"
#include "cli/shell/fields.h"

json_t *names_find(struct connection *connection, const char *kind, const char *text) {
    char method[16];
    char plural[16];
    snprintf(method, sizeof method, "%s.list", kind);
    snprintf(plural, sizeof plural, "%ss", kind);
    bool is_vm = strcmp(kind, "vm") == 0;
    json_auto_t *result =
        connection_call(connection, method, "{s:o*}", "all", is_vm ? json_true() : NULL);
    if (!result)
        return NULL;

    json_t *all = json_object_get(result, plural);
    json_t *found = field_find(all, kind, text);
    if (found)
        return json_incref(found);
    FOR_EACH (item, all) {
        if (member_is(item, "name", text) && found) {
            fail("'%s' names more than one; give the id that 'mote %s' shows", text, plural);
            return NULL;
        }
        if (member_is(item, "name", text))
            found = item;
    }
    if (!found)
        fail_as("not_found", "there is no %s '%s'; see 'mote %s'", is_vm ? "VM" : kind, text,
                plural);
    return json_incref(found);
}
