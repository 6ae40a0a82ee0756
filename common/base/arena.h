/* Memory owned by lifetime, and the way errors leave a computation.
 *
 * Work runs inside arena_try(). When it calls fail(), passes its memory budget or deadline, or is cancelled,
 * control returns to the innermost arena_try() of that arena. So allocations never return NULL and need no
 * checks. Whatever else the work holds (a file, a library's handle) it hands to arena_defer(), and it never
 * holds a lock across a call that can fail, except inside an arena_try() of its own.
 *
 * An arena and its children share one budget and one arena_try() stack, and serve one thread at a time.
 */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

typedef struct Arena Arena;

/* A new arena that may hold `budget` bytes, or any amount for 0. NULL when memory is out. */
Arena *arena_new(size_t budget);

/* An arena for scratch work. It is freed with its parent, or earlier. */
Arena *arena_child(Arena *parent);

/* Frees a child from its parent, so that what was built in it can outlive the work. It has no budget. */
void arena_detach(Arena *child);

/* Runs the deferred calls, newest first, and frees everything. Takes NULL. */
void arena_free(Arena *arena);

/* Runs `work`. Returns false, with `error` set, if it failed. */
bool arena_try(Arena *arena, void (*work)(Arena *arena, void *context), void *context, Error *error);

/* Runs `work`, which may also allocate in the unrelated arena `other`. A failure in either goes on in
 * `arena`. */
void arena_borrow(Arena *arena, Arena *other, void (*work)(Arena *arena, void *context), void *context);

_Noreturn void fail(Arena *arena, ErrorCode code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
_Noreturn void fail_with(Arena *arena, const Error *error);

/* Memory aligned to 8 bytes: as it comes, or zeroed. */
void *arena_alloc(Arena *arena, size_t size) __attribute__((returns_nonnull));
void *arena_zeroed(Arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
void *arena_copy(Arena *arena, const void *from, size_t size) __attribute__((returns_nonnull));

#define arena_array(arena, Type, count) ((Type *)arena_zeroed((arena), (count), sizeof(Type)))
#define arena_struct(arena, Type) arena_array(arena, Type, 1)

/* Moves a block of this arena, whose size was exactly `old_size`. Large blocks are given back at once. */
void *arena_resize(Arena *arena, void *block, size_t old_size, size_t size) __attribute__((returns_nonnull));
void arena_release(Arena *arena, void *block, size_t size);

/* Calls `release(resource)` when the arena is freed, or at once if this call itself fails. */
void arena_defer(Arena *arena, void (*release)(void *resource), void *resource);

/* Makes arena_check() fail once `*cancelled` is set or clock_now() passes `deadline`. NULL and 0 mean never.
 */
void arena_watch(Arena *arena, const atomic_bool *cancelled, double deadline);
void arena_check(Arena *arena);
bool arena_cancelled(const Arena *arena);
double arena_deadline(const Arena *arena);

/* arena_check() on one call in many: cheap enough for every turn of a loop over data. */
void arena_tick(Arena *arena);

/* Bytes held by the arena's whole family. */
size_t arena_used(const Arena *arena);

/* For tests: the allocation after the next `count` fails. */
void arena_fail_after(Arena *arena, size_t count);
