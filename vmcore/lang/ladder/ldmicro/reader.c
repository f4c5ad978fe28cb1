// Reads a .ld file into settings and a tree of elements.
#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "lang/blank.h"
#include "lang/ladder/ldmicro/compiler.h"

enum {
    MAX_DEPTH = 32 // of groups within groups
};

const struct ld_kind ld_rung = {"RUNG"};
const struct ld_kind ld_series = {"SERIES"};
const struct ld_kind ld_parallel = {"PARALLEL"};

static const struct ld_kind kinds[] = {
#define X(keyword, fields, style, generator, parameter, sign, help) \
    {keyword, fields, LD_##style, ld_##generator, parameter, sign},
    LD_ELEMENTS(X)
#undef X
};

struct reader {
    struct ld *ld;
    const struct source *source;
    size_t next_line;
    size_t rung_number;

    // The line that is being read. The keyword is empty at the end of the file.
    struct span line;
    struct span keyword;
    struct span *fields;
    size_t field_count;
};

bool ld_is_number(struct span text) {
    return isdigit((uint8_t)*text.start) || (*text.start && strchr("+-'", *text.start));
}

// Format 0.2 adds 0x, 0o and 0b.
static bool parse_number(struct span text, int64_t *value, int *base) {
    const char *at = text.start;
    const char *end = at + text.length;
    *base = 10;
    if (text.length == 3 && at[0] == '\'' && at[2] == '\'') {
        *value = (uint8_t)at[1];
        return true;
    }
    bool negative = *at == '-';
    at += negative || *at == '+';
    if (end - at > 2 && at[0] == '0' && strchr("xob", tolower((uint8_t)at[1]))) {
        int prefix = tolower((uint8_t)at[1]);
        *base = prefix == 'x' ? 16 : prefix == 'o' ? 8 : 2;
        at += 2;
    }
    if (at >= end)
        return false;
    for (*value = 0; at < end; at++) {
        if (digit_value(*at) >= *base || *value > INT64_MAX / NOT_A_DIGIT - 1)
            return false;
        *value = *value * *base + digit_value(*at);
    }
    *value = negative ? -*value : *value;
    return true;
}

int64_t ld_number(struct ld *ld, struct span text, const char *what, int64_t min, int64_t max) {
    int64_t value;
    int base;
    if (parse_number(text, &value, &base) && value >= min && value <= max)
        return value;
    build_error(ld->build, text.start,
                "%s must be a number from %" PRId64 " to %" PRId64 ", not '%.*s'", what, min, max,
                SPAN(text));
    return min;
}

// A number in hexadecimal, octal or binary is a pattern of bits, so it may go up to 0xFFFF.
int16_t ld_word(struct ld *ld, struct span text) {
    int64_t value;
    int base;
    bool is_pattern = parse_number(text, &value, &base) && base != 10;
    return (int16_t)ld_number(ld, text, "a value", INT16_MIN, is_pattern ? UINT16_MAX : INT16_MAX);
}

bool ld_flag(struct ld *ld, const struct ld_element *element, size_t field) {
    return field < element->field_count && ld_number(ld, element->fields[field], "a flag", 0, 1);
}

static struct span read_field(const char **at) {
    *at = blank_skip(*at);
    size_t length = strncmp(*at, "' '", 3) == 0 ? 3 : blank_distance(*at, "");
    *at += length;
    return (struct span){*at - length, length};
}

// Moves to the next line that is neither blank nor a comment.
static void advance(struct reader *reader) {
    reader->keyword.length = 0;
    reader->fields = NULL;
    reader->field_count = 0;
    while (reader->keyword.length == 0 && reader->next_line < reader->source->line_count) {
        const char *at = reader->source->lines[reader->next_line++];
        struct span first = read_field(&at);
        if (first.length == 0 || *first.start == ';')
            continue;
        reader->keyword = reader->line = first;
        for (struct span field; (field = read_field(&at)).length > 0;) {
            *BUILD_PUSH(reader->ld->build, reader->fields, reader->field_count) = field;
            reader->line.length = (size_t)(at - first.start);
        }
    }
}

static bool at_end(const struct reader *reader) {
    return reader->keyword.length == 0;
}

static bool at_keyword(const struct reader *reader, const char *keyword) {
    return span_is(reader->keyword, keyword);
}

static void read_pin(struct reader *reader) {
    struct ld *ld = reader->ld;
    if (reader->field_count < 2 || !span_is(reader->fields[0], "at")) {
        build_error(ld->build, reader->line.start, "expected 'NAME at PIN'");
        return;
    }
    int64_t pin = ld_number(ld, reader->fields[1], "a pin", 0, INT16_MAX);
    *BUILD_PUSH(ld->build, ld->pins, ld->pin_count) = (struct ld_declaration){reader->keyword, pin};
}

static void read_size(struct reader *reader) {
    struct ld *ld = reader->ld;
    if (reader->field_count < 2 || !span_is(reader->fields[0], "bytes"))
        return;
    struct ld_declaration *size = build_alloc(ld->build, sizeof *size);
    size->name = reader->fields[1];
    size->number = ld_number(ld, reader->keyword, "a size", 0, INT16_MAX);
    names_put(ld->build, &ld->sizes, size->name, size);
}

// Lists other than these two are about the processor's hardware, and are passed over.
static void read_list(struct reader *reader) {
    struct span heading = reader->line;
    bool pins = at_keyword(reader, "IO");
    bool sizes = at_keyword(reader, "VAR");
    for (advance(reader); !at_keyword(reader, "END"); advance(reader)) {
        if (at_end(reader) || at_keyword(reader, "PROGRAM")) {
            build_error(reader->ld->build, heading.start, "this %.*s has no END", SPAN(heading));
            return;
        }
        if (pins)
            read_pin(reader);
        else if (sizes)
            read_size(reader);
    }
}

static struct span after(struct span text, const char *prefix) {
    return (struct span){text.start + strlen(prefix), text.length - strlen(prefix)};
}

// False if no program follows.
static bool read_header(struct reader *reader) {
    struct ld *ld = reader->ld;
    advance(reader);
    if (!span_starts_with(reader->keyword, "LDmicro")) {
        build_error(ld->build, reader->keyword.length ? reader->line.start : NULL,
                    "this is not an LDmicro file, which starts with a line such as 'LDmicro0.1'");
        return false;
    }
    const char *first_line = reader->line.start;
    ld->first_format = at_keyword(reader, "LDmicro0.1");
    ld->cycle_us = LADDER_DEFAULT_CYCLE_US;

    while (!at_keyword(reader, "PROGRAM")) {
        if (at_end(reader) || at_keyword(reader, "RUNG")) {
            build_error(ld->build, at_end(reader) ? first_line : reader->line.start,
                        "a line 'PROGRAM' must come before the rungs");
            return false;
        }
        if (span_starts_with(reader->keyword, "CYCLE="))
            ld->cycle_us = ld_number(ld, after(reader->keyword, "CYCLE="),
                                     "the cycle time in microseconds", 1, INT32_MAX);
        else if (span_starts_with(reader->keyword, "MICRO="))
            ld->processor = after(reader->line, "MICRO=");
        else if (reader->field_count == 1 && span_is(reader->fields[0], "LIST"))
            read_list(reader);
        if (!at_keyword(reader, "PROGRAM"))
            advance(reader);
    }
    ld->program_line = reader->line.start;
    advance(reader);
    return true;
}

static struct ld_element *new_element(struct reader *reader, const struct ld_kind *kind) {
    struct ld_element *element = build_alloc(reader->ld->build, sizeof *element);
    *element = (struct ld_element){kind, reader->line, reader->fields, reader->field_count};
    return element;
}

static size_t count_words(const char *text) {
    size_t count = 0;
    while (read_field(&text).length > 0)
        count++;
    return count;
}

static const struct ld_kind *find_kind(struct reader *reader) {
    struct build *build = reader->ld->build;
    for (const struct ld_kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        if (!at_keyword(reader, kind->keyword))
            continue;
        if (reader->field_count >= count_words(kind->fields))
            return kind;
        build_error(build, reader->line.start, "expected '%s %s'", kind->keyword, kind->fields);
        return NULL;
    }

    struct spelling spelling = {reader->keyword};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        spelling_consider(&spelling, span_of(kinds[i].keyword));
    build_error(build, reader->line.start, "rung %zu: the element '%.*s' is not supported%s",
                reader->rung_number, SPAN(reader->keyword), spelling_hint(build, &spelling));
    return NULL;
}

// The table that an element's name goes in, so that a RES on any rung can find it. NULL if none.
static struct names *resettable_names(struct ld *ld, ld_generator *generate) {
    if (generate == ld_counter || generate == ld_circular)
        return &ld->counters;
    bool times = generate == ld_on_delay || generate == ld_off_delay || generate == ld_retentive ||
                 generate == ld_cyclic;
    return times ? &ld->timers : NULL;
}

static struct ld_element *read_leaf(struct reader *reader) {
    struct ld *ld = reader->ld;
    const struct ld_kind *kind = find_kind(reader);
    struct ld_element *element = kind ? new_element(reader, kind) : NULL;
    struct names *names = kind ? resettable_names(ld, kind->generate) : NULL;
    if (names && element->fields && !names_get(names, element->fields[0]))
        names_put(ld->build, names, element->fields[0], element);
    advance(reader);
    return element;
}

static bool at_rung_end(const struct reader *reader) {
    return at_end(reader) || at_keyword(reader, "RUNG");
}

// Gives NULL for a group without an END. Only the innermost such group is reported.
static struct ld_element *read_group(struct reader *reader, const struct ld_kind *kind, int depth) {
    struct build *build = reader->ld->build;
    if (depth > MAX_DEPTH) {
        build_error(build, reader->line.start, "groups may be nested %d deep at most", MAX_DEPTH);
        while (!at_rung_end(reader))
            advance(reader);
        return NULL;
    }

    struct ld_element *group = new_element(reader, kind);
    struct ld_element **tail = &group->members;
    for (advance(reader); !at_keyword(reader, "END");) {
        if (at_rung_end(reader)) {
            build_error(build, group->line.start, "this %s has no END", kind->keyword);
            return NULL;
        }
        if (at_keyword(reader, "SERIES") || at_keyword(reader, "PARALLEL")) {
            *tail = read_group(reader, at_keyword(reader, "SERIES") ? &ld_series : &ld_parallel,
                               depth + 1);
            if (!*tail)
                return NULL;
        } else {
            *tail = read_leaf(reader);
        }
        if (*tail)
            tail = &(*tail)->next;
    }
    group->end = reader->line.start;
    advance(reader);
    return group;
}

void ld_read(struct ld *ld, const struct source *source) {
    struct reader reader = {ld, source};
    if (!read_header(&reader))
        return;

    struct ld_element **tail = &ld->rungs;
    while (!at_end(&reader)) {
        if (!at_keyword(&reader, "RUNG")) {
            build_error(ld->build, reader.line.start, "expected RUNG, not '%.*s'",
                        SPAN(reader.keyword));
            while (!at_rung_end(&reader))
                advance(&reader);
            continue;
        }
        reader.rung_number++;
        *tail = read_group(&reader, &ld_rung, 0);
        if (*tail) {
            (*tail)->label = build_format(ld->build, "%zu", reader.rung_number);
            tail = &(*tail)->next;
        }
    }
}
