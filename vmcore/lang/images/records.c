#include "lang/images/records.h"

#include <string.h>

#include "lang/blank.h"

enum {
    WRITTEN_DATA_SIZE = 32,
    LEAST_RECORD_LENGTH = 10,
};

static const char hex_digits[] = "0123456789ABCDEFabcdef";

static struct span trimmed(const char *line) {
    const char *end = line = blank_skip(line);
    for (const char *word = line; *word && *word != '\n'; word = blank_skip(end))
        end = word + blank_distance(word, "");
    return (struct span){line, (size_t)(end - line)};
}

static bool has_mark(const struct record_syntax *syntax, struct span line) {
    return span_is_any_case((struct span){line.start, 1}, (const char[]){syntax->mark, 0});
}

bool records_recognise(const struct record_syntax *syntax, const struct source *source) {
    struct span line = trimmed(source->text + strspn(source->text, " \t\n"));
    return line.length >= LEAST_RECORD_LENGTH && has_mark(syntax, line) &&
           strspn(line.start + 1, hex_digits) == line.length - 1;
}

static uint8_t byte_at(const char *digits) {
    return (uint8_t)(digit_value(digits[0]) << 4 | digit_value(digits[1]));
}

static bool parse(struct build *build, const struct record_syntax *syntax, struct span line,
                  struct record *record) {
    const char *end = line.start + line.length;
    const char *stray = line.start + 1 + strspn(line.start + 1, hex_digits);
    if (stray < end) {
        build_error(build, stray, "expected a hexadecimal digit");
        return false;
    }

    const char *digits = line.start + (syntax->has_type_byte ? 1 : 2);
    record->at = line.start;
    record->size = syntax->uncounted + (end - digits >= 2 ? byte_at(digits) : 0);
    const char *expected_end = digits + 2 * record->size;
    if (end != expected_end) {
        build_error(build, end < expected_end ? end : expected_end,
                    "the record is %s: it should have %td characters, and has %zu",
                    end < expected_end ? "cut short" : "too long", expected_end - line.start,
                    line.length);
        return false;
    }

    uint8_t sum = 0, checksum = byte_at(end - 2);
    for (size_t i = 0; i < record->size; i++) {
        record->bytes[i] = byte_at(digits + 2 * i);
        sum += record->bytes[i];
    }
    if (sum != syntax->sum)
        build_error(build, end - 2, "wrong checksum: the record says %02X, but its bytes give %02X",
                    checksum, (uint8_t)(checksum + syntax->sum - sum));
    return sum == syntax->sum;
}

void records_read(struct build *build, const struct record_syntax *syntax,
                  const struct source *source) {
    struct record_reader reader = {build};
    bool last_was_read = true;
    for (size_t i = 0; i < source->line_count; i++) {
        struct span line = trimmed(source->lines[i]);
        build_tick(build);
        if (line.length == 0)
            continue;
        if (reader.ended) {
            build_error(build, line.start, "there is more after the end record");
            return;
        }
        if (!has_mark(syntax, line)) {
            build_error(build, line.start, "this is not %s: a record starts with '%c'",
                        syntax->title, syntax->mark);
            return;
        }

        struct record record;
        reader.may_end = false;
        last_was_read = parse(build, syntax, line, &record);
        if (last_was_read)
            syntax->take(&reader, &record);
    }

    const char *end = source->text + source->size;
    if (last_was_read && !reader.ended && !reader.may_end)
        build_error(build, end, "the file is cut short: it has no end record (%s)",
                    syntax->end_record);
    else if (reader.data_records == 0 && build->error_count == 0)
        build_error(build, end, "the file has no data records");
}

uint32_t record_number(const struct record *record, size_t offset, size_t size) {
    uint32_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | record->bytes[offset + i];
    return value;
}

void record_set_entry(struct build *build, const struct record *record, uint32_t address) {
    if (address >= build->isa->spaces[build->program.code_space].size) {
        build_error(build, record->at, "the start address 0x%04X is outside the machine's memory",
                    address);
    } else if (!build->has_entry) {
        build->has_entry = true;
        build->program.entry = (uint16_t)address;
    }
}

void record_write(const struct record_syntax *syntax, uint8_t type, uint16_t address,
                  const uint8_t *data, size_t size, struct buffer *out) {
    uint8_t head[] = {0, (uint8_t)(address >> 8), (uint8_t)address, type};
    size_t head_size = syntax->has_type_byte ? sizeof head : sizeof head - 1;
    head[0] = (uint8_t)(head_size + size + 1 - syntax->uncounted);

    buffer_append(out, &syntax->mark, 1);
    if (!syntax->has_type_byte)
        buffer_printf(out, "%u", type);
    uint8_t sum = 0;
    for (size_t i = 0; i < head_size + size; i++) {
        uint8_t byte = i < head_size ? head[i] : data[i - head_size];
        buffer_printf(out, "%02X", byte);
        sum += byte;
    }
    buffer_printf(out, "%02X\n", (uint8_t)(syntax->sum - sum));
}

void records_write_data(const struct record_syntax *syntax, const struct program *program,
                        struct buffer *out) {
    for (size_t i = 0; i < program->segment_count; i++) {
        const struct program_segment *segment = &program->segments[i];
        for (uint32_t done = 0; done < segment->size; done += WRITTEN_DATA_SIZE) {
            uint32_t left = segment->size - done;
            record_write(syntax, syntax->data_type, (uint16_t)(segment->address + done),
                         segment->data + done, left < WRITTEN_DATA_SIZE ? left : WRITTEN_DATA_SIZE,
                         out);
        }
    }
}
