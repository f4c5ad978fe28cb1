// Received bytes on their way from a port's interrupt handler to its port_receive.
#ifndef MOTE_MONITOR_RING_H
#define MOTE_MONITOR_RING_H

#include <stdbool.h>
#include <stdint.h>

enum {
    RING_SIZE = 32 // a power of two
};

// Each side writes one counter, so neither needs a lock.
struct ring {
    volatile uint8_t added;
    volatile uint8_t taken;
    volatile uint8_t bytes[RING_SIZE];
};

static inline bool ring_is_empty(const struct ring *ring) {
    return ring->added == ring->taken;
}

static inline bool ring_is_full(const struct ring *ring) {
    return (uint8_t)(ring->added - ring->taken) == RING_SIZE;
}

// A full ring drops the byte, and the link sends its frame again.
static inline void ring_add(struct ring *ring, uint8_t byte) {
    if (ring_is_full(ring))
        return;
    ring->bytes[ring->added % RING_SIZE] = byte;
    ring->added++;
}

// Gives -1 if it is empty.
static inline int ring_take(struct ring *ring) {
    if (ring_is_empty(ring))
        return -1;
    uint8_t byte = ring->bytes[ring->taken % RING_SIZE];
    ring->taken++;
    return byte;
}

#endif
