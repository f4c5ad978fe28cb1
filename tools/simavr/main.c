// emulate-nano: runs ATmega328P firmware under simavr, with its USART on a pseudo-terminal.
//
// The chip follows the clock and never gets ahead of it, so the line is no faster than a real one.
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <sim_hex.h>

#include "errata.h"
#include "tty/tty.h"
#include "wiring.h"

enum {
    CYCLES_PER_US = 16,
    QUEUE_SIZE = 1024,
    START_UP_US = 5000, // after which the firmware is listening

    // The emulator looks at the line this often, unless that is idle and the chip asleep.
    BUSY_NAP_US = 100,
    IDLE_NAP_US = 10000,
    BUSY_FOR_US = 3000,

    // Time that the host did not give the emulator is not made up for beyond this.
    MAX_LAG_US = 2 * IDLE_NAP_US,
};

struct queue {
    uint8_t bytes[QUEUE_SIZE];
    size_t size;
};

static avr_t *avr;
static avr_uart_t *uart;
static int line;
static struct queue to_chip;
static struct queue from_chip;
static struct queue commands;
static avr_cycle_count_t last_busy;

static _Noreturn void fail(const char *what, const char *why) {
    fprintf(stderr, "emulate-nano: %s: %s\n", what, why);
    exit(EXIT_FAILURE);
}

static uint64_t clock_cycles(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (now.tv_sec * UINT64_C(1000000) + now.tv_nsec / 1000) * CYCLES_PER_US;
}

// False at the end of the file.
static bool fill(struct queue *queue, int file) {
    ssize_t size = read(file, queue->bytes + queue->size, QUEUE_SIZE - queue->size);
    if (size > 0)
        queue->size += size;
    return size > 0 || (size < 0 && errno == EAGAIN);
}

static void drop(struct queue *queue, size_t size) {
    queue->size -= size;
    memmove(queue->bytes, queue->bytes + size, queue->size);
}

static void on_byte_sent(avr_irq_t *irq, uint32_t byte, void *unused) {
    (void)irq, (void)unused;
    if (from_chip.size < QUEUE_SIZE)
        from_chip.bytes[from_chip.size++] = byte;
    last_busy = avr->cycle;
}

// simavr's USART has a queue, out of which it lets bytes at the line's rate.
static void feed_uart(void) {
    size_t room =
        uart_fifo_fifo_size - 1 -
        (uart->input.write - uart->input.read + uart_fifo_fifo_size) % uart_fifo_fifo_size;
    size_t size = to_chip.size < room ? to_chip.size : room;
    for (size_t i = 0; i < size; i++)
        avr_raise_irq(uart->io.irq + UART_IRQ_INPUT, to_chip.bytes[i]);
    drop(&to_chip, size);
    if (uart->input.read != uart->input.write)
        last_busy = avr->cycle;
}

static void obey_commands(void) {
    for (uint8_t *end; (end = memchr(commands.bytes, '\n', commands.size));) {
        const char *command = (char *)commands.bytes;
        *end = '\0';
        if (strcmp(command, "reset") == 0)
            avr_reset(avr);
        else if (!wiring_obey(command))
            fputs("the commands are: pin NUMBER 0|1, adc INPUT MILLIVOLTS, i2c REGISTER BYTE, "
                  "reset\n",
                  stderr);
        printf("done %s\n", command);
        drop(&commands, end + 1 - commands.bytes);
    }
    if (commands.size == QUEUE_SIZE)
        commands.size = 0;
}

static avr_cycle_count_t do_nothing(avr_t *chip, avr_cycle_count_t when, void *unused) {
    (void)chip, (void)when, (void)unused;
    return 0;
}

static void skip_sleep(avr_t *chip, avr_cycle_count_t cycles) {
    (void)chip, (void)cycles;
}

static void run_until(avr_cycle_count_t cycle) {
    if (cycle <= avr->cycle)
        return;
    // A sleeping chip leaps to its next timer, which must not lie further on than this.
    avr_cycle_timer_register(avr, cycle - avr->cycle, do_nothing, NULL);
    while (avr->cycle < cycle) {
        int state = avr_run(avr);
        if (state == cpu_Done || state == cpu_Crashed)
            fail("the firmware", "it crashed or stopped");
    }
}

static _Noreturn void emulate(void) {
    // Reading a terminal from the background would stop the program.
    bool has_commands = !isatty(STDIN_FILENO) || tcgetpgrp(STDIN_FILENO) == getpgrp();
    uint64_t origin = clock_cycles() - avr->cycle;
    for (;;) {
        bool busy =
            avr->state != cpu_Sleeping || avr->cycle - last_busy < BUSY_FOR_US * CYCLES_PER_US;
        struct pollfd files[] = {{to_chip.size < QUEUE_SIZE ? line : -1, POLLIN},
                                 {has_commands ? STDIN_FILENO : -1, POLLIN}};
        ppoll(files, 2, &(struct timespec){0, (busy ? BUSY_NAP_US : IDLE_NAP_US) * 1000L}, NULL);
        if (files[0].revents && !fill(&to_chip, line))
            fail("cannot read the pseudo-terminal", strerror(errno));
        if (files[1].revents)
            has_commands = fill(&commands, STDIN_FILENO);

        uint64_t now = clock_cycles();
        if (now - origin > avr->cycle + MAX_LAG_US * CYCLES_PER_US)
            origin = now - avr->cycle - MAX_LAG_US * CYCLES_PER_US;
        run_until(now - origin);

        // As on a wire, what nobody takes is lost.
        if (from_chip.size > 0 && write(line, from_chip.bytes, from_chip.size) < 0 &&
            errno != EAGAIN)
            fail("cannot write to the pseudo-terminal", strerror(errno));
        from_chip.size = 0;
        feed_uart();
        obey_commands();
    }
}

static void build_chip(const char *path) {
    uint32_t size;
    uint32_t address;
    uint8_t *code = read_ihex_file(path, &size, &address);
    avr = avr_make_mcu_by_name("atmega328p");
    if (!code || !avr || avr_init(avr) != 0 || address + size > avr->flashend + 1)
        fail(path, "it is no Intel HEX file for an ATmega328P");
    avr_loadcode(avr, code, size, address);
    free(code);
    avr->frequency = CYCLES_PER_US * 1000000;
    avr->sleep = skip_sleep;

    for (avr_io_t *io = avr->io_port; io; io = io->next)
        if (io->irq_ioctl_get == AVR_IOCTL_UART_GETIRQ('0'))
            uart = (avr_uart_t *)io;
    uart->flags = 0; // neither echo the output nor sleep when polled
    avr_irq_register_notify(uart->io.irq + UART_IRQ_OUTPUT, on_byte_sent, NULL);
    errata_mend(avr, uart);
    wiring_connect(avr);
}

int main(int argc, char **argv) {
    if (argc != 2)
        fail("usage", "emulate-nano FIRMWARE.hex");
    setvbuf(stdout, NULL, _IOLBF, 0);
    build_chip(argv[1]);
    run_until(START_UP_US * CYCLES_PER_US);
    const char *device;
    line = tty_make_pseudo(&device);
    if (line < 0)
        fail("cannot make a pseudo-terminal", strerror(errno));
    printf("board on %s\n", device);
    emulate();
}
