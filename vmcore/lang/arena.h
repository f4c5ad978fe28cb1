// Memory that is handed out piece by piece and freed all at once. A NULL arena is empty and ready.
#ifndef MOTE_LANG_ARENA_H
#define MOTE_LANG_ARENA_H

#include <stddef.h>

struct arena;

// Zeroed and aligned for any type, or NULL.
void *arena_alloc(struct arena **arena, size_t size);
void arena_free(struct arena *arena);

#endif
