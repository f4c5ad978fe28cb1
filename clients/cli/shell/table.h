// Aligned columns on standard output. A zeroed table is empty and ready.
#ifndef MOTE_CLI_SHELL_TABLE_H
#define MOTE_CLI_SHELL_TABLE_H

#include <jansson.h>

struct table {
    json_t *rows;
};

// Starts a row. `cells` are its first cells with tabs between them, as for a heading, or NULL.
void table_row(struct table *table, const char *cells);

// Adds a cell to the row. Whatever it holds, it stays one harmless cell.
void table_cell(struct table *table, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Prints the table and leaves it empty.
void table_print(struct table *table);

#endif
