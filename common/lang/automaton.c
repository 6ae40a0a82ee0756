/* Glushkov's construction: a position for each step, and for each position the set that may follow it. */
#include "lang/automaton.h"

/* Position 0 stands for the start. In a set of followers it stands for the end. */
typedef struct {
    uint64_t words[MAX_PATH_STEPS / 64 + 1];
} Positions;

typedef struct {
    Positions first, last;
    bool may_be_empty;
} Ends;

typedef struct {
    Arena *arena;
    VEC(const Syntax *) steps;
    VEC(Positions) followers;
} Builder;

static bool positions_have(const Positions *set, uint32_t position)
{
    return set->words[position / 64] >> position % 64 & 1;
}

static void positions_add(Positions *set, const Positions *more)
{
    for (size_t i = 0; i < COUNT_OF(set->words); i++)
        set->words[i] |= more->words[i];
}

static Ends add_position(Builder *builder, const Syntax *step)
{
    uint32_t position = builder->steps.count;
    if (position > MAX_PATH_STEPS)
        fail(builder->arena, ERROR_LIMIT, "a path passes the limit of %d steps", MAX_PATH_STEPS);
    vec_push(builder->arena, &builder->steps, step);
    vec_extend(builder->arena, &builder->followers, position + 1);
    Ends ends = {0};
    ends.first.words[position / 64] = ends.last.words[position / 64] = (uint64_t)1 << position % 64;
    return ends;
}

static void let_follow(Builder *builder, const Positions *before, const Positions *after)
{
    for (uint32_t position = 0; position < builder->steps.count; position++)
        if (positions_have(before, position))
            positions_add(&builder->followers.at[position], after);
}

static void append(Builder *builder, Ends *ends, const Ends *next)
{
    let_follow(builder, &ends->last, &next->first);
    if (ends->may_be_empty)
        positions_add(&ends->first, &next->first);
    if (!next->may_be_empty)
        ends->last = (Positions){0};
    positions_add(&ends->last, &next->last);
    ends->may_be_empty &= next->may_be_empty;
}

static Ends build(Builder *builder, const Syntax *path)
{
    if (path->kind >= RUN_ELEMENT || path_is_step(path))
        return add_position(builder, path);
    Ends ends = {.may_be_empty = path->kind != PATH_CHOICE && path->kind != PATH_PLUS};
    for (uint32_t i = 0; i < path->parts.count; i++) {
        Ends part = build(builder, path->parts.at[i]);
        if (path->kind == PATH_SEQUENCE) {
            append(builder, &ends, &part);
        } else {
            positions_add(&ends.first, &part.first);
            positions_add(&ends.last, &part.last);
            ends.may_be_empty |= part.may_be_empty;
        }
    }
    if (path->kind == PATH_STAR || path->kind == PATH_PLUS)
        let_follow(builder, &ends.last, &ends.first);
    return ends;
}

static AutomatonState make_state(Arena *arena, const Builder *builder, const Positions *followers,
                                 const uint32_t *state_of)
{
    VEC(Move) moves = {0};
    for (uint32_t position = 1; position < builder->steps.count; position++)
        if (positions_have(followers, position))
            vec_push(arena, &moves, (Move){builder->steps.at[position], state_of[position]});
    return (AutomatonState){moves.at, moves.count, positions_have(followers, 0)};
}

Automaton automaton_of_path(Arena *arena, const Syntax *path)
{
    Builder builder = {.arena = arena};
    Ends start = add_position(&builder, NULL), whole = start, body = build(&builder, path);
    append(&builder, &whole, &body);
    let_follow(&builder, &whole.last, &start.first);

    const Positions *followers = builder.followers.at;
    uint32_t *state_of = arena_array(arena, uint32_t, builder.steps.count);
    Ids leaders = {0};
    for (uint32_t position = 0; position < builder.steps.count; position++) {
        uint32_t state = 0;
        while (state < leaders.count &&
               memcmp(&followers[leaders.at[state]], &followers[position], sizeof(Positions)) != 0)
            state++;
        if (state == leaders.count)
            vec_push(arena, &leaders, position);
        state_of[position] = state;
    }
    Automaton automaton = {arena_array(arena, AutomatonState, leaders.count), leaders.count};
    for (uint32_t state = 0; state < leaders.count; state++)
        automaton.states[state] = make_state(arena, &builder, &followers[leaders.at[state]], state_of);
    vec_release(arena, &builder.followers);
    return automaton;
}
