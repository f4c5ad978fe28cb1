#include "cli/shell/table.h"

#include <string.h>

#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/text.h"

enum {
    MAX_COLUMNS = 16,
    GAP = 2,
};

void table_row(struct table *table, const char *cells) {
    if (!table->rows)
        table->rows = json_array();
    json_array_append_new(table->rows, json_array());
    while (cells) {
        size_t length = strcspn(cells, "\t");
        table_cell(table, "%.*s", (int)length, cells);
        cells = cells[length] ? cells + length + 1 : NULL;
    }
}

void table_cell(struct table *table, const char *format, ...) {
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);

    struct buffer safe = {0};
    text_append_safe(&safe, buffer_text(&text), "");
    json_t *row = json_array_get(table->rows, json_array_size(table->rows) - 1);
    if (json_array_size(row) < MAX_COLUMNS)
        json_array_append_new(row, json_string(buffer_text(&safe)));
    buffer_free(&text);
    buffer_free(&safe);
}

static size_t cell_width(const json_t *cell) {
    return text_width(json_string_value(cell), json_string_length(cell));
}

void table_print(struct table *table) {
    size_t widths[MAX_COLUMNS] = {0};
    FOR_EACH (row, table->rows) {
        for (size_t i = 0; i < json_array_size(row); i++) {
            size_t width = cell_width(json_array_get(row, i));
            widths[i] = width > widths[i] ? width : widths[i];
        }
    }
    FOR_EACH (row, table->rows) {
        size_t padding = 0;
        for (size_t i = 0; i < json_array_size(row); i++) {
            const json_t *cell = json_array_get(row, i);
            if (json_string_length(cell) > 0) {
                print("%*s%s", (int)padding, "", json_string_value(cell));
                padding = 0;
            }
            padding += widths[i] - cell_width(cell) + GAP;
        }
        print("\n");
    }
    json_decref(table->rows);
    table->rows = NULL;
}
