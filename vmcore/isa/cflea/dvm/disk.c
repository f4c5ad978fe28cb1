#include "isa/cflea/dvm/disk.h"

#include "isa/cflea/dvm/call.h"

_Static_assert(DISK_HANDLES + DISK_HANDLE_COUNT * DISK_HANDLE_SIZE <= DISK_DEPTH_NOTES &&
                   DISK_DEPTH_NOTES + DISK_DEPTH_NOTE_COUNT * DISK_DEPTH_NOTE_SIZE <=
                       DISK_DIRECTORY &&
                   DISK_DIRECTORY + DISK_MAX_FILES * DISK_ENTRY_SIZE <=
                       DISK_FIRST_BLOCK * DISK_BLOCK_SIZE,
               "the disk's tables overlap");

uint8_t disk_byte(struct isa_bus *bus, uint16_t address) {
    return bus->fetch(bus, CFLEA_DISK, address);
}

uint16_t disk_word(struct isa_bus *bus, uint16_t address) {
    return cflea_fetch_word(bus, CFLEA_DISK, address);
}

void disk_set_byte(struct isa_bus *bus, uint16_t address, uint8_t value) {
    bus->write(bus, CFLEA_DISK, address, value);
}

void disk_set_word(struct isa_bus *bus, uint16_t address, uint16_t value) {
    disk_set_byte(bus, address, (uint8_t)value);
    disk_set_byte(bus, address + 1, (uint8_t)(value >> 8));
}

static uint16_t name_of(uint8_t file) {
    return DISK_DIRECTORY + (file - 1) * DISK_ENTRY_SIZE;
}

static uint16_t size_field_of(uint8_t file) {
    return name_of(file) + DISK_NAME_SIZE;
}

static uint8_t name_character(struct isa_bus *bus, uint16_t name, int offset) {
    return (uint8_t)dvm_upper(bus->read(bus, CFLEA_MEMORY, name + offset));
}

static bool is_named(struct isa_bus *bus, uint8_t file, uint16_t name) {
    for (int i = 0; i < DISK_NAME_SIZE; i++) {
        uint8_t c = name_character(bus, name, i);
        if (c != disk_byte(bus, name_of(file) + i))
            return false;
        if (c == 0)
            return i > 0;
    }
    return false;
}

uint8_t disk_find(struct isa_bus *bus, uint16_t name) {
    for (int file = 1; file <= DISK_MAX_FILES; file++)
        if (is_named(bus, file, name))
            return file;
    return 0;
}

bool disk_rename(struct isa_bus *bus, uint8_t file, uint16_t name) {
    int length = 0;
    while (length < DISK_NAME_SIZE && name_character(bus, name, length))
        length++;
    if (length == 0 || length == DISK_NAME_SIZE)
        return false;
    for (int i = 0; i <= length; i++)
        disk_set_byte(bus, name_of(file) + i, name_character(bus, name, i));
    return true;
}

uint8_t disk_create(struct isa_bus *bus, uint16_t name) {
    for (int file = 1; file <= DISK_MAX_FILES; file++)
        if (disk_byte(bus, name_of(file)) == 0)
            return disk_rename(bus, file, name) ? file : 0;
    return 0;
}

void disk_truncate(struct isa_bus *bus, uint8_t file) {
    for (int block = DISK_FIRST_BLOCK; block < DISK_BLOCK_COUNT; block++) {
        if (disk_byte(bus, DISK_OWNERS + block) == file) {
            disk_set_byte(bus, DISK_OWNERS + block, 0);
            disk_set_byte(bus, DISK_ORDINALS + block, 0);
        }
    }
    disk_set_word(bus, size_field_of(file), 0);
}

void disk_remove(struct isa_bus *bus, uint8_t file) {
    disk_truncate(bus, file);
    disk_set_byte(bus, name_of(file), 0);
}

uint16_t disk_size(struct isa_bus *bus, uint8_t file) {
    return disk_word(bus, size_field_of(file));
}

// A free block has owner 0 and ordinal 0. Gives 0 if there is no such block.
static uint8_t find_block(struct isa_bus *bus, uint8_t owner, uint8_t ordinal) {
    for (int block = DISK_FIRST_BLOCK; block < DISK_BLOCK_COUNT; block++)
        if (disk_byte(bus, DISK_OWNERS + block) == owner &&
            disk_byte(bus, DISK_ORDINALS + block) == ordinal)
            return (uint8_t)block;
    return 0;
}

static bool seek_block(struct disk_file *file, uint16_t position) {
    uint8_t ordinal = position / DISK_BLOCK_SIZE;
    if (!file->block || file->ordinal != ordinal)
        file->block = find_block(file->bus, file->number, ordinal);
    file->ordinal = ordinal;
    return file->block != 0;
}

static uint16_t address_of(const struct disk_file *file, uint16_t position) {
    return file->block * DISK_BLOCK_SIZE + position % DISK_BLOCK_SIZE;
}

int disk_read(struct disk_file *file, uint16_t position) {
    if (position >= disk_size(file->bus, file->number) || !seek_block(file, position))
        return -1;
    return file->bus->read(file->bus, CFLEA_DISK, address_of(file, position));
}

bool disk_write(struct disk_file *file, uint16_t position, uint8_t byte) {
    struct isa_bus *bus = file->bus;
    uint16_t size = disk_size(bus, file->number);
    if (position > size)
        return false;
    if (!seek_block(file, position)) {
        file->block = find_block(bus, 0, 0);
        if (!file->block)
            return false;
        disk_set_byte(bus, DISK_OWNERS + file->block, file->number);
        disk_set_byte(bus, DISK_ORDINALS + file->block, file->ordinal);
    }
    disk_set_byte(bus, address_of(file, position), byte);
    if (position == size)
        disk_set_word(bus, size_field_of(file->number), size + 1);
    return true;
}
