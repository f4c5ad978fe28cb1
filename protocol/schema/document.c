#include "schema/document.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <yaml.h>

struct value_line {
    const json_t *value;
    uint32_t line;
};

struct converter {
    struct document *document;
    yaml_document_t yaml;
    const json_t *definitions;
    size_t value_count;
};

static json_t *convert(struct converter *converter, const yaml_node_t *node, uint32_t line,
                       const json_t *schema, int depth);

__attribute__((format(printf, 3, 4))) static json_t *fail(struct document *document, uint32_t line,
                                                          const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(document->error, sizeof document->error, format, arguments);
    va_end(arguments);
    document->error_line = line;
    return NULL;
}

static uint32_t line_of(yaml_mark_t mark) {
    return (uint32_t)mark.line + 1;
}

static bool parse_integer(const char *text, long long *value) {
    static const char *const units[] = {"", "KiB", "MiB", "GiB"};
    char digits[48];
    size_t length = 0;
    for (; *text && length + 1 < sizeof digits; text++)
        if (*text != '_')
            digits[length++] = *text;
    digits[length] = 0;

    char *end;
    errno = 0;
    *value = strtoll(digits, &end, strpbrk(digits, "xX") ? 16 : 10);
    if (*text || errno || end == digits)
        return false;
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if (strcmp(end + (*end == ' '), units[i]) == 0)
            return !__builtin_mul_overflow(*value, 1LL << 10 * i, value);
    return false;
}

static bool is_word(const char *text, const char *first, const char *second, const char *third) {
    return !strcasecmp(text, first) || !strcasecmp(text, second) || !strcasecmp(text, third);
}

// What does not read as the schema's type stays text, for the check to refuse.
static json_t *convert_scalar(const yaml_node_t *node, const json_t *schema) {
    const char *text = (const char *)node->data.scalar.value;
    long long number;
    if (member_is(schema, "type", "integer") && parse_integer(text, &number))
        return json_integer(number);
    if (member_is(schema, "type", "boolean") && is_word(text, "true", "yes", "on"))
        return json_true();
    if (member_is(schema, "type", "boolean") && is_word(text, "false", "no", "off"))
        return json_false();
    if (member_is(schema, "type", "object") && !*text)
        return json_object();
    if (member_is(schema, "type", "array") && !*text)
        return json_array();
    return json_stringn(text, node->data.scalar.length);
}

static json_t *convert_sequence(struct converter *converter, const yaml_node_t *node,
                                const json_t *schema, int depth) {
    json_t *array = json_array();
    const yaml_node_item_t *end = node->data.sequence.items.top;
    for (const yaml_node_item_t *at = node->data.sequence.items.start; at < end; at++) {
        const yaml_node_t *item = yaml_document_get_node(&converter->yaml, *at);
        json_t *value = convert(converter, item, line_of(item->start_mark),
                                json_object_get(schema, "items"), depth);
        if (json_array_append_new(array, value) != 0) {
            json_decref(array);
            return NULL;
        }
    }
    return array;
}

static bool add_pair(struct converter *converter, json_t *object, const yaml_node_pair_t *pair,
                     const json_t *schema, int depth) {
    const yaml_node_t *key = yaml_document_get_node(&converter->yaml, pair->key);
    uint32_t line = line_of(key->start_mark);
    if (key->type != YAML_SCALAR_NODE)
        return fail(converter->document, line, "a name must be plain text");
    const char *name = (const char *)key->data.scalar.value;
    if (json_object_get(object, name))
        return fail(converter->document, line, "'%.60s' is given twice", name);

    json_t *value = convert(converter, yaml_document_get_node(&converter->yaml, pair->value), line,
                            schema_of_member(schema, name), depth);
    return json_object_set_new(object, name, value) == 0;
}

static json_t *convert_mapping(struct converter *converter, const yaml_node_t *node,
                               const json_t *schema, int depth) {
    json_t *object = json_object();
    const yaml_node_pair_t *end = node->data.mapping.pairs.top;
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start; pair < end; pair++) {
        if (!add_pair(converter, object, pair, schema, depth)) {
            json_decref(object);
            return NULL;
        }
    }
    return object;
}

static json_t *convert(struct converter *converter, const yaml_node_t *node, uint32_t line,
                       const json_t *schema, int depth) {
    struct document *document = converter->document;
    if (depth > DOCUMENT_MAX_DEPTH)
        return fail(document, line, "values nest more than %d deep", DOCUMENT_MAX_DEPTH);
    if (++converter->value_count > DOCUMENT_MAX_VALUES)
        return fail(document, line, "there are more than %d values", DOCUMENT_MAX_VALUES);

    schema = schema_resolve(converter->definitions, schema);
    json_t *value;
    switch (node->type) {
    case YAML_SEQUENCE_NODE: value = convert_sequence(converter, node, schema, depth + 1); break;
    case YAML_MAPPING_NODE: value = convert_mapping(converter, node, schema, depth + 1); break;
    default: value = convert_scalar(node, schema); break;
    }
    buffer_append(&document->lines, &(struct value_line){value, line}, sizeof(struct value_line));
    return value;
}

static bool fail_to_parse(struct document *document, const yaml_parser_t *parser,
                          const char *text) {
    if (!parser->problem)
        return false;
    uint32_t line = line_of(parser->problem_mark);
    if (parser->error == YAML_READER_ERROR)
        for (size_t i = 0; i < parser->problem_offset; i++)
            line += text[i] == '\n';
    bool tab = parser->error == YAML_SCANNER_ERROR && *parser->buffer.pointer == '\t';
    return fail(document, line, "this is not valid YAML: %s",
                tab ? "indent with spaces, not tabs" : parser->problem);
}

// libyaml's time grows with the square of the depth, so find that out before it builds a tree.
static bool check_shape(struct document *document, yaml_parser_t *parser, const char *text) {
    int depth = 0;
    int document_count = 0;
    for (;;) {
        yaml_event_t event;
        if (!yaml_parser_parse(parser, &event))
            return fail_to_parse(document, parser, text);
        yaml_event_type_t type = event.type;
        uint32_t line = line_of(event.start_mark);
        yaml_event_delete(&event);

        depth += type == YAML_SEQUENCE_START_EVENT || type == YAML_MAPPING_START_EVENT;
        depth -= type == YAML_SEQUENCE_END_EVENT || type == YAML_MAPPING_END_EVENT;
        if (depth > DOCUMENT_MAX_DEPTH)
            return fail(document, line, "values nest more than %d deep", DOCUMENT_MAX_DEPTH);
        if (type == YAML_DOCUMENT_START_EVENT && ++document_count > 1)
            return fail(document, line, "a second document starts here; use one");
        if (type == YAML_STREAM_END_EVENT)
            return true;
    }
}

static bool load(struct document *document, const char *text, size_t size, yaml_document_t *yaml) {
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser))
        return false;
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, size);
    bool shapely = check_shape(document, &parser, text);
    yaml_parser_delete(&parser);

    if (!shapely || !yaml_parser_initialize(&parser))
        return false;
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, size);
    bool loaded = yaml_parser_load(&parser, yaml) || fail_to_parse(document, &parser, text);
    yaml_parser_delete(&parser);
    return loaded;
}

bool document_read(struct document *document, const char *text, size_t size,
                   const json_t *definitions, const json_t *schema) {
    // Every failure but this one words its own error.
    *document = (struct document){.error = "out of memory"};
    struct converter converter = {.document = document, .definitions = definitions};
    if (!load(document, text, size, &converter.yaml))
        return false;
    const yaml_node_t *root = yaml_document_get_root_node(&converter.yaml);
    document->root =
        root ? convert(&converter, root, line_of(root->start_mark), schema, 0) : json_object();
    yaml_document_delete(&converter.yaml);

    struct schema_problem problem;
    return document->root && (schema_check(definitions, schema, document->root, &problem) ||
                              document_refuse(document, problem.culprit, "%s", problem.message));
}

void document_free(struct document *document) {
    json_decref(document->root);
    document->root = NULL;
    buffer_free(&document->lines);
}

uint32_t document_line(const struct document *document, const json_t *value) {
    const struct value_line *lines = (const struct value_line *)document->lines.data;
    for (size_t i = document->lines.size / sizeof *lines; i-- > 0;)
        if (lines[i].value == value)
            return lines[i].line;
    return 0;
}

bool document_refuse(struct document *document, const json_t *value, const char *format, ...) {
    document->error_line = document_line(document, value);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(document->error, sizeof document->error, format, arguments);
    va_end(arguments);
    return false;
}
