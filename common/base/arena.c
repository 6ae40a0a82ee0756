#include "base/arena.h"

#include <malloc.h>
#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/clock.h"

enum { FIRST_CHUNK = 4096, LARGEST_CHUNK = 256 * 1024, LARGE_BLOCK = 4096, TICKS_PER_CHECK = 4096 };
enum { PAGE = 4096, HUGE_BLOCK = 4 << 20 };

/* A poisoned gap after each small allocation lets AddressSanitizer see overruns inside a chunk. */
#ifdef __SANITIZE_ADDRESS__
enum { GAP = 16 };
#else
enum { GAP = 0 };
#endif

/* One malloc: a chunk that small allocations share, or a large allocation alone. */
typedef struct Block {
    struct Block *next, **link;
    size_t size;
} Block;

typedef struct Deferred {
    struct Deferred *next;
    void (*release)(void *resource);
    void *resource;
} Deferred;

typedef struct Trap {
    jmp_buf jump;
    struct Trap *outer;
    Error *error;
} Trap;

struct Arena {
    char *free;
    size_t left, next_chunk;
    Arena *root, *first_child, *sibling, **link;
    Block *blocks;
    Deferred *deferred;

    /* Of the root only. */
    Trap *trap;
    size_t used, budget, allocations_until_failure;
    const atomic_bool *cancelled;
    double deadline;
    uint32_t ticks;
};

void fail_with(Arena *arena, const Error *error)
{
    Trap *trap = arena->root->trap;
    if (!trap) {
        error_print(error, "failure outside arena_try");
        abort();
    }
    if (trap->error != error)
        *trap->error = *error;
    longjmp(trap->jump, 1);
}

void fail(Arena *arena, ErrorCode code, const char *format, ...)
{
    Error error;
    char message[sizeof error.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    error_set(&error, code, "%s", message);
    fail_with(arena, &error);
}

bool arena_try(Arena *arena, void (*work)(Arena *arena, void *context), void *context, Error *error)
{
    Arena *root = arena->root;
    Trap trap = {.outer = root->trap, .error = error};
    root->trap = &trap;
    if (setjmp(trap.jump)) {
        root->trap = trap.outer;
        return false;
    }
    work(arena, context);
    root->trap = trap.outer;
    return true;
}

typedef struct {
    Arena *other;
    void (*work)(Arena *arena, void *context);
    void *context;
} Borrowing;

static void share_trap(Arena *arena, void *context)
{
    const Borrowing *borrowing = context;
    borrowing->other->root->trap = arena->root->trap;
    borrowing->work(arena, borrowing->context);
}

void arena_borrow(Arena *arena, Arena *other, void (*work)(Arena *arena, void *context), void *context)
{
    Trap *outer = other->root->trap;
    Error error;
    bool done = arena_try(arena, share_trap, &(Borrowing){other, work, context}, &error);
    other->root->trap = outer;
    if (!done)
        fail_with(arena, &error);
}

static _Noreturn void fail_out_of_memory(Arena *arena)
{
    fail(arena, ERROR_LIMIT, "out of memory");
}

static void count_allocation(Arena *arena)
{
    Arena *root = arena->root;
    if (root->allocations_until_failure && --root->allocations_until_failure == 0)
        fail_out_of_memory(arena);
}

static void check_budget(Arena *arena, size_t more)
{
    const Arena *root = arena->root;
    if (more > SIZE_MAX / 2)
        fail_out_of_memory(arena);
    if (root->budget && root->used + more > root->budget)
        fail(arena, ERROR_LIMIT, "the work needs more than its memory limit of %zu MiB", root->budget >> 20);
}

/* Large tables are filled at once and read at random, so page faults and TLB misses are much of their cost.
 * The advice covers all of the block's pages: a split mapping could not be moved by realloc(). */
static void prefer_huge_pages(Block *block, size_t size)
{
    size_t before = (uintptr_t)block % PAGE;
    if (size >= HUGE_BLOCK)
        madvise((char *)block - before, before + malloc_usable_size(block), MADV_HUGEPAGE);
}

static void *link_block(Arena *arena, Block *block, size_t size)
{
    prefer_huge_pages(block, size);
    *block = (Block){.next = arena->blocks, .link = &arena->blocks, .size = size};
    if (block->next)
        block->next->link = &block->next;
    arena->blocks = block;
    arena->root->used += size;
    return block + 1;
}

static void unlink_block(Arena *arena, Block *block)
{
    *block->link = block->next;
    if (block->next)
        block->next->link = block->link;
    arena->root->used -= block->size;
}

static void *new_block(Arena *arena, size_t size, bool zeroed)
{
    check_budget(arena, size);
    Block *block = zeroed ? calloc(1, sizeof *block + size) : malloc(sizeof *block + size);
    if (!block)
        fail_out_of_memory(arena);
    return link_block(arena, block, size);
}

Arena *arena_new(size_t budget)
{
    Arena *arena = malloc(sizeof *arena);
    if (arena)
        *arena = (Arena){.root = arena, .budget = budget, .next_chunk = FIRST_CHUNK};
    return arena;
}

Arena *arena_child(Arena *parent)
{
    count_allocation(parent);
    Arena *child = arena_new(0);
    if (!child)
        fail_out_of_memory(parent);
    child->root = parent->root;
    child->sibling = parent->first_child;
    child->link = &parent->first_child;
    if (child->sibling)
        child->sibling->link = &child->sibling;
    parent->first_child = child;
    return child;
}

static void leave_parent(Arena *arena)
{
    if (!arena->link)
        return;
    *arena->link = arena->sibling;
    if (arena->sibling)
        arena->sibling->link = arena->link;
    arena->link = NULL;
    arena->sibling = NULL;
}

static void change_root(Arena *arena, Arena *root)
{
    for (const Block *block = arena->blocks; block; block = block->next) {
        arena->root->used -= block->size;
        root->used += block->size;
    }
    arena->root = root;
    for (Arena *child = arena->first_child; child; child = child->sibling)
        change_root(child, root);
}

void arena_detach(Arena *child)
{
    leave_parent(child);
    change_root(child, child);
}

void arena_free(Arena *arena)
{
    if (!arena)
        return;
    for (const Deferred *deferred = arena->deferred; deferred; deferred = deferred->next)
        deferred->release(deferred->resource);
    for (Arena *child = arena->first_child, *next; child; child = next) {
        next = child->sibling;
        arena_free(child);
    }
    for (Block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        arena->root->used -= block->size;
        free(block);
    }
    leave_parent(arena);
    free(arena);
}

void *arena_alloc(Arena *arena, size_t size)
{
    count_allocation(arena);
    if (size >= LARGE_BLOCK)
        return new_block(arena, size, false);
    size_t taken = ((size + 7) & ~(size_t)7) + GAP;
    if (taken >= arena->left) {
        size_t chunk = arena->next_chunk + GAP;
        arena->free = new_block(arena, chunk, false);
        arena->left = chunk;
        ASAN_POISON_MEMORY_REGION(arena->free, chunk);
        if (arena->next_chunk < LARGEST_CHUNK)
            arena->next_chunk *= 2;
    }
    void *memory = arena->free;
    arena->free += taken;
    arena->left -= taken;
    ASAN_UNPOISON_MEMORY_REGION(memory, size);
    return memory;
}

void *arena_zeroed(Arena *arena, size_t count, size_t size)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total))
        fail_out_of_memory(arena);
    if (total < LARGE_BLOCK)
        return memset(arena_alloc(arena, total), 0, total);
    count_allocation(arena);
    return new_block(arena, total, true);
}

void *arena_copy(Arena *arena, const void *from, size_t size)
{
    void *copy = arena_alloc(arena, size);
    return size ? memcpy(copy, from, size) : copy;
}

void *arena_resize(Arena *arena, void *block, size_t old_size, size_t size)
{
    if (old_size < LARGE_BLOCK || size < LARGE_BLOCK) {
        void *moved = arena_alloc(arena, size);
        if (old_size)
            memcpy(moved, block, old_size < size ? old_size : size);
        arena_release(arena, block, old_size);
        return moved;
    }
    count_allocation(arena);
    check_budget(arena, size > old_size ? size - old_size : 0);
    Block *old = (Block *)block - 1;
    unlink_block(arena, old);
    Block *moved = realloc(old, sizeof *old + size);
    if (!moved) {
        link_block(arena, old, old_size);
        fail_out_of_memory(arena);
    }
    return link_block(arena, moved, size);
}

void arena_release(Arena *arena, void *block, size_t size)
{
    if (size < LARGE_BLOCK)
        return;
    Block *header = (Block *)block - 1;
    unlink_block(arena, header);
    free(header);
}

static void remember_deferred(Arena *arena, void *context)
{
    Deferred *deferred = arena_copy(arena, context, sizeof *deferred);
    arena->deferred = deferred;
}

void arena_defer(Arena *arena, void (*release)(void *resource), void *resource)
{
    Deferred deferred = {arena->deferred, release, resource};
    Error error;
    if (!arena_try(arena, remember_deferred, &deferred, &error)) {
        release(resource);
        fail_with(arena, &error);
    }
}

void arena_watch(Arena *arena, const atomic_bool *cancelled, double deadline)
{
    arena->root->cancelled = cancelled;
    arena->root->deadline = deadline;
}

bool arena_cancelled(const Arena *arena)
{
    return arena->root->cancelled && atomic_load(arena->root->cancelled);
}

double arena_deadline(const Arena *arena)
{
    return arena->root->deadline;
}

void arena_check(Arena *arena)
{
    if (arena_cancelled(arena))
        fail(arena, ERROR_CANCELLED, "the query was cancelled");
    if (arena->root->deadline > 0 && clock_now() > arena->root->deadline)
        fail(arena, ERROR_TIMEOUT, "time ran out");
}

void arena_tick(Arena *arena)
{
    if (++arena->root->ticks % TICKS_PER_CHECK == 0)
        arena_check(arena);
}

size_t arena_used(const Arena *arena)
{
    return arena->root->used;
}

void arena_fail_after(Arena *arena, size_t count)
{
    arena->root->allocations_until_failure = count + 1;
}
