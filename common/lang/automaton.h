/* A path, or the run of `sublists`, as an automaton with no empty moves. */
#pragma once

#include "lang/ast.h"

typedef struct {
    const Syntax *step; /* path_is_step() holds of it, or it is of a RUN_ kind */
    uint32_t target;
} Move;

typedef struct {
    const Move *moves;
    uint32_t move_count;
    bool accepts;
} AutomatonState;

/* State 0 is the start. States that accept alike and have the same moves are one, so `(a|b)*` has one. */
typedef struct {
    AutomatonState *states;
    uint32_t state_count;
} Automaton;

/* Fails with ERROR_LIMIT past MAX_PATH_STEPS. */
Automaton automaton_of_path(Arena *arena, const Syntax *path);
