// Starting and ending, setjmp, and virtual time.
#include "isa/cflea/dvm/call.h"
#include "isa/cflea/dvm/disk.h"

enum {
    US_PER_MS = 1000,
    MS_PER_SECOND = 1000,
    SECONDS_PER_MINUTE = 60,
    SECONDS_PER_HOUR = 3600,
    SECONDS_PER_DAY = 86400,

    // The clock starts on the first of January, and wraps before February is over.
    FIRST_YEAR = 2000,
    DAYS_IN_JANUARY = 31,
};

uint16_t dvm_init(struct dvm_call *call) {
    call->cpu->work_area = call->cpu->index;
    call->cpu->library_ready = true;
    return call->cpu->acc;
}

uint16_t dvm_exit(struct dvm_call *call) {
    return dvm_stop(call, call->cpu->acc);
}

uint16_t dvm_halt(struct dvm_call *call) {
    return dvm_stop(call, call->args[0]);
}

uint16_t dvm_abort(struct dvm_call *call) {
    dvm_puts(call);
    return dvm_stop(call, DVM_ABORTED);
}

// A jump buffer has room only for PC and SP. The call depth, which stepping over and out goes by,
// is noted apart, by SP.
static uint16_t depth_note(uint16_t sp) {
    return DISK_DEPTH_NOTES + sp % DISK_DEPTH_NOTE_COUNT * DISK_DEPTH_NOTE_SIZE;
}

uint16_t dvm_setjmp(struct dvm_call *call) {
    const struct cflea_cpu *cpu = call->cpu;
    cflea_write_word(call->bus, call->args[0], cpu->cpu.pc);
    cflea_write_word(call->bus, call->args[0] + 2, cpu->sp);
    disk_set_word(call->bus, depth_note(cpu->sp), cpu->sp);
    disk_set_word(call->bus, depth_note(cpu->sp) + 2, cpu->cpu.depth);
    return 0;
}

uint16_t dvm_longjmp(struct dvm_call *call) {
    struct cflea_cpu *cpu = call->cpu;
    cpu->cpu.pc = cflea_read_word(call->bus, call->args[0]);
    cpu->sp = cflea_read_word(call->bus, call->args[0] + 2);
    if (disk_word(call->bus, depth_note(cpu->sp)) == cpu->sp)
        cpu->cpu.depth = disk_word(call->bus, depth_note(cpu->sp) + 2);
    return call->args[1];
}

static uint16_t pass_time(struct dvm_call *call, uint16_t ms) {
    call->cpu->clock_ms += ms;
    call->cpu->cpu.result = (uint32_t)ms * US_PER_MS;
    call->stop = ISA_SLEEP;
    return 0;
}

uint16_t dvm_delay(struct dvm_call *call) {
    return pass_time(call, call->args[0]);
}

uint16_t dvm_beep(struct dvm_call *call) {
    return pass_time(call, call->args[1]);
}

// A look at the clock takes a millisecond, so that a loop that waits for a time comes to an end.
static uint16_t tell_time(struct dvm_call *call, uint16_t first, uint16_t second, uint16_t third) {
    cflea_write_word(call->bus, call->args[0], first);
    cflea_write_word(call->bus, call->args[1], second);
    cflea_write_word(call->bus, call->args[2], third);
    return pass_time(call, 1);
}

uint16_t dvm_get_time(struct dvm_call *call) {
    uint32_t seconds = call->cpu->clock_ms / MS_PER_SECOND % SECONDS_PER_DAY;
    return tell_time(call, seconds / SECONDS_PER_HOUR,
                     seconds % SECONDS_PER_HOUR / SECONDS_PER_MINUTE, seconds % SECONDS_PER_MINUTE);
}

uint16_t dvm_get_date(struct dvm_call *call) {
    uint16_t days = call->cpu->clock_ms / MS_PER_SECOND / SECONDS_PER_DAY;
    return tell_time(call, 1 + days % DAYS_IN_JANUARY, 1 + days / DAYS_IN_JANUARY, FIRST_YEAR);
}
