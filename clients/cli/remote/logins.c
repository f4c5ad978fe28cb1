#include "cli/remote/logins.h"

#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"

enum {
    LOGINS_VERSION = 1
};

static bool append_path(struct buffer *out, bool create) {
    return file_user_path(out, "XDG_CONFIG_HOME", ".config", "logins.json", create);
}

// The parser's own message is left out, since it may quote a token.
static json_t *parse(const char *path, const char *text) {
    json_error_t error = {.line = 1};
    json_auto_t *file = json_loads(text, 0, &error);
    json_t *logins = json_object_get(file, "logins");
    if (field_number(file, "version") > LOGINS_VERSION)
        fail("%s is from a newer version of Mote", path);
    else if (!json_is_object(logins))
        fail("%s:%d: the file is damaged; mend or remove it", path, file ? 1 : error.line);
    else
        return json_incref(logins);
    return NULL;
}

json_t *logins_read(void) {
    struct buffer path = {0};
    struct buffer text = {0};
    json_t *logins = NULL;
    if (!append_path(&path, false) || !file_is_regular(buffer_text(&path)))
        logins = json_object();
    else if (file_read_text(buffer_text(&path), &text))
        logins = parse(buffer_text(&path), buffer_text(&text));
    buffer_free(&path);
    buffer_free(&text);
    return logins;
}

bool logins_set(const struct address *address, json_t *login) {
    json_auto_t *logins = logins_read();
    if (!logins) {
        json_decref(login);
        return false;
    }
    if (login)
        json_object_set_new(logins, address->url, login);
    else
        json_object_del(logins, address->url);

    json_auto_t *file = json_pack("{s:i, s:O}", "version", LOGINS_VERSION, "logins", logins);
    struct buffer path = {0};
    struct buffer text = {0};
    value_write(file, &text);
    buffer_append_text(&text, "\n");
    bool saved = text.failed ? fail("out of memory")
                             : append_path(&path, true) && file_write(buffer_text(&path), text.data,
                                                                      text.size, FILE_PRIVATE);
    buffer_free(&path);
    buffer_free(&text);
    return saved;
}
