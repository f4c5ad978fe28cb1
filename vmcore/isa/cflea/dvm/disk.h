// The machine's disk: a flat folder of small files, wholly inside the space CFLEA_DISK. All zeros
// is an empty disk. Files are numbered from 1, and 0 is no file.
#ifndef MOTE_ISA_CFLEA_DVM_DISK_H
#define MOTE_ISA_CFLEA_DVM_DISK_H

#include "isa/cflea/core.h"

enum {
    DISK_BLOCK_SIZE = 256,
    DISK_BLOCK_COUNT = 256,
    DISK_MAX_FILES = 32,
    DISK_NAME_SIZE = 30, // with its zero byte
    DISK_ENTRY_SIZE = DISK_NAME_SIZE + 2,
    DISK_HANDLE_COUNT = 16,
    DISK_HANDLE_SIZE = 4,
    DISK_DEPTH_NOTE_COUNT = 47, // a prime, so that frames of any size spread out
    DISK_DEPTH_NOTE_SIZE = 4,
};

// The layout, which snapshots keep.
enum {
    DISK_OWNERS = 0x000,      // for each block, its file
    DISK_ORDINALS = 0x100,    // for each block, which of its file's blocks it is
    DISK_HANDLES = 0x200,     // see stream.c
    DISK_DEPTH_NOTES = 0x240, // see control.c
    DISK_DIRECTORY = 0x300,   // for each file, its name and its size
    DISK_FIRST_BLOCK = 7,
};

// A file, with the block that was last used.
struct disk_file {
    struct isa_bus *bus;
    uint8_t number;
    uint8_t block; // or 0
    uint8_t ordinal;
};

uint8_t disk_byte(struct isa_bus *bus, uint16_t address);
uint16_t disk_word(struct isa_bus *bus, uint16_t address);
void disk_set_byte(struct isa_bus *bus, uint16_t address, uint8_t value);
void disk_set_word(struct isa_bus *bus, uint16_t address, uint16_t value);

// `name` is a string in the guest's memory; its letter case does not count. Creating and renaming
// fail if it is empty or too long, and the caller sees to it that it is not taken.
uint8_t disk_find(struct isa_bus *bus, uint16_t name);
uint8_t disk_create(struct isa_bus *bus, uint16_t name);
bool disk_rename(struct isa_bus *bus, uint8_t file, uint16_t name);

void disk_truncate(struct isa_bus *bus, uint8_t file);
void disk_remove(struct isa_bus *bus, uint8_t file);
uint16_t disk_size(struct isa_bus *bus, uint8_t file);

// -1 at the end of the file.
int disk_read(struct disk_file *file, uint16_t position);

// False if the disk is full, or `position` is beyond the end of the file.
bool disk_write(struct disk_file *file, uint16_t position, uint8_t byte);

#endif
