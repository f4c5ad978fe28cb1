// YAML documents, against the schema of the configuration and that of a suite.
#include <string.h>

#include "fuzz/fuzz.h"
#include "lang/decode.h"
#include "rpc/api.h"
#include "schema/document.h"
#include "support/check.h"

static void read_against(const struct buffer *text, const json_t *definitions,
                         const json_t *schema) {
    struct document document = {0};
    if (document_read(&document, buffer_text(text), text->size, definitions, schema))
        REQUIRE(schema_check(definitions, schema, document.root, &(struct schema_problem){0}));
    else
        REQUIRE(document.error[0]);
    document_free(&document);
}

static void run(const struct fuzz_target *target, struct reader input) {
    static struct rpc_api api;
    static json_t *configuration;
    static json_t *suite;
    (void)target;
    if (!suite) {
        REQUIRE(rpc_api_load(&api));
        configuration = read_json("daemon/config/config.schema.json");
        suite = read_json("clients/cli/test/suite.schema.json");
    }

    struct buffer text = {0};
    if (!decode_text(input.next, input.left, &text).problem) {
        REQUIRE(strlen(buffer_text(&text)) == text.size && fuzz_is_utf8(buffer_text(&text)));
        read_against(&text, api.schemas, configuration);
        read_against(&text, api.schemas, suite);
    }
    buffer_free(&text);
}

static void sow_suites(const struct fuzz_target *target, fuzz_sower *sow) {
    (void)target;
    fuzz_sow_files(sow, "examples/*/*.yaml");
}

const struct fuzz_target yaml_targets[] = {{"yaml", run, sow_suites}, {0}};
