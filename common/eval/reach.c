/* Whether a path with a repeat leads to a tree that satisfies a condition.
 *
 * Each (state, node) is settled once, however many starts lead to it. The search is Tarjan's: a finished
 * component that found nothing is false, and when something is found, all that is still open leads to it.
 */
#include "eval/evaluator.h"

enum { PAIR_FAILS, PAIR_SUCCEEDS, PAIR_OPEN };

/* Asked this often in a row about one start, it is cheaper to index what the start reaches. */
enum { REPEATS_BEFORE_TABLE = 8 };

typedef struct {
    uint32_t entry;           /* in `pairs`, which numbers them in the order of the search */
    uint32_t lowest;          /* the earliest open entry that it is known to reach */
    uint32_t first_successor; /* its own lie from here to the end of `successors` */
} Visit;

struct Reach {
    Registers outer; /* what the answers depend on, but for the start */
    Tuples settings; /* their values */
    uint32_t setting;
    IdMap pairs; /* by pair_key(setting * states + state, node) */
    Ids open;
    VEC(Visit) visits;
    VEC(uint64_t) successors;
    NodeId last_start;
    uint32_t repeats;
};

static Reach *reach_new(Evaluator *evaluator, const Code *code)
{
    Reach *reach = arena_struct(evaluator->arena, Reach);
    const Registers *sets[] = {&code->path->reads, &code->parts.at[1]->reads};
    for (size_t set = 0; set < COUNT_OF(sets); set++)
        for (uint32_t i = 0; i < sets[set]->count; i++)
            if (sets[set]->at[i] != code->value)
                vec_push(evaluator->arena, &reach->outer, sets[set]->at[i]);
    return reach;
}

static void choose_setting(Evaluator *evaluator, const Code *code)
{
    Reach *reach = code->reach;
    const uint32_t *row = eval_row(evaluator, &reach->outer);
    if (tuples_find(&reach->settings, row, reach->outer.count) == NO_ID &&
        (reach->pairs.entries.count > eval_cache_room(evaluator) ||
         tuples_count(&reach->settings) >= UINT32_MAX / code->path->states.count)) {
        id_map_clear(&reach->pairs);
        hash_release(evaluator->arena, &reach->settings.index);
        reach->settings.words.count = 0;
    }
    reach->setting = tuples_intern(evaluator->arena, &reach->settings, row, reach->outer.count);
}

static bool satisfies(Evaluator *evaluator, const Code *code, NodeId node)
{
    evaluator->registers[code->value] = node;
    return eval_code(evaluator, code->parts.at[1]);
}

static void push_successors(Evaluator *evaluator, Reach *reach, const PathState *state, NodeId node)
{
    for (uint32_t i = 0; i < state->moves.count; i++) {
        Edges edges = step_edges(evaluator, state->moves.at[i].step, node, &evaluator->step_buffer);
        eval_spend(evaluator, edges.count + 1);
        for (uint32_t j = 0; j < edges.count; j++)
            vec_push(evaluator->arena, &reach->successors,
                     pair_key(state->moves.at[i].target, edges.at[j].target));
    }
}

/* Returns whether the pair is now known to succeed. */
static bool visit(Evaluator *evaluator, const Code *code, uint64_t pair)
{
    Reach *reach = code->reach;
    const PathState *state = &code->path->states.at[key_high(pair)];
    NodeId node = key_low(pair);
    if (!state->moves.count)
        return satisfies(evaluator, code, node);
    uint64_t key = pair_key(reach->setting * code->path->states.count + key_high(pair), node);
    uint32_t *status = id_map_slot(evaluator->arena, &reach->pairs, key),
             entry = reach->pairs.entries.count - 1;
    if (*status != NO_ID) {
        if (*status >= PAIR_OPEN && *status - PAIR_OPEN < vec_last(&reach->visits).lowest)
            vec_last(&reach->visits).lowest = *status - PAIR_OPEN;
        return *status == PAIR_SUCCEEDS;
    }
    *status = PAIR_OPEN + entry;
    vec_push(evaluator->arena, &reach->open, entry);
    vec_push(evaluator->arena, &reach->visits, (Visit){entry, entry, reach->successors.count});
    if (state->accepts && satisfies(evaluator, code, node))
        return true;
    push_successors(evaluator, reach, state, node);
    return false;
}

static void settle_from(Reach *reach, uint32_t first_entry, uint32_t status)
{
    while (reach->open.count && vec_last(&reach->open) >= first_entry)
        reach->pairs.entries.at[vec_pop(&reach->open)].value = status;
}

static void leave(Reach *reach)
{
    Visit done = vec_pop(&reach->visits);
    if (done.lowest == done.entry)
        settle_from(reach, done.entry, PAIR_FAILS);
    else if (done.lowest < vec_last(&reach->visits).lowest)
        vec_last(&reach->visits).lowest = done.lowest;
}

bool eval_reaches(Evaluator *evaluator, Code *code)
{
    if (!code->reach)
        code->reach = reach_new(evaluator, code);
    Reach *reach = code->reach;
    NodeId start = eval_code(evaluator, code->parts.at[0]);
    reach->repeats = start == reach->last_start ? reach->repeats + 1 : 0;
    reach->last_start = start;
    if (code->conjunction && reach->repeats >= REPEATS_BEFORE_TABLE) {
        conjunction_start(code->conjunction);
        return conjunction_next(evaluator, code->conjunction);
    }
    choose_setting(evaluator, code);
    bool found = visit(evaluator, code, pair_key(0, start));
    while (!found && reach->visits.count) {
        if (reach->successors.count > vec_last(&reach->visits).first_successor)
            found = visit(evaluator, code, vec_pop(&reach->successors));
        else
            leave(reach);
    }
    settle_from(reach, 0, PAIR_SUCCEEDS);
    reach->visits.count = reach->successors.count = 0;
    return found;
}
