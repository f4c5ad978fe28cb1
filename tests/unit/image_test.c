#include <string.h>

#include "support/building.h"
#include "support/check.h"
#include "support/rig.h"

#define TEXT_FILE(name, text) ((struct lang_file){name, (const uint8_t *)(text), sizeof(text) - 1})
#define LOAD(isa, ...)                                 \
    load(isa, (const struct lang_file[]){__VA_ARGS__}, \
         COUNT_OF(((const struct lang_file[]){__VA_ARGS__})))

// What a load came to: its diagnostics, then "SPACE:ADDRESS=BYTES" for each segment and the entry.
static const char *load(const char *isa, const struct lang_file *files, size_t count) {
    static struct buffer text;
    struct lang_result result = lang_build(isa_find(isa), files, count, NULL);
    const struct program *program = result.program;
    buffer_truncate(&text, 0);
    buffer_append_text(&text, diagnostics_of(&result));
    for (size_t i = 0; program && i < program->segment_count; i++) {
        const struct program_segment *segment = &program->segments[i];
        buffer_printf(&text, "%u:%04X=", segment->space, segment->address);
        for (size_t at = 0; at < segment->size; at++)
            buffer_printf(&text, "%02X", segment->data[at]);
        buffer_append_text(&text, " ");
    }
    if (program)
        buffer_printf(&text, "entry %04X%s", program->entry, program->line_count ? " lines" : "");
    lang_result_free(&result);
    return buffer_text(&text);
}

static const char *load_text(const char *name, const char *text) {
    return load("cflea", &(struct lang_file){name, (const uint8_t *)text, strlen(text)}, 1);
}

static struct buffer write_image(const struct program *program, const char *extension) {
    struct buffer image = {0};
    assert_null(lang_write_image(program, extension, &image));
    return image;
}

static struct lang_file file_of(const char *name, struct buffer contents) {
    return (struct lang_file){name, contents.data, contents.size};
}

static void expect_written_as(const struct program *program, const char *path) {
    struct buffer expected = read_file("%s", path);
    struct buffer image = write_image(program, strrchr(path, '.'));
    assert_int_equal(image.size, expected.size);
    assert_memory_equal(image.data, expected.data, expected.size);
    buffer_free(&image);
    buffer_free(&expected);
}

TEST(records_are_written_as_the_original_assembler_writes_them) {
    static const char *const pairs[][2] = {
        {RECORDED "/cflea/asm/syntax.hex", RECORDED "/cflea/asm/syntax.s19"},
        {RECORDED "/cflea/programs/sieve.s19", RECORDED "/cflea/programs/sieve.hex"},
    };
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        const struct program *program = must_build_file("cflea", pairs[i][0]);
        expect_written_as(program, pairs[i][1]);
        program_release(program);
    }
}

TEST(every_kind_of_record_is_read) {
    assert_string_equal(load_text("A.HEX", "\n  :020000020010EC\t\n:02000000abcd86\n"
                                           ":020000040000FA\n:0100100001EE\n"
                                           ":0400000300100001E8\n:00000001FF"),
                        "0:0010=01 0:0100=ABCD entry 0101");
    assert_string_equal(load_text("a.hex", ":0100100001EE\n:00001201ED\n"), "0:0010=01 entry 0012");
    assert_string_equal(load_text("a.hex", "S0050000484969\nS205000100AA4F\nS30600000200BB3C\n"
                                           "S5030002FA\nS70500000200F8\n"),
                        "0:0100=AA 0:0200=BB entry 0200");
    assert_string_equal(load_text("a.s19", "S104001001EA\nS5030001FB\n"), "0:0010=01 entry 0010");
}

TEST(a_bad_record_is_named_with_its_line) {
    static const char *const cases[][2] = {
        {":0100100001EE\n:0100110001EE\n:00000001FF\n",
         "2:12: error: wrong checksum: the record says EE, but its bytes give ED\n"},
        {"S104001001EB\nS9030000FC\n",
         "1:11: error: wrong checksum: the record says EB, but its bytes give EA\n"},
        {":0100100001EE\n:01001100",
         "2:10: error: the record is cut short: it should have 13 characters, and has 9\n"},
        {":0100100001EE00\n",
         "1:14: error: the record is too long: it should have 13 characters, and has 15\n"},
        {":0100100001EE\n",
         "1:14: error: the file is cut short: it has no end record (:00000001FF)\n"},
        {"S104001001EA\n",
         "1:13: error: the file is cut short: it has no end record (S9030000FC)\n"},
        {":01001O0001EE\n:00000001FF\n", "1:7: error: expected a hexadecimal digit\n"},
        {":0100100001EE\n:0100100001EE\n:00000001FF\n",
         "2:1: error: this overlaps what is already at address 0x0010\n"},
        {":02FFFF000102FD\n:00000001FF\n",
         "1:1: error: the program does not fit: it reaches address 0x10000, and the machine's last "
         "is 0xFFFF\n"},
        {":0400000500010000F6\n:00000001FF\n",
         "1:1: error: the start address 0x10000 is outside the machine's memory\n"},
        {":00000006FA\n:00000001FF\n", "1:1: error: unknown record type 06\n"},
        {":0100000400FB\n:00000001FF\n",
         "1:1: error: a record of type 04 has 2 bytes of data, not 1\n"},
        {":0100100001EE\n:00000001FF\n:0100110001ED\n",
         "3:1: error: there is more after the end record\n"},
        {"S104001001EA\nS5030002FA\n",
         "2:1: error: there should be 2 data records, and there are 1\n"},
        {"S104001001EA\nS101FE\nS9030000FC\n",
         "2:1: error: the record is too short to hold its address\n"},
        {":00000001FF\n", "1:12: error: the file has no data records\n"},
        {"<html>\n", "1:1: error: this is not Intel HEX: a record starts with ':'\n"},
        {"", "0:0: error: the file is empty\n"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(load_text("a.hex", cases[i][0]), cases[i][1]);
}

TEST(the_name_is_checked_against_the_contents) {
    const char *hex = ":0100100001EE\n:00000001FF\n";
    assert_string_equal(load_text("a.txt", hex), "0:0010=01 entry 0010");
    assert_string_equal(load_text("a.bin", hex),
                        "0:0: warning: in spite of its name, this is an Intel HEX file and is read "
                        "as such\n0:0010=01 entry 0010");
    assert_contains(load_text("a.bin", "\177ELF"), "warning: this starts like an ELF file");
    assert_contains(load_text("a.txt", "hello"), ".bin .hex .s19 .dvm .dbg\n");
    assert_contains(load_text("a.exe", "x"), "a Cm executable is for the machine cm, not cflea");
    assert_contains(LOAD("cflea", TEXT_FILE("a.hex", "ab\nc\0\0\1")),
                    "2:2: error: this is not a text file");
}

TEST(several_files_make_one_program) {
    struct lang_file high = TEXT_FILE("high.BIN", "\x01\x02"), hex = TEXT_FILE("a.hex", ":");
    high.has_address = hex.has_address = true;
    high.address = 0xFFFE;
    assert_string_equal(LOAD("uvm", high, TEXT_FILE("a.asm", ":origin 8\nHLT 3\n"),
                             TEXT_FILE("b.s19", "S104001001EA\nS9030000FC\n")),
                        "0:0008=0003 0:0010=01 0:FFFE=0102 entry 0008 lines");
    assert_contains(LOAD("uvm", high, high), "overlaps what is already at address 0xFFFE");
    assert_contains(LOAD("uvm", hex), "only a raw image takes an address");
    high.address++;
    assert_contains(LOAD("uvm", high), "does not fit");
    high.size = LANG_MAX_FILE_SIZE + 1;
    assert_contains(LOAD("uvm", high), "the limit is 4194304");
    assert_contains(load("uvm", NULL, 0), "from 1 to 64 files");
}

TEST(c_takes_files_of_any_name_to_include) {
    struct lang_file files[] = {
        TEXT_FILE("answer.def", "42\n"),
        TEXT_FILE("src/main.c", "int main() {\nreturn\n#include \"answer.def\"\n;\n}\n"),
    };
    const struct isa *machine;
    assert_int_equal(lang_guess(files, COUNT_OF(files), &machine, 1), 1);
    struct lang_result result = lang_build(machine, files, COUNT_OF(files), NULL);
    assert_string_equal(diagnostics_of(&result), "");
    assert_string_equal(result.program->name, "main.c");
    lang_result_free(&result);
}

TEST(dvm_files_load_in_both_models) {
    const struct program *tiny = must_build_file("cflea", RECORDED "/cflea/dvm/banner.DVM");
    const struct program *small = must_build_file("cflea", RECORDED "/cflea/dvm/small.DVM");
    assert_int_equal(tiny->code_space, 0);
    assert_int_equal(small->code_space, 1);
    assert_string_equal(small->name, "small.DVM");
    expect_written_as(tiny, RECORDED "/cflea/dvm/tiny.DVM");
    expect_written_as(small, RECORDED "/cflea/dvm/small.DVM");

    struct buffer out = {0};
    assert_contains(lang_write_image(small, ".hex", &out), "separate spaces");
    assert_contains(lang_write_image(small, ".exe", &out), "another machine");
    assert_contains(lang_write_image(small, ".elf", &out), ".bin");
    assert_int_equal(out.size, 0);
    program_release(tiny);
    program_release(small);

    assert_contains(LOAD("cflea", TEXT_FILE("a.dvm", "DVM banner")), "ends before its code");
    assert_contains(LOAD("cflea", TEXT_FILE("a.dvm", "\1\0\0\1")), "its header says 1");
    assert_contains(LOAD("cflea", TEXT_FILE("a.dvm", "\0\5\0\1")),
                    "promises 5 bytes of code, and 1");
}

TEST(cm_executables_load_with_or_without_their_header) {
    assert_string_equal(LOAD("cm", TEXT_FILE("a.EXE", "\0\2\x91\0")), "0:0000=9100 entry 0000");
    assert_string_equal(LOAD("cm", TEXT_FILE("a.exe", "\x91\x92\0")),
                        "0:0: warning: the file has no length header, so all of it is loaded as "
                        "code\n0:0000=919200 entry 0000");
    assert_contains(LOAD("cm", TEXT_FILE("a.exe", "\0\5\x91")), "error: the file is cut short");
    assert_contains(LOAD("cm", TEXT_FILE("a.exe", "\0\1\x91\1\2")), "the last 2 are ignored");
    assert_contains(LOAD("cm", TEXT_FILE("a.exe", "MZ\x90\0")), "error: this is a Windows program");
    assert_contains(LOAD("cm", TEXT_FILE("a.exe", "91 92 00\n")),
                    "error: this is hexadecimal text");

    struct lang_result result = build_bytes("cm", "a.bin", "\x91\0", 2);
    struct buffer image = write_image(result.program, ".exe");
    assert_int_equal(image.size, 4);
    assert_memory_equal(image.data, "\0\2\x91\0", 4);
    buffer_free(&image);
    lang_result_free(&result);
}

TEST(an_entry_survives_or_is_refused) {
    struct lang_options options = {.has_entry = true, .entry = 2};
    struct lang_result result =
        lang_build(isa_find("cflea"), &TEXT_FILE("a.bin", "\1\2\3"), 1, &options);
    for (const char *const *name = (const char *[]){".hex", ".s19", ".dbg", NULL}; *name; name++) {
        struct buffer image = write_image(result.program, *name);
        assert_string_equal(LOAD("cflea", file_of(*name, image)), "0:0000=010203 entry 0002");
        buffer_free(&image);
    }
    assert_contains(lang_write_image(result.program, ".dvm", &(struct buffer){0}), "entry");
    lang_result_free(&result);
}

TEST(debug_information_goes_only_with_its_image) {
    const struct program *program = must_build("uvm", "a.asm", ":origin 2\nstart: HLT 3\n");
    struct buffer image = write_image(program, ".bin"), debug = write_image(program, ".dbg");
    struct lang_file dbg = file_of("a.dbg", debug);
    assert_string_equal(LOAD("uvm", dbg, file_of("a.bin", image)),
                        "0:0000=00000003 entry 0002 lines");
    assert_string_equal(LOAD("uvm", dbg), "0:0002=0003 entry 0002 lines");
    assert_string_equal(LOAD("uvm", TEXT_FILE("a.bin", "\0\0\0\3\1"), dbg),
                        "0:0: warning: this debug information is ignored, as it is from another "
                        "build: the image differs at address 0x0004\n"
                        "0:0000=0000000301 entry 0000");
    assert_contains(LOAD("uvm", dbg, dbg), "the program has debug information");
    assert_contains(LOAD("uvm2", dbg), "for the machine uvm, not uvm2");

    const struct isa *machine;
    assert_int_equal(lang_guess((struct lang_file[]){file_of("a.bin", image), dbg}, 2, &machine, 1),
                     1);
    assert_string_equal(machine->name, "uvm");
    dbg.size--;
    assert_contains(LOAD("uvm", dbg), "error: the program is damaged or cut short");
    buffer_free(&image);
    buffer_free(&debug);
    program_release(program);
}

TEST(code_that_counts_from_its_load_address_is_told_it) {
    struct lang_file file = TEXT_FILE("a.bin", "\1");
    file.has_address = true;
    file.address = 0x200;
    struct lang_result result = lang_build(isa_find("nibble"), &file, 1, NULL);
    struct rig *rig = rig_create(isa_find("nibble"));
    rig_load(rig, result.program);
    assert_int_equal(rig_get(rig, "load_address"), 0x200);
    rig_destroy(rig);
    lang_result_free(&result);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(records_are_written_as_the_original_assembler_writes_them),
        cmocka_unit_test(every_kind_of_record_is_read),
        cmocka_unit_test(a_bad_record_is_named_with_its_line),
        cmocka_unit_test(the_name_is_checked_against_the_contents),
        cmocka_unit_test(several_files_make_one_program),
        cmocka_unit_test(c_takes_files_of_any_name_to_include),
        cmocka_unit_test(dvm_files_load_in_both_models),
        cmocka_unit_test(cm_executables_load_with_or_without_their_header),
        cmocka_unit_test(an_entry_survives_or_is_refused),
        cmocka_unit_test(debug_information_goes_only_with_its_image),
        cmocka_unit_test(code_that_counts_from_its_load_address_is_told_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
