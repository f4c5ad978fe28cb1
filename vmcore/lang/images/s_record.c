// Motorola S-records. After its type, a record is a count, an address, data and a checksum.
#include "lang/images/records.h"

enum record_role {
    UNKNOWN,
    HEADER,
    DATA,
    COUNT,
    END,
};

enum {
    DATA_TYPE = 1,
    END_TYPE = 9,
};

static const struct {
    enum record_role role;
    uint8_t address_size;
} types[16] = {
    {HEADER, 2}, {DATA, 2},  {DATA, 3}, {DATA, 4}, {UNKNOWN},
    {COUNT, 2},  {COUNT, 3}, {END, 4},  {END, 3},  {END, 2},
};

static void take(struct record_reader *reader, const struct record *record) {
    struct build *build = reader->build;
    int type = digit_value(record->at[1]);
    size_t data_offset = 1 + types[type].address_size;
    if (record->size <= data_offset) {
        build_error(build, record->at, "the record is too short to hold its address");
        return;
    }

    uint32_t address = record_number(record, 1, types[type].address_size);
    switch (types[type].role) {
    case UNKNOWN: build_error(build, record->at, "unknown record type S%X", type); break;
    case HEADER: break;
    case DATA:
        reader->data_records++;
        build_emit(build, record->at, 0, address, record->bytes + data_offset,
                   record->size - data_offset - 1);
        break;
    case COUNT:
        reader->may_end = true;
        if (address != reader->data_records && build->error_count == 0)
            build_error(build, record->at, "there should be %u data records, and there are %u",
                        address, reader->data_records);
        break;
    case END:
        // Tools write 0 when they have no entry to name.
        reader->ended = true;
        if (address != 0)
            record_set_entry(build, record, address);
        break;
    }
}

static const struct record_syntax syntax = {
    .title = "an S-record",
    .mark = 'S',
    .data_type = DATA_TYPE,
    .uncounted = 1,
    .sum = 0xFF,
    .end_record = "S9030000FC",
    .take = take,
};

static bool recognise(const struct source *source) {
    return records_recognise(&syntax, source);
}

static void read_records(struct build *build, const struct source *source) {
    records_read(build, &syntax, source);
}

static const char *write_records(const struct program *program, struct buffer *out) {
    bool usual_entry = program->entry == image_lowest_code(program);
    if (!image_has_one_space(program))
        return NEEDS_TWO_SPACES;
    if (!usual_entry && program->entry == 0)
        return "S-records cannot name address 0 as the entry";
    records_write_data(&syntax, program, out);
    record_write(&syntax, END_TYPE, usual_entry ? 0 : program->entry, NULL, 0, out);
    return NULL;
}

const struct image_format s_record_format = {
    .title = "an S-record file",
    .extensions = (const char *const[]){".s19", ".s28", ".s37", ".srec", ".mot", NULL},
    .usual_machine = "cflea",
    .read_text = read_records,
    .recognise = recognise,
    .write = write_records,
};
