/* Between the halves of random_query(): conditions and expressions. */
#pragma once

#include "tests/support/random_query.h"

typedef struct {
    uint32_t number;
    bool is_label;
} ScopedVariable;

/* The rule whose body is being written, where a recursive call may stand. */
typedef struct {
    uint32_t first_function, function_count;
    uint32_t tree; /* NO_ID in `traverse`, whose variables stand for the calls */
} OpenRule;

typedef struct {
    Buffer *out;
    Random *random;
    uint32_t view_count;
    bool positive; /* keep mostly to what the direct form can say */
    uint32_t next_number;
    VEC(ScopedVariable) variables;
    Ids functions;
} Writer;

static inline void say(Writer *writer, const char *text)
{
    buffer_add_string(writer->out, text);
}

static inline uint32_t below(Writer *writer, uint32_t bound)
{
    return random_below(writer->random, bound);
}

static inline bool chance(Writer *writer, uint32_t percent)
{
    return random_chance(writer->random, percent);
}

/* Writes into a buffer of its own, for a part that stands before the one that binds its variables. */
static inline Buffer *divert(Writer *writer)
{
    Buffer *main = writer->out;
    writer->out = arena_struct(main->arena, Buffer);
    writer->out->arena = main->arena;
    return main;
}

static inline Text restore(Writer *writer, Buffer *main)
{
    Text diverted = buffer_text(writer->out);
    writer->out = main;
    return diverted;
}

static inline uint32_t new_variable(Writer *writer, bool is_label)
{
    vec_push(writer->out->arena, &writer->variables, (ScopedVariable){writer->next_number, is_label});
    buffer_format(writer->out, "$v%u", writer->next_number);
    return writer->next_number++;
}

/* The latest one, as a rule. */
static inline void old_variable(Writer *writer)
{
    uint32_t count = writer->variables.count;
    uint32_t back = chance(writer, writer->positive ? 80 : 50) ? 0 : below(writer, count);
    buffer_format(writer->out, "$v%u", writer->variables.at[count - 1 - back].number);
}

static inline bool may_join(Writer *writer, uint32_t percent)
{
    return writer->variables.count && !writer->positive && chance(writer, percent);
}

void write_step(Writer *writer);
void write_path(Writer *writer, uint32_t depth, bool binds);
void write_fields(Writer *writer, uint32_t depth, bool binds);
void write_pattern(Writer *writer, uint32_t depth, bool binds);
void write_source(Writer *writer, uint32_t depth);
void write_projection(Writer *writer, uint32_t depth);
void write_operand(Writer *writer, uint32_t depth);
void write_generator(Writer *writer, uint32_t depth);
void write_closed_condition(Writer *writer, uint32_t depth);
void write_condition(Writer *writer, uint32_t depth);
void write_expr(Writer *writer, uint32_t depth, const OpenRule *rule);
