// Intel HEX. A record is a count, a 16-bit address, a type, data and a checksum.
#include "lang/images/records.h"

enum record_type {
    DATA,
    END,
    SEGMENT_BASE,
    SEGMENT_START,
    LINEAR_BASE,
    LINEAR_START,
    TYPE_COUNT,
};

enum {
    ADDRESS_OFFSET = 1,
    TYPE_OFFSET = 3,
    DATA_OFFSET = 4,
    PARAGRAPH_SIZE = 16,
};

static const uint8_t data_sizes[TYPE_COUNT] = {
    [SEGMENT_BASE] = 2, [SEGMENT_START] = 4, [LINEAR_BASE] = 2, [LINEAR_START] = 4};

static void take(struct record_reader *reader, const struct record *record) {
    struct build *build = reader->build;
    uint8_t size = record->bytes[0], type = record->bytes[TYPE_OFFSET];
    uint32_t address = record_number(record, ADDRESS_OFFSET, 2);
    if (type >= TYPE_COUNT) {
        build_error(build, record->at, "unknown record type %02X", type);
        return;
    }
    if (type != DATA && size != data_sizes[type]) {
        build_error(build, record->at, "a record of type %02X has %u bytes of data, not %u", type,
                    data_sizes[type], size);
        return;
    }

    uint32_t value = record_number(record, DATA_OFFSET, data_sizes[type]);
    switch (type) {
    case DATA:
        reader->data_records++;
        build_emit(build, record->at, 0, reader->base + address, record->bytes + DATA_OFFSET, size);
        break;
    case END:
        // The 8-bit form of the format keeps the start address here.
        reader->ended = true;
        if (address != 0)
            record_set_entry(build, record, address);
        break;
    case SEGMENT_BASE: reader->base = value * PARAGRAPH_SIZE; break;
    case LINEAR_BASE: reader->base = value << 16; break;
    case SEGMENT_START:
        record_set_entry(build, record, (value >> 16) * PARAGRAPH_SIZE + (value & UINT16_MAX));
        break;
    default: record_set_entry(build, record, value); break;
    }
}

static const struct record_syntax syntax = {
    .title = "Intel HEX",
    .mark = ':',
    .has_type_byte = true,
    .data_type = DATA,
    .uncounted = DATA_OFFSET + 1,
    .sum = 0,
    .end_record = ":00000001FF",
    .take = take,
};

static bool recognise(const struct source *source) {
    return records_recognise(&syntax, source);
}

static void read_hex(struct build *build, const struct source *source) {
    records_read(build, &syntax, source);
}

static const char *write_hex(const struct program *program, struct buffer *out) {
    if (!image_has_one_space(program))
        return NEEDS_TWO_SPACES;
    records_write_data(&syntax, program, out);
    if (program->entry != image_lowest_code(program)) {
        uint8_t start[] = {0, 0, (uint8_t)(program->entry >> 8), (uint8_t)program->entry};
        record_write(&syntax, LINEAR_START, 0, start, sizeof start, out);
    }
    record_write(&syntax, END, 0, NULL, 0, out);
    return NULL;
}

const struct image_format intel_hex_format = {
    .title = "an Intel HEX file",
    .extensions = (const char *const[]){".hex", ".ihx", NULL},
    .usual_machine = "cflea",
    .read_text = read_hex,
    .recognise = recognise,
    .write = write_hex,
};
