#include "support/random_code.h"

#include <stdlib.h>
#include <string.h>

#include "support/check.h"

// An idiom is items with blanks between them, and an item is choices with `|` between them:
//
//   3F        that byte                     L   a label's address, little-endian
//   10-70/10  one of a range, with a stride R   its distance from the next byte
//   v         an edge byte                  B   its distance from the byte before
//   _         nothing                       C   the same as a big-endian word
//                                           J   its distance from the next byte, in words
//                                           N   a nibble literal for all but its last four bits

// Variables are on the stack, or among the first bytes of memory.
static const char *const cflea_idioms[] = {
    "04 00-08/2 10-70/10 v v A4 00-08/2",
    "04 00-08/2 14-74/10 00-08/2 A4 00-08/2",
    "04 00-08/2 18-78/10|B8|C0 v",
    "01 00-04/2 00 E4|E5|E1|E2 A1 00-04/2 00",
    "A4 00-02/2 04|01|0C 00-02/2 _|00",
    "A1 00-02/2 00 04 00-02/2",
    "04 00-08/2 E4|E5 A4 02 04 02 80 v v C8-CF|E3|_ D4|D5 R",
    "04 00-08/2 88 v C8-CF|_ E3|_ C8-CF|_ D1|D2 L",
    "04 00-08/2 84 00-08/2 C8-CF|E3|_ D4|D5 R",
    "04 00-08/2 50 v v D4|D5 R",
    "D4|D5 R C8-CF",
    "04 00-08/2 90 v v E8 0A|02|AA|A2",
    "04 00-08/2 9C v E8 08 v AA",
    "04 00-08/2 C0 01 10 v v E6 02|0A D4|D5 R",
    "94 00-08/2 02|0A|A2|AA|DD|E7",
    "04 02 E6 E4 A4 02 0A",
    "04 00-08/2 E4|E5|_ DC D8 L DB 02",
    "DA 00-06/2",
    "DB 00-06/2 D9",
    "95|15|_ D9",
    "DC|DD 05-C5/8|06-C6/8|07-C7/8",
    "02-C2/8",
    "03-C3/8|04-C4/8 v",
    "01-C1/8 v v",
    "00-C0/8 v _|v",
    "48 v E9",
    "C8-CF|DF-E9",
    "D0 L",
    "D3 R",
    "00 L D6",
    "90 L D7",
    "L v 00 L v 00 00 00 L",
    "08 v A9 L",
    "DF E4|E5|_ DE",
    "EA|EB|FF 00-01|F0-F4",
    NULL,
};

static const char *const cm_idioms[] = {
    "A0-A3 A0-A3|90-97 0D-0F|13-19 A8-AB",
    "A0-A3|_ A0-A3|90-97 0D-0F|13-1F",
    "A0-A3 DB v v v v 0D-0F|13-1F A8-AB|98-9B|01",
    "DB 80 00 00 00 97 16|17",
    "A0-A3 A0-A3|90-97 1A-1F E3 B",
    "B3|B4 00-03 A0-A3 A0-A3|90-97 1A-1F E3 B",
    "B3|B4|B1|B2|B0 00-03|v",
    "A0-A3 0C|10-12 A8-AB|_",
    "A0-A3|90-97|02 A8-AB|98-9B|_",
    "D9|D7|DC v",
    "DA|DD|D5 v v",
    "A0-A3 E3 B",
    "E3 B 0D-0F|13-1F|A8-AB",
    "01|02|0C-1F",
    "E0 B",
    "A0-A3|90-97|_ E7 C",
    "90-97 90-97 E7 00 04 01 7A-7F|8A-8F",
    "E7 00 04 01 04",
    "70-8F",
    "BF v",
    "A0-A3|90-97|13|_ 03",
    "04",
    "50-6F|30-4F",
    "FF 80-83",
    NULL,
};

static const char *const uvm_idioms[] = {
    "30-3F v",
    "30-37 v 40-47|60-67 00-77",
    "40-7F 00-FF",
    "50-57|70-77 00-77 50-57|70-77 00-77",
    "80-BF 00-FF",
    "90-9F 00-F0/10|01-F1/10|02-F2/10|04-F4/10",
    "10-1F 00-FF",
    "20-2F 00-FF",
    "34 FF 35 v 11 A0-AF 2A 00-FF",
    "31 10-38 12|21 10|20",
    "40-47|60-67 00-77 E0-E7 J",
    "F0-F7 00-7F C0 00-04",
    "F0-F7 00-7F CF F0-FF",
    "F0-FF 00-FF",
    "E0-EF J",
    "D0-DF v",
    "34 00|01|FF 35 00-FE/2 DA v",
    NULL,
};

static const char *const nibble_idioms[] = {
    "00-1F|50-53|E0|E3",
    "00-1F 20-3F 20-3F|DE|DF|_ 20-3F|_ 80-8F|_",
    "00-1F 20-2F 20-2F 3F 33",
    "07|17 2F 28|2C 3F 33",
    "00-1F|50-53|E3 00-1F|50-53|E0 D0-DB|C0-C3 60-63|_",
    "00-1F|50-53|E0 D0-DB|C0-C3 60-63|_",
    "50-53 DE|DF 60-63|_",
    "C0-C6|DC-DF|F8|F9|20-3F|80-8F",
    "E0-E8|EF|F6",
    "E2|_ E3 E3 DB 1F D7 FA E1 FB D1 FC 1F D7 DC|_",
    "E3 E3 D3|D4 D2 D1",
    "0B|0F|01 2F 2F 20-2F E9-EE",
    "00-0F 50-53 D0 E9-EE",
    "N 80-8F E9-EE",
    "0B 20 20 20 E0 E9 E4 D0 E2 EA",
    "00-1F|50-53|E0 DB|D9|_ F8|F9|_ FA",
    "FB|FC|FC",
    "F2",
    "00 FA 00-1F 00-1F 00-1F 00-1F 00-1F 00-1F 00-1F 00-1F FC",
    "00-1F|50-53|E0 F3|F4",
    "F5",
    "00-05|1F F0 E8 D0|60|E1 F1",
    "F0|F1",
    "N EF|_ 90-9F|A0-AF|A0-AF",
    "N 80-8F E0|_ FD|FE",
    "N E0 90-9F|A0-AF",
    "40-43 60|_",
    "50-53|D0|_ FF",
    "F6 DE|DF|_ F7",
    "00 71|73|78",
    NULL,
};

static const char *const ladder_idioms[] = {
    "30 00-08 00 38 00-08 00 60-78/8|64-7C/8 00-08 00",
    "30 00-08 00 39 v v 60-78/8|63-7B/8 00-08 00",
    "30 00-08 00 39 v v 69 00 00 06|07 04|40|44|80|20 00 01 L",
    "31-51/8 v v",
    "35-55/8 v 00",
    "41 v v 58|5A|5C|5E 00-08 00",
    "28-AF 00-0D 00",
    "29|2D|59-99/8|5D-9D/8|A9 00 00",
    "80-98/8|84-9C/8 00-08 00",
    "A0|A1|A8 00-08 00",
    "20-22|24-26 00-3F 00 08|09 02|v 00 1C-1E 00-3F 00",
    "20-22|24-26 00-3F 00 01 L",
    "18-1A 00-3F 00 1C-1E 00-3F 00",
    "10-27 00-6F 00",
    "06-09 v 00",
    "05 00 00",
    "04 v v",
    "02 00-09 01",
    "B1-F9/8 00-23 00|00|v",
    "01 L",
    "00 L",
    NULL,
};

enum {
    NOISE_ODDS = 40,
    MAX_FIXUPS = 4 * RANDOM_CODE_MAX_LABELS,
    NEARBY_LABELS = 12,
};

struct writer {
    struct random_code code;
    uint8_t *space;
    uint16_t at;
    uint64_t *seed;
    size_t fixup_count;
    struct fixup {
        char kind;
        uint16_t address;
        size_t label; // of the idiom that it is in
    } fixups[MAX_FIXUPS];
};

uint8_t random_edge_byte(uint64_t *seed) {
    static const uint8_t edges[] = {0, 0, 0, 1, 2, 3, 15, 16, 0x7F, 0x80, 0xFE, 0xFF, 0xFF};
    uint32_t pick = random_below(seed, COUNT_OF(edges) + 4);
    return pick < COUNT_OF(edges) ? edges[pick] : (uint8_t)random_below(seed, 256);
}

uint16_t random_label(const struct random_code *code, uint64_t *seed) {
    return code->labels[random_below(seed, code->label_count)];
}

static void write_choice(struct writer *writer, const char *choice) {
    if (*choice == '_')
        return;
    if (*choice == 'v') {
        writer->space[writer->at++] = random_edge_byte(writer->seed);
    } else if (strchr(" |", choice[1])) {
        writer->fixups[writer->fixup_count++] =
            (struct fixup){*choice, writer->at, writer->code.label_count - 1};
        writer->at += strchr("LCN", *choice) ? 2 : 1;
    } else {
        char *end;
        long first = strtol(choice, &end, 16);
        long last = *end == '-' ? strtol(end + 1, &end, 16) : first;
        long stride = *end == '/' ? strtol(end + 1, &end, 16) : 1;
        writer->space[writer->at++] =
            (uint8_t)(first + stride * random_below(writer->seed, (last - first) / stride + 1));
    }
}

static void write_idiom(struct writer *writer, const char *text) {
    while (*text) {
        const char *chosen = text;
        for (size_t choices = 1; *text && *text != ' '; text++)
            if (*text == '|' && random_below(writer->seed, ++choices) == 0)
                chosen = text + 1;
        write_choice(writer, chosen);
        text += *text == ' ';
    }
}

static void put_pair(struct writer *writer, uint16_t address, unsigned first, unsigned second) {
    writer->space[address] = (uint8_t)first;
    writer->space[(uint16_t)(address + 1)] = (uint8_t)second;
}

static void resolve(struct writer *writer, struct fixup fixup) {
    size_t near = fixup.label + random_below(writer->seed, NEARBY_LABELS) - NEARBY_LABELS / 2;
    uint16_t target = writer->code.labels[near < writer->code.label_count ? near : fixup.label];
    uint16_t distance = target - fixup.address;
    switch (fixup.kind) {
    case 'L': put_pair(writer, fixup.address, target, target >> 8); break;
    case 'C': put_pair(writer, fixup.address, (distance + 1) >> 8, distance + 1); break;
    case 'N': put_pair(writer, fixup.address, target >> 8 & 15, 0x20 | (target >> 4 & 15)); break;
    case 'R': writer->space[fixup.address] = (uint8_t)(distance - 1); break;
    case 'B': writer->space[fixup.address] = (uint8_t)(distance + 1); break;
    default: writer->space[fixup.address] = (uint8_t)((distance - 1) / 2); break;
    }
}

static const char *const *idioms_of(const struct isa *isa) {
    static const struct {
        const char *machine;
        const char *const *idioms;
    } sets[] = {{"cflea", cflea_idioms}, {"cm", cm_idioms},         {"uvm", uvm_idioms},
                {"uvm2", uvm_idioms},    {"nibble", nibble_idioms}, {"ladder", ladder_idioms}};
    for (size_t i = 0; i < COUNT_OF(sets); i++)
        if (strcmp(sets[i].machine, isa->name) == 0)
            return sets[i].idioms;
    static const char *const any_bytes[] = {"00-FF", NULL};
    return any_bytes;
}

struct random_code random_code_write(const struct isa *isa, uint8_t *space, uint16_t origin,
                                     uint64_t *seed) {
    const char *const *idioms = idioms_of(isa);
    size_t idiom_count = 1;
    while (idioms[idiom_count])
        idiom_count++;

    struct writer writer = {.space = space, .at = origin, .seed = seed};
    for (size_t left = 1 + random_below(seed, RANDOM_CODE_MAX_LABELS); left > 0; left--) {
        writer.code.labels[writer.code.label_count++] = writer.at;
        bool is_noise = random_below(seed, NOISE_ODDS) == 0;
        write_idiom(&writer, is_noise ? "00-FF 00-FF" : idioms[random_below(seed, idiom_count)]);
    }
    for (size_t i = 0; i < writer.fixup_count; i++)
        resolve(&writer, writer.fixups[i]);
    writer.code.size = writer.at - origin;
    return writer.code;
}
