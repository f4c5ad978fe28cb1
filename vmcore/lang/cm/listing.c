#include "lang/cm/listing.h"

enum {
    ADDRESS_COLUMN = 5,
    CODE_COLUMN = 10,
    LABEL_COLUMN = 24,
    MNEMONIC_COLUMN = 38,
    OPERAND_COLUMN = 48,
    COMMENT_COLUMN = 59,
    DATA_BYTES_IN_ROW = 4,
};

struct row {
    struct build *build;
    size_t width;
};

// A field that comes after an overlong one is a blank away from it.
static void put(struct row *row, size_t column, struct span text) {
    if (text.length == 0)
        return;
    size_t blanks = row->width < column ? column - row->width : row->width > 0;
    build_list(row->build, "%*s%.*s", (int)blanks, "", SPAN(text));
    row->width += blanks + text.length;
}

static void put_hex(struct row *row, size_t column, int digits, uint32_t value) {
    struct isa_text text = {0};
    isa_printf(&text, digits == 4 ? "%04X" : "%02X", value);
    put(row, column, span_of(text.chars));
}

// An instruction's operand is one group of digits; data goes byte by byte.
static void put_code(struct row *row, const struct assembler *as, uint32_t offset) {
    put_hex(row, ADDRESS_COLUMN, 4, as->line->address + offset);
    for (uint32_t i = offset; i < as->line->size; i++) {
        if (as->line_is_code && i > 1) {
            build_list(row->build, "%02X", as->bytes[i]);
            row->width += 2;
        } else if (i < offset + DATA_BYTES_IN_ROW) {
            put_hex(row, CODE_COLUMN, 2, as->bytes[i]);
        } else {
            break;
        }
    }
}

void cm_list_heading(struct assembler *as) {
    build_list(as->build,
               "Line Addr Machine Code  Label         Assembly Code        Comments\n\n");
}

void cm_list_line(struct assembler *as, uint32_t number, const struct cm_fields *fields) {
    struct row row = {as->build};
    struct isa_text text = {0};
    isa_printf(&text, "%u", number);
    put(&row, 0, span_of(text.chars));
    put_code(&row, as, 0);
    put(&row, LABEL_COLUMN, fields->label);
    put(&row, MNEMONIC_COLUMN, fields->mnemonic);
    put(&row, OPERAND_COLUMN, fields->operand);
    bool only_comment = fields->label.length == 0 && fields->mnemonic.length == 0;
    put(&row, only_comment ? LABEL_COLUMN : COMMENT_COLUMN, fields->comment);
    build_list(as->build, "\n");

    for (uint32_t offset = DATA_BYTES_IN_ROW; !as->line_is_code && offset < as->line->size;
         offset += DATA_BYTES_IN_ROW) {
        put_code(&(struct row){as->build}, as, offset);
        build_list(as->build, "\n");
    }
}

void cm_list_labels(const struct assembler *as) {
    if (as->symbol_count > 0)
        build_list(as->build, "\n%-*s Addr\n", LABEL_COLUMN - 1, "Label");
    for (size_t i = 0; i < as->symbol_count; i++)
        build_list(as->build, "%-*.*s %04X\n", LABEL_COLUMN - 1, SPAN(as->symbol_list[i]->name),
                   (unsigned)as->symbol_list[i]->value);
}
