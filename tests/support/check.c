#include "support/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void check_contains(const char *text, const char *part, const char *file, int line) {
    if (text && strstr(text, part))
        return;
    print_error("\"%s\" is not in \"%s\"\n", part, text ? text : "(null)");
    _fail(file, line);
}

const char *public_vectors(void) {
    const char *folder = getenv("MOTE_PUBLIC_VECTORS");
    if (!folder)
        folder = "../shared/vectors/public";
    if (access(folder, R_OK) != 0)
        skip();
    return folder;
}

static struct buffer read_path(const char *path) {
    struct buffer contents = {0};
    FILE *file = fopen(path, "rb");
    if (!file) {
        fail_msg("cannot read %s", path);
        return contents;
    }
    char chunk[4096];
    size_t size;
    do {
        size = fread(chunk, 1, sizeof chunk, file);
        buffer_append(&contents, chunk, size);
    } while (size > 0);
    fclose(file);
    return contents;
}

struct buffer read_file(const char *format, ...) {
    char path[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    return read_path(path);
}

static json_t *parse(const char *text, size_t size) {
    json_error_t error;
    json_t *value = json_loadb(text, size, 0, &error);
    if (!value)
        fail_msg("%s", error.text);
    return value;
}

json_t *read_json(const char *format, ...) {
    char path[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);

    struct buffer contents = read_path(path);
    json_t *value;
    if (strstr(path, ".jsonl")) {
        value = json_array();
        for (const char *line = buffer_text(&contents); *line; line += strspn(line, "\n")) {
            size_t length = strcspn(line, "\n");
            json_array_append_new(value, parse(line, length));
            line += length;
        }
    } else {
        value = parse(buffer_text(&contents), contents.size);
    }
    buffer_free(&contents);
    return value;
}

struct buffer from_hex(const char *hex) {
    struct buffer bytes = {0};
    for (hex += strspn(hex, " "); hex[0] && hex[1]; hex += 2 + strspn(hex + 2, " ")) {
        char pair[] = {hex[0], hex[1], 0};
        buffer_append_le(&bytes, strtoul(pair, NULL, 16), 1);
    }
    return bytes;
}

// SplitMix64.
uint32_t random_below(uint64_t *seed, uint64_t limit) {
    uint64_t mixed = *seed += 0x9E3779B97F4A7C15;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB;
    return (uint32_t)((mixed ^ mixed >> 31) % limit);
}
