// The machine descriptor: all that the rest of Mote knows about an instruction set.
//
// Descriptors and everything that they point to are constant and live for ever.
#ifndef MOTE_ISA_ISA_H
#define MOTE_ISA_ISA_H

#include "isa/core.h"
#include "isa/text.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

enum isa_register_kind {
    ISA_VISIBLE,  // part of a VM's reported state
    ISA_INTERNAL, // saved and restored, but not shown
    ISA_OPTION,   // chosen when the VM is created, and kept across loads
};

// A member of the CPU state. A machine's table names every member but `spare` ones, as snapshots
// store the state by these names. A core is safe with any values from `min` to `max`.
struct isa_register {
    const char *name;
    uint8_t offset;
    uint8_t size;
    enum isa_register_kind kind;
    uint32_t min;
    uint32_t max;
    uint32_t initial;
    bool is_signed; // shown as a negative number when its top bit is set
    const char *help;
    bool big_endian; // its high byte comes first in the CPU state
};

// Starts a row of a register table; the fields from `kind` on follow it.
#define ISA_MEMBER(label, type, member) label, offsetof(type, member), sizeof(((type *)0)->member)

// The rows for `struct isa_cpu`, given the machine's code space at reset, its last possible code
// space, and its number of faults.
// clang-format off
#define ISA_COMMON_REGISTERS(first_code_space, last_code_space, fault_count)                       \
    {ISA_MEMBER("pc", struct isa_cpu, pc), ISA_VISIBLE, 0, UINT16_MAX, .help = "Program counter"}, \
    {ISA_MEMBER("result", struct isa_cpu, result), ISA_INTERNAL, 0, UINT32_MAX},                   \
    {ISA_MEMBER("depth", struct isa_cpu, depth), ISA_INTERNAL, 0, UINT16_MAX},                     \
    {ISA_MEMBER("fault", struct isa_cpu, fault), ISA_INTERNAL, 0, (fault_count) - 1},              \
    {ISA_MEMBER("code_space", struct isa_cpu, code_space), ISA_INTERNAL, first_code_space,         \
     last_code_space, first_code_space}
// clang-format on

// Space 0 is where raw images load, and what a client means when it names no space.
struct isa_space {
    const char *name;
    uint32_t size; // a multiple of 256, up to 65536
    const char *help;
};

// A latch that clients show as switches, lamps or a number, and reach by name like a variable.
struct isa_latch {
    const char *name;
    uint8_t space;
    uint16_t address;
    uint8_t size; // 1, or 2 for a little-endian word
    bool input;
    bool output;
};

// New faults go at the end of a machine's table, as snapshots store the index.
struct isa_fault {
    const char *kind;    // stable, in snake_case
    const char *message; // an isa_printf format, given the detail as one unsigned
    uint8_t code;        // the specification's number for it, or 0
};

// Help for one mnemonic.
struct isa_mnemonic {
    const char *name;
    const char *help;
};

enum isa_flow {
    ISA_FLOW_NEXT,
    ISA_FLOW_JUMP,
    ISA_FLOW_BRANCH, // goes on to the next instruction, or elsewhere
    ISA_FLOW_CALL,
    ISA_FLOW_RETURN,
    ISA_FLOW_HALT,
    ISA_FLOW_INVALID, // no instruction: the text is a data directive
};

struct isa_instruction {
    uint8_t size;
    enum isa_flow flow;
    bool has_target; // it names an address in the code space
    uint16_t target;
    struct isa_text text; // assembles to the same bytes
};

// A stopped machine, for reading.
struct isa_view {
    const struct isa_cpu *cpu;
    const uint8_t *spaces[ISA_MAX_SPACES];

    // From debug information; either hook may be NULL. `label` gives the name of a code address, or
    // NULL. `frame_size` gives the bytes that the function has on the stack above its return
    // address when it is about to execute `pc`, or -1.
    const char *(*label)(const struct isa_view *view, uint16_t address);
    int (*frame_size)(const struct isa_view *view, uint16_t pc);
    const void *context;
};

// A row of little-endian values in memory.
struct isa_cells {
    uint8_t space;
    uint16_t address; // of the first
    uint16_t count;
    int8_t stride;
    uint8_t size;
};

struct isa_frame {
    uint16_t pc;   // the next instruction; in a caller, where it will go on
    uint16_t base; // what debug information's frame offsets are added to

    // Arguments, then locals, where the machine itself knows them.
    struct isa_cells slots;
    uint16_t argument_count;
};

struct isa {
    const char *name;
    const char *title;
    const char *credit; // who designed it

    const struct isa_register *registers;
    size_t register_count;
    const struct isa_register *pairs; // two registers under one name, for expressions only
    size_t pair_count;
    const struct isa_space *spaces;
    size_t space_count;
    const struct isa_latch *latches;
    size_t latch_count;
    const struct isa_fault *faults;
    size_t fault_count;
    const struct isa_mnemonic *mnemonics;
    size_t mnemonic_count;

    uint8_t cpu_size;
    uint8_t data_space; // where a guest's pointers point
    uint8_t word_size;  // of its natural value, in bytes
    bool scans;         // it runs in scans and stops with ISA_SCAN

    isa_run_fn *run;

    // Fills `instruction`, which comes zeroed, from the code at `address`.
    void (*decode)(const struct isa_view *view, uint16_t address,
                   struct isa_instruction *instruction);

    // The rest may be NULL.

    // Finishes a reset, once the registers have their initial values and the program is in memory.
    // The first argument is the program's name. False: the arguments do not fit.
    bool (*start)(struct isa_cpu *cpu, struct isa_bus *bus, const char *const *arguments,
                  size_t argument_count);

    // Executes the instruction that stopped with ISA_HOST.
    isa_step_fn *serve;

    // Words a fault whose message in the table is NULL.
    void (*explain)(const struct isa_cpu *cpu, struct isa_text *message);

    // Writes up to `limit` frames, innermost first, and returns how many: at least one.
    size_t (*frames)(const struct isa_view *view, struct isa_frame *frames, size_t limit);

    // The operand stack, bottom first.
    struct isa_cells (*operands)(const struct isa_view *view);
};

// Every machine, then NULL.
extern const struct isa *const isa_registry[];

// Each gives NULL for an unknown name.
const struct isa *isa_find(const char *name);
const struct isa_register *isa_find_register(const struct isa *isa, const char *name);

// Gives -1 for an unknown name. "code" and "data" work on every machine.
int isa_find_space(const struct isa *isa, const struct isa_cpu *cpu, const char *name);

// Room for any machine's CPU state.
union isa_any_cpu {
    struct isa_cpu cpu;
    uint8_t bytes[ISA_MAX_CPU_SIZE];
};

// Gives every register its initial value.
void isa_reset(const struct isa *isa, struct isa_cpu *cpu);

// Whether every register is in its range. State from a file or a board must pass before it is used.
bool isa_cpu_is_valid(const struct isa *isa, const struct isa_cpu *cpu);

int64_t isa_get(const struct isa_cpu *cpu, const struct isa_register *reg);

// False, with nothing changed, if the value is out of the register's range.
bool isa_set(struct isa_cpu *cpu, const struct isa_register *reg, int64_t value);

// Appends the message for the fault that `cpu` stopped with.
void isa_explain(const struct isa *isa, const struct isa_cpu *cpu, struct isa_text *message);

// The name of a code address, or NULL.
static inline const char *isa_label(const struct isa_view *view, uint16_t address) {
    return view->label ? view->label(view, address) : NULL;
}

#endif
