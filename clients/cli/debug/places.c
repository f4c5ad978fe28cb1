// From what the user types to places in the program.
#include <ctype.h>
#include <string.h>

#include "cli/debug/debugger.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/text.h"

void debugger_forget_program(struct debugger *debugger) {
    json_decref(debugger->program);
    debugger->program = NULL;
    debugger->guest.replaced = false;
}

json_t *debugger_program(struct debugger *debugger) {
    if (debugger->guest.replaced)
        debugger_forget_program(debugger);
    if (!debugger->program)
        debugger->program = guest_call(&debugger->guest, "vm.program", "{}");
    return debugger->program;
}

// The end of a path will do.
json_t *debugger_source(struct debugger *debugger, const char *name) {
    json_t *sources = json_object_get(debugger_program(debugger), "sources");
    json_t *found = field_find(sources, "name", name);
    FOR_EACH (source, found ? NULL : sources) {
        const char *path = field_text(source, "name");
        for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
            if (strcmp(slash + 1, name) == 0)
                return source;
        }
    }
    return found;
}

json_t *debugger_frame(struct debugger *debugger) {
    json_auto_t *frames = guest_frames(&debugger->guest);
    json_t *frame = json_array_get(frames, (size_t)debugger->frame);
    if (frames && !frame)
        fail("there is no frame %lld", debugger->frame);
    return json_incref(frame);
}

static json_t *place_at_line(struct debugger *debugger, const char *text, const char *colon) {
    json_int_t line = 0;
    if (!debugger_read_number(colon ? colon + 1 : text, 1, 0, &line))
        return NULL;
    if (!colon)
        return json_pack("{s:s*, s:I}", "file", member_text(debugger->listing, "file"), "line",
                         line);
    json_auto_t *name = value_from_text(text, (size_t)(colon - text));
    const json_t *source = debugger_source(debugger, json_string_value(name));
    if (source)
        return json_pack("{s:s, s:I}", "file", field_text(source, "name"), "line", line);
    fail("the program has no source file %s", json_string_value(name));
    return NULL;
}

static json_t *place_near_frame(struct debugger *debugger, const char *text) {
    json_int_t offset = 0;
    if (*text && !debugger_read_number(text + 1, 0, 1, &offset))
        return NULL;
    json_auto_t *frame = debugger_frame(debugger);
    if (frame && !*text)
        return json_pack("{s:i}", "address", guest_pc(frame));
    if (field_has(frame, "file") && offset <= INT32_MAX)
        return json_pack("{s:s, s:I}", "file", field_text(frame, "file"), "line",
                         field_number(frame, "line") + (*text == '-' ? -offset : offset));
    if (frame)
        fail("there is no such line here");
    return NULL;
}

json_t *debugger_place(struct debugger *debugger, const char *text) {
    if (!*text || *text == '+' || *text == '-')
        return place_near_frame(debugger, text);
    if (*text == '*' || *text == '$' || text_starts_with(text, "0x")) {
        json_int_t address = 0;
        return data_evaluate_number(debugger, text + (*text == '*'), &address)
                   ? json_pack("{s:I}", "address", address)
                   : NULL;
    }
    const char *colon = strrchr(text, ':');
    if (colon ? isdigit((unsigned char)colon[1]) : !text[strspn(text, "0123456789")])
        return place_at_line(debugger, text, colon);
    return json_pack("{s:o}", "symbol", field_from_text(text));
}

// Only a breakpoint can tell where a line's code is.
static json_t *resolve(struct debugger *debugger, const json_t *place) {
    struct guest *guest = &debugger->guest;
    json_t *symbol = field_find(json_object_get(debugger_program(debugger), "symbols"), "name",
                                field_text(place, "symbol"));
    if (field_has(place, "address") || symbol)
        return json_incref(symbol ? json_object_get(symbol, "value")
                                  : json_object_get(place, "address"));

    json_auto_t *request = json_deep_copy(place);
    json_object_set_new(request, "enabled", json_false());
    json_auto_t *probe = guest_call(guest, "break.set", "O", request);
    if (!probe ||
        !guest_do(guest, "break.clear", "{s:I}", "breakpoint", field_number(probe, "breakpoint")))
        return NULL;
    if (!field_flag(probe, "placed"))
        fail("the program has no such place");
    return field_flag(probe, "placed") ? json_incref(json_object_get(probe, "address")) : NULL;
}

json_t *debugger_instruction_at(struct debugger *debugger, const json_t *place) {
    json_t *address = place ? resolve(debugger, place) : NULL;
    json_auto_t *result = address ? guest_call(&debugger->guest, "vm.disassemble", "{s:o, s:i}",
                                               "address", address, "count", 1)
                                  : NULL;
    json_t *instruction = json_array_get(json_object_get(result, "instructions"), 0);
    if (result && !instruction)
        fail("there is no code at that place");
    return json_incref(instruction);
}
