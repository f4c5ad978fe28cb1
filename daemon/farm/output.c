#include "farm/output.h"

#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

#include "farm/diff.h"
#include "lang/decode.h"
#include "schema/value.h"

// The sum, over the lines that are tried, of a line's length times its pattern's.
#define MAX_MATCHING_WORK (UINT64_C(1) << 28)

#define ANY_LINES "..."

// Ends every line, the last too, with an LF. A text that ran out of memory makes `out` fail too.
static void append_lines(struct buffer *out, const struct buffer *text) {
    out->failed |= text->failed;
    for (size_t i = 0; i < text->size; i++) {
        if (text->data[i] != '\r')
            buffer_append(out, &text->data[i], 1);
        else if (text->data[i + 1] != '\n')
            buffer_append_text(out, "\n");
    }
    if (out->size > 0 && out->data[out->size - 1] != '\n')
        buffer_append_text(out, "\n");
}

// Where a byte of what append_lines made of `text` came from.
static size_t offset_in_original(const struct buffer *text, size_t offset) {
    size_t at = 0;
    for (; at < text->size && offset > 0; at++)
        offset -= text->data[at] != '\r' || text->data[at + 1] != '\n';
    return at;
}

static bool are_equal(const struct buffer *a, const struct buffer *b) {
    if (a->failed || b->failed)
        value_count_shortage();
    return !a->failed && !b->failed && a->size == b->size && diff_common_size(a, b) == a->size;
}

static size_t line_number(const struct buffer *text, size_t offset) {
    size_t number = 1;
    for (size_t i = 0; i < offset; i++)
        number += buffer_text(text)[i] == '\n';
    return number;
}

static void describe(const struct buffer *output, const struct buffer *expected,
                     struct mismatch *mismatch) {
    mismatch->offset = diff_common_size(output, expected);
    snprintf(mismatch->message, sizeof mismatch->message, "the output %s at line %zu",
             mismatch->offset == output->size ? "ends early," : "differs",
             line_number(output, mismatch->offset));
    diff_append(&mismatch->diff, expected, output);
}

bool output_equals(const struct buffer *output, const struct buffer *expected, bool exact,
                   struct mismatch *mismatch) {
    if (are_equal(output, expected))
        return true;
    struct buffer decoded = {0};
    struct decoding decoding = decode_text(expected->data, expected->size, &decoded);
    if (exact || decoding.problem || decoding.cut) {
        buffer_free(&decoded);
        describe(output, expected, mismatch);
        return false;
    }

    // A guest may print in the very code page that the file was saved in.
    struct buffer found = {0};
    struct buffer wanted = {0};
    struct buffer undecoded = {0};
    append_lines(&found, output);
    append_lines(&wanted, &decoded);
    append_lines(&undecoded, expected);
    bool equal = are_equal(&found, &wanted) || are_equal(&found, &undecoded);
    if (!equal) {
        bool is_closer = diff_common_size(&found, &undecoded) > diff_common_size(&found, &wanted);
        describe(&found, is_closer ? &undecoded : &wanted, mismatch);
        mismatch->offset = offset_in_original(output, mismatch->offset);
    }
    buffer_free(&decoded);
    buffer_free(&found);
    buffer_free(&wanted);
    buffer_free(&undecoded);
    return equal;
}

// Two texts whose lines each end with a NUL, and a place in each.
struct matcher {
    struct buffer pattern;
    struct buffer text;
    size_t pattern_at;
    size_t text_at;
    uint64_t work;

    // Where the attempt that got furthest in the pattern first failed.
    size_t blamed_pattern;
    size_t blamed_text;
};

// A NUL in the text becomes DEL, which a wildcard matches just as well.
static void split_lines(struct buffer *out, const struct buffer *text) {
    append_lines(out, text);
    for (size_t i = 0; i < out->size; i++) {
        if (out->data[i] == '\0')
            out->data[i] = '\x7F';
        else if (out->data[i] == '\n')
            out->data[i] = '\0';
    }
}

static const char *line_at(const struct buffer *lines, size_t at) {
    return at < lines->size ? (const char *)lines->data + at : NULL;
}

static size_t after_line(const struct buffer *lines, size_t at) {
    return at + strlen(line_at(lines, at)) + 1;
}

// Moves on by a line in both if those match. If not, notes how far the pattern got.
static bool take_line(struct matcher *matcher) {
    const char *pattern = line_at(&matcher->pattern, matcher->pattern_at);
    const char *line = line_at(&matcher->text, matcher->text_at);
    if (pattern && line) {
        matcher->work += (strlen(pattern) + 1) * (strlen(line) + 1);
        if (matcher->work <= MAX_MATCHING_WORK && fnmatch(pattern, line, 0) == 0) {
            matcher->pattern_at = after_line(&matcher->pattern, matcher->pattern_at);
            matcher->text_at = after_line(&matcher->text, matcher->text_at);
            return true;
        }
    }
    if (matcher->pattern_at > matcher->blamed_pattern) {
        matcher->blamed_pattern = matcher->pattern_at;
        matcher->blamed_text = matcher->text_at;
    }
    return false;
}

// After a mismatch the latest "..." takes one more line, and the rest is tried again. An earlier
// one never needs to.
static bool match(struct matcher *matcher) {
    size_t after_gap = 0;
    size_t gap_end = 0;
    while (matcher->pattern_at < matcher->pattern.size || matcher->text_at < matcher->text.size) {
        const char *pattern = line_at(&matcher->pattern, matcher->pattern_at);
        if (pattern && strcmp(pattern, ANY_LINES) == 0) {
            after_gap = matcher->pattern_at += sizeof ANY_LINES;
            gap_end = matcher->text_at;
        } else if (!take_line(matcher)) {
            if (!after_gap || gap_end == matcher->text.size || matcher->work > MAX_MATCHING_WORK)
                return false;
            matcher->pattern_at = after_gap;
            matcher->text_at = gap_end = after_line(&matcher->text, gap_end);
        }
    }
    return true;
}

static void describe_lines(const struct matcher *matcher, struct mismatch *mismatch) {
    const char *pattern = line_at(&matcher->pattern, matcher->blamed_pattern);
    const char *line = line_at(&matcher->text, matcher->blamed_text);
    size_t number = 1;
    for (size_t i = 0; i < matcher->blamed_text; i++)
        number += matcher->text.data[i] == '\0';
    snprintf(mismatch->message, sizeof mismatch->message,
             matcher->work > MAX_MATCHING_WORK
                 ? "the pattern takes too long to match from line %zu; make it simpler"
                 : "the output does not match the pattern from line %zu",
             number);
    if (pattern)
        diff_append_line(&mismatch->diff, '-', pattern, strlen(pattern));
    if (line)
        diff_append_line(&mismatch->diff, '+', line, strlen(line));
}

bool output_matches(const struct buffer *output, const char *pattern, struct mismatch *mismatch) {
    struct matcher matcher = {0};
    struct buffer text = {0};
    buffer_append_text(&text, pattern);
    split_lines(&matcher.pattern, &text);
    split_lines(&matcher.text, output);
    bool ran_short = matcher.pattern.failed || matcher.text.failed;
    bool matches = !ran_short && match(&matcher);
    if (ran_short)
        value_count_shortage();
    if (!matches) {
        describe_lines(&matcher, mismatch);
        mismatch->offset = offset_in_original(output, matcher.blamed_text);
    }
    buffer_free(&text);
    buffer_free(&matcher.pattern);
    buffer_free(&matcher.text);
    return matches;
}
