// What Intel HEX and S-records share: lines of hexadecimal bytes with a count and a checksum.
#ifndef MOTE_LANG_IMAGES_RECORDS_H
#define MOTE_LANG_IMAGES_RECORDS_H

#include "lang/images/formats.h"

enum {
    RECORD_MAX_SIZE = 260
};

struct record {
    const char *at;
    uint8_t bytes[RECORD_MAX_SIZE]; // from the count to the checksum
    size_t size;
};

struct record_reader {
    struct build *build;
    uint32_t base; // added to each address
    uint32_t data_records;
    bool may_end; // the last record shows that nothing is missing
    bool ended;
};

struct record_syntax {
    const char *title;
    char mark;
    bool has_type_byte; // after the address; otherwise the type is a digit after the mark
    uint8_t data_type;
    size_t uncounted; // the bytes that the count leaves out
    uint8_t sum;      // of all of a record's bytes
    const char *end_record;

    // Takes a record whose count and checksum are right.
    void (*take)(struct record_reader *reader, const struct record *record);
};

bool records_recognise(const struct record_syntax *syntax, const struct source *source);
void records_read(struct build *build, const struct record_syntax *syntax,
                  const struct source *source);

// A big-endian number within the record.
uint32_t record_number(const struct record *record, size_t offset, size_t size);

// Makes `address` the program's entry, unless an earlier file has named one.
void record_set_entry(struct build *build, const struct record *record, uint32_t address);

void record_write(const struct record_syntax *syntax, uint8_t type, uint16_t address,
                  const uint8_t *data, size_t size, struct buffer *out);

// Appends a record for each piece of the program's bytes.
void records_write_data(const struct record_syntax *syntax, const struct program *program,
                        struct buffer *out);

#endif
