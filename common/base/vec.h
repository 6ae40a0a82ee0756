/* Growable arrays. A zeroed vector is empty. One vector always grows in the same arena. */
#pragma once

#include "base/arena.h"

#define VEC(Type)                                                                                            \
    struct {                                                                                                 \
        Type *at; /* NOLINT(bugprone-macro-parentheses): a type */                                           \
        uint32_t count, capacity;                                                                            \
    }

typedef VEC(uint32_t) Ids;
typedef VEC(uint64_t) KeyList;

#define NO_ID UINT32_MAX
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

void *vec_grown(Arena *arena, void *items, uint32_t *capacity, size_t needed, size_t item_size)
    __attribute__((returns_nonnull));

/* Makes room for `more` items after the last. */
#define vec_reserve(arena, vec, more)                                                                        \
    ((size_t)(vec)->count + (more) > (vec)->capacity || !(vec)->at                                           \
         ? (void)((vec)->at = vec_grown((arena), (vec)->at, &(vec)->capacity, (size_t)(vec)->count + (more), \
                                        sizeof *(vec)->at))                                                  \
         : (void)0)

/* Appends an item, which is computed first and so may itself grow the vector. */
#define vec_push(arena, vec, ...)                                                                            \
    do {                                                                                                     \
        __typeof__(*(vec)->at) pushed_ = (__VA_ARGS__);                                                      \
        vec_reserve(arena, vec, 1);                                                                          \
        (vec)->at[(vec)->count++] = pushed_;                                                                 \
    } while (0)

#define vec_pop(vec) ((vec)->at[--(vec)->count])
#define vec_last(vec) ((vec)->at[(vec)->count - 1])

/* Lengthens the vector to at least `length` items with zeroed ones. */
#define vec_extend(arena, vec, length)                                                                       \
    do {                                                                                                     \
        size_t length_ = (length);                                                                           \
        if (length_ > (vec)->count) {                                                                        \
            vec_reserve(arena, vec, length_ - (vec)->count);                                                 \
            __builtin_memset((vec)->at + (vec)->count, 0, (length_ - (vec)->count) * sizeof *(vec)->at);     \
            (vec)->count = (uint32_t)length_;                                                                \
        }                                                                                                    \
    } while (0)

/* Empties the vector and gives its memory back. */
#define vec_release(arena, vec)                                                                              \
    (arena_release((arena), (vec)->at, (vec)->capacity * sizeof *(vec)->at), (vec)->at = NULL,               \
     (void)((vec)->count = (vec)->capacity = 0))
