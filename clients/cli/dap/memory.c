// The requests about memory and code.
#include <string.h>

#include "cli/dap/adapter.h"
#include "cli/guest/reports.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/text.h"

enum {
    MAX_BEFORE = 1024, // the limits of vm.disassemble
    MAX_INSTRUCTIONS = 4096,
};

json_t *memory_reference(const struct adapter *adapter, const char *space, json_int_t address) {
    if (!space || member_is(adapter->program, "code_space", space))
        return json_sprintf("0x%04llx", address);
    return json_sprintf("%s:0x%04llx", space, address);
}

static bool fits_32_bits(json_int_t number) {
    return number >= INT32_MIN && number <= INT32_MAX;
}

json_t *memory_place(const struct adapter *adapter, const char *reference, json_int_t offset) {
    const char *colon = strchr(reference, ':');
    long long address = 0;
    if (!text_to_number(colon ? colon + 1 : reference, &address) || !fits_32_bits(address) ||
        !fits_32_bits(offset)) {
        fail("'%s' is not a memory reference", reference);
        return NULL;
    }
    return json_pack("{s:o, s:I}", "space",
                     colon ? value_from_text(reference, (size_t)(colon - reference))
                           : json_string(field_text(adapter->program, "code_space")),
                     "address", address + offset);
}

static json_t *place_of(const struct adapter *adapter, const json_t *arguments) {
    return memory_place(adapter, field_text(arguments, "memoryReference"),
                        field_number(arguments, "offset"));
}

// The bytes from a place to the end of its space; none if it is outside.
static json_int_t room_at(const struct adapter *adapter, const json_t *place) {
    const json_t *space =
        field_find(json_object_get(adapter->machine, "spaces"), "name", field_text(place, "space"));
    json_int_t address = field_number(place, "address");
    return address >= 0 && address < field_number(space, "size")
               ? field_number(space, "size") - address
               : 0;
}

static bool read_memory(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                        json_t *body) {
    (void)handler;
    json_auto_t *place = place_of(adapter, arguments);
    json_int_t count = field_number(arguments, "count");
    if (!place || count < 0)
        return place && fail("the count is negative");
    json_int_t length = count < room_at(adapter, place) ? count : room_at(adapter, place);
    json_object_set_new(body, "address",
                        memory_reference(adapter, NULL, field_number(place, "address")));
    if (length < count)
        member_set_integer(body, "unreadableBytes", count - length);
    if (length == 0)
        return true;
    member_set_integer(place, "length", length);
    json_auto_t *result = guest_call(&adapter->guest, "mem.read", "O", place);
    field_copy(body, "data", result, "data");
    return result != NULL;
}

static bool write_memory(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                         json_t *body) {
    (void)handler;
    json_auto_t *place = place_of(adapter, arguments);
    field_copy(place, "data", arguments, "data");
    if (!place || !guest_do(&adapter->guest, "mem.write", "O", place))
        return false;
    struct buffer bytes = {0};
    value_to_bytes(json_object_get(place, "data"), &bytes);
    member_set_integer(body, "bytesWritten", (int64_t)bytes.size);
    buffer_free(&bytes);
    return true;
}

// The editor must get as many instructions as it asked for, so those outside memory are blanks.
static json_t *describe(const struct adapter *adapter, const json_t *instruction) {
    if (!instruction)
        return json_pack("{s:s, s:s, s:s}", "address", "-1", "instruction", "", "presentationHint",
                         "invalid");
    struct buffer digits = {0};
    report_append_code(&digits, instruction);
    json_t *entry = json_pack("{s:o, s:s, s:s}", "address",
                              memory_reference(adapter, NULL, field_number(instruction, "address")),
                              "instruction", field_text(instruction, "text"), "instructionBytes",
                              buffer_text(&digits));
    field_copy(entry, "symbol", instruction, "label");
    sources_locate(adapter, entry, "location", instruction);
    buffer_free(&digits);
    return entry;
}

static bool disassemble(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                        json_t *body) {
    (void)handler;
    json_auto_t *place = place_of(adapter, arguments);
    json_int_t first = field_number(arguments, "instructionOffset");
    json_int_t count = field_number(arguments, "instructionCount");
    if (!place)
        return false;
    if (first < -MAX_BEFORE || count < 0 || count > MAX_INSTRUCTIONS ||
        first > MAX_INSTRUCTIONS - count)
        return fail("disassembly reaches %d instructions back and %d on", MAX_BEFORE,
                    MAX_INSTRUCTIONS);

    json_int_t address = field_number(place, "address");
    json_auto_t *result = room_at(adapter, place) == 0
                              ? json_object()
                              : guest_call(&adapter->guest, "vm.disassemble", "{s:I, s:I, s:I}",
                                           "address", address, "before", first < 0 ? -first : 0,
                                           "count", first + count > 0 ? first + count : 1);
    json_t *decoded = json_object_get(result, "instructions");
    json_int_t origin = 0;
    FOR_EACH (instruction, decoded)
        origin += field_number(instruction, "address") < address;

    json_t *instructions = json_array();
    for (json_int_t i = origin + first; i < origin + first + count; i++)
        json_array_append_new(instructions,
                              describe(adapter, i < 0 ? NULL : json_array_get(decoded, (size_t)i)));
    json_object_set_new(body, "instructions", instructions);
    return result != NULL;
}

const struct handler memory_handlers[] = {
    {"readMemory", read_memory},
    {"writeMemory", write_memory},
    {"disassemble", disassemble},
    {0},
};
