#include "engine/snapshot.h"

#include <string.h>

#include "bytes/envelope.h"
#include "bytes/utf8.h"
#include "engine/state.h"

static const char file_name[] = "MOTESNAP";

enum {
    VERSION = 1,
    CHUNK_SIZE = 256,
    COUNTER_LIMIT_BITS = 62, // leaves any counter room to go on without overflow
};

enum ending {
    NOT_ENDED,
    ENDED_BY_HALT,
    ENDED_BY_FAULT,
};

enum break_flag {
    BREAK_TEMPORARY = 1,
    BREAK_DISABLED = 2,
};

static void write_text(struct buffer *out, const char *text) {
    buffer_append_blob(out, text ? text : "", text ? strlen(text) : 0);
}

static void write_program(const struct vm *vm, struct buffer *out) {
    struct buffer encoded = {0};
    if (vm->program)
        program_encode(vm->program, &encoded);
    buffer_append_blob(out, encoded.data, encoded.size);
    buffer_append_blob(out, vm->arguments.data, vm->arguments.size);
    out->failed |= encoded.failed;
    buffer_free(&encoded);
}

static void write_moment(const struct vm *vm, struct buffer *out) {
    enum ending ending = vm->now.ended == ISA_HALT ? ENDED_BY_HALT : ENDED_BY_FAULT;
    buffer_append_le(out, vm->now.ended == ISA_GO ? NOT_ENDED : ending, 1);
    buffer_append_le(out, vm->now.steps, 8);
    buffer_append_le(out, vm->now.scans, 8);
    buffer_append_le(out, vm->now.time_us, 8);
    buffer_append_le(out, vm->isa->register_count, 2);
    for (size_t i = 0; i < vm->isa->register_count; i++) {
        const struct isa_register *reg = &vm->isa->registers[i];
        write_text(out, reg->name);
        buffer_append_le(out, (uint64_t)isa_get(vm->view.cpu, reg), 8);
    }
}

static void write_space(const struct vm *vm, uint8_t space, struct buffer *out) {
    uint8_t chunks[TUNED_SPACE_SIZE / CHUNK_SIZE];
    size_t count = 0;
    uint64_t used = memory_used(&vm->memory, vm->isa);
    for (uint32_t address = 0; address < vm->isa->spaces[space].size; address += CHUNK_SIZE)
        if (used & memory_page_bit(memory_offset(space, address)) &&
            !memory_is_zero(vm->view.spaces[space] + address, CHUNK_SIZE))
            chunks[count++] = address / CHUNK_SIZE;

    write_text(out, vm->isa->spaces[space].name);
    buffer_append_le(out, count, 2);
    for (size_t i = 0; i < count; i++) {
        buffer_append_le(out, chunks[i], 1);
        buffer_append(out, vm->view.spaces[space] + chunks[i] * CHUNK_SIZE, CHUNK_SIZE);
    }
}

static void write_console(const struct vm *vm, struct buffer *out) {
    size_t unread = vm_unread_input(vm);
    buffer_append_blob(out, unread > 0 ? console_unread(&vm->console) : NULL, unread);
    buffer_append_le(out, vm->console.marks.closed, 1);

    struct vm_output output = vm_output(vm);
    size_t size = output.end - output.first;
    buffer_append_le(out, output.first, 8);
    buffer_append_le(out, size, 4);
    uint8_t *bytes = buffer_extend(out, size);
    if (bytes)
        vm_copy_output(vm, output.first, size, bytes);
}

static void write_breakpoint(const struct vm_breakpoint *breakpoint, struct buffer *out) {
    const struct vm_break_request *request = &breakpoint->request;
    buffer_append_le(out, breakpoint->id, 4);
    buffer_append_le(out, request->kind, 1);
    buffer_append_le(
        out, (request->temporary ? BREAK_TEMPORARY : 0) | (request->disabled ? BREAK_DISABLED : 0),
        1);
    write_text(out, request->place.file);
    buffer_append_le(out, request->place.line, 4);
    write_text(out, request->place.symbol);
    buffer_append_le(out, request->place.space, 1);
    buffer_append_le(out, request->place.address, 4);
    buffer_append_le(out, request->place.length, 4);
    write_text(out, request->condition);
    write_text(out, request->log);
    buffer_append_le(out, request->hit_count, 8);
    buffer_append_le(out, breakpoint->hits, 8);
}

void vm_save(const struct vm *vm, struct buffer *out) {
    envelope_begin(out, file_name, VERSION);
    write_text(out, vm->isa->name);
    write_program(vm, out);
    write_moment(vm, out);
    buffer_append_le(out, vm->isa->space_count, 1);
    for (size_t i = 0; i < vm->isa->space_count; i++)
        write_space(vm, i, out);
    write_console(vm, out);
    buffer_append_le(out, vm->breaks.count, 2);
    for (size_t i = 0; i < vm->breaks.count; i++)
        write_breakpoint(vm_break_at(vm, i), out);
    envelope_seal(out);
}

static bool invalid(struct vm_error *error, const char *part) {
    return vm_fail(error, VM_BAD_SNAPSHOT, "the snapshot is not valid: the fault is in its %s",
                   part);
}

static const struct isa *open_snapshot(struct reader *reader, struct vm_error *error) {
    static const char *const problems[] = {
        [ENVELOPE_FOREIGN] = "this is not a Mote snapshot",
        [ENVELOPE_DAMAGED] = "the snapshot is damaged or cut short: its checksum is wrong",
        [ENVELOPE_TOO_NEW] = "the snapshot is from a newer version of Mote",
    };
    uint16_t version = VERSION;
    enum envelope_status status = envelope_open(reader, file_name, &version);
    const struct isa *isa = status == ENVELOPE_OK ? isa_find(reader_text(reader)) : NULL;
    if (!isa)
        vm_fail(error, VM_BAD_SNAPSHOT, "%s",
                status == ENVELOPE_OK ? "the snapshot is of a machine that Mote does not have"
                                      : problems[status]);
    return isa;
}

const struct isa *vm_snapshot_isa(const uint8_t *data, size_t size, struct vm_error *error) {
    return open_snapshot(&(struct reader){data, size}, error);
}

static bool read_program(struct reader *reader, struct vm *vm, struct vm_error *error) {
    size_t size;
    const uint8_t *data = reader_blob(reader, &size);
    if (size > 0) {
        const char *problem;
        vm->program = program_decode(data, size, &problem);
        if (!vm->program && !problem)
            return vm_out_of_memory(error);
        if (!vm->program || vm->program->isa != vm->isa)
            return invalid(error, "program");
    }

    data = reader_blob(reader, &size);
    size_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += data[i] == '\0';
    if (count > VM_MAX_ARGUMENTS || (size > 0 && data[size - 1] != '\0'))
        return invalid(error, "arguments");
    if (size > 0)
        buffer_append(&vm->arguments, data, size);
    return !vm->arguments.failed || vm_out_of_memory(error);
}

static uint64_t read_counter(struct reader *reader) {
    uint64_t counter = reader_le(reader, 8);
    reader->failed |= counter >> COUNTER_LIMIT_BITS != 0;
    return counter;
}

// A register that the snapshot lacks keeps its initial value, so a machine can gain registers.
static bool read_moment(struct reader *reader, struct vm *vm, struct vm_error *error) {
    static const enum isa_stop stops[] = {
        [NOT_ENDED] = ISA_GO,
        [ENDED_BY_HALT] = ISA_HALT,
        [ENDED_BY_FAULT] = ISA_FAULT,
    };
    uint64_t ending = reader_le(reader, 1);
    vm->now.steps = read_counter(reader);
    vm->now.scans = read_counter(reader);
    vm->now.time_us = read_counter(reader);
    if (reader->failed || ending >= COUNT_OF(stops))
        return invalid(error, "counters");
    vm->now.ended = stops[ending];

    for (uint64_t count = reader_le(reader, 2); count > 0; count--) {
        const struct isa_register *reg = isa_find_register(vm->isa, reader_text(reader));
        if (!reg || !isa_set(&vm->now.state.cpu, reg, (int64_t)reader_le(reader, 8)))
            return invalid(error, "registers");
    }
    return true;
}

static bool read_spaces(struct reader *reader, struct vm *vm, struct vm_error *error) {
    for (uint64_t spaces = reader_le(reader, 1); spaces > 0; spaces--) {
        const char *name = reader_text(reader);
        size_t space = 0;
        while (space < vm->isa->space_count && strcmp(vm->isa->spaces[space].name, name) != 0)
            space++;
        for (uint64_t count = reader_le(reader, 2); count > 0; count--) {
            uint32_t address = reader_le(reader, 1) * CHUNK_SIZE;
            const uint8_t *chunk = reader_bytes(reader, CHUNK_SIZE);
            if (!chunk || !vm_check_range(vm, space, address, CHUNK_SIZE, error))
                return invalid(error, "memory");
            vm_store(vm, space, address, chunk, CHUNK_SIZE);
        }
    }
    return true;
}

static bool read_console(struct reader *reader, struct console *console, struct vm_error *error) {
    size_t size;
    const uint8_t *data = reader_blob(reader, &size);
    if (size > VM_MAX_INPUT)
        return invalid(error, "console");
    if (!console_give(console, data, size))
        return vm_out_of_memory(error);

    struct console_marks marks = console->marks;
    marks.closed = reader_le(reader, 1);
    marks.printed = read_counter(reader);
    console_move(console, &marks);
    size = reader_le(reader, 4);
    data = reader_bytes(reader, size);
    if (!data)
        return invalid(error, "console");
    for (size_t i = 0; i < size; i++)
        console_print(console, data[i]);
    return true;
}

// NULL for an empty text. These texts are shown to clients, so they must be UTF-8.
static const char *read_optional_text(struct reader *reader) {
    size_t size;
    const char *text = (const char *)reader_blob(reader, &size);
    reader->failed |= utf8_valid_size(text, size) != size;
    return *text ? text : NULL;
}

// `hits` has room for VM_MAX_BREAKPOINTS.
static bool read_breakpoints(struct reader *reader, struct break_table *table, uint64_t *hits,
                             struct vm_error *error) {
    for (uint64_t count = reader_le(reader, 2); count > 0; count--) {
        struct vm_break_request request = {0};
        uint32_t id = reader_le(reader, 4);
        uint64_t kind = reader_le(reader, 1);
        uint64_t flags = reader_le(reader, 1);
        request.temporary = flags & BREAK_TEMPORARY;
        request.disabled = flags & BREAK_DISABLED;
        request.place.file = read_optional_text(reader);
        request.place.line = reader_le(reader, 4);
        request.place.symbol = read_optional_text(reader);
        request.place.space = reader_le(reader, 1);
        request.place.address = reader_le(reader, 4);
        request.place.length = reader_le(reader, 4);
        request.condition = read_optional_text(reader);
        request.log = read_optional_text(reader);
        request.hit_count = reader_le(reader, 8);
        uint64_t hit = read_counter(reader);
        if (reader->failed || id <= table->last_id || kind > VM_BREAK_CHANGE ||
            table->count == VM_MAX_BREAKPOINTS)
            return invalid(error, "breakpoints");

        request.kind = (enum vm_break_kind)kind;
        hits[table->count] = hit;
        if (!break_add(table, id, &request))
            return vm_out_of_memory(error);
    }
    return true;
}

// Gives `vm` the breakpoints of `spare`, which takes the old ones to free.
static void swap_breakpoints(struct vm *vm, struct vm *spare) {
    struct break_table old = vm->breaks;
    vm->breaks = spare->breaks;
    spare->breaks = old;
    if (vm->breaks.last_id < old.last_id)
        vm->breaks.last_id = old.last_id;
}

bool vm_restore(struct vm *vm, const uint8_t *data, size_t size, bool with_breakpoints,
                struct vm_error *error) {
    struct reader reader = {data, size};
    const struct isa *isa = open_snapshot(&reader, error);
    if (!isa)
        return false;
    if (isa != vm->isa)
        return vm_fail(error, VM_BAD_SNAPSHOT, "the snapshot is of %s, but this VM is %s",
                       isa->name, vm->isa->name);
    struct vm *spare = vm_create(isa, &vm->settings);
    if (!spare)
        return vm_out_of_memory(error);

    uint64_t hits[VM_MAX_BREAKPOINTS] = {0};
    bool whole = read_program(&reader, spare, error) && read_moment(&reader, spare, error) &&
                 read_spaces(&reader, spare, error) &&
                 read_console(&reader, &spare->console, error) &&
                 read_breakpoints(&reader, &spare->breaks, hits, error) &&
                 ((!reader.failed && reader.left == 0) || invalid(error, "length"));
    if (!whole) {
        vm_destroy(spare);
        return false;
    }

    if (with_breakpoints)
        swap_breakpoints(vm, spare);
    vm_adopt(vm, spare, VM_REASON_RESTORE);
    for (size_t i = 0; with_breakpoints && i < vm->breaks.count; i++)
        vm->breaks.entries[i].shown.hits = hits[i];
    return true;
}
