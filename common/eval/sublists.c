/* The stretches of an array that fit a run.
 *
 * A pass from the end notes, at each place, the states from which a match can still be finished. The search
 * from each start keeps to those, so it stops at its last match, and its time is bounded by the answer.
 */
#include "eval/evaluator.h"

typedef struct {
    uint32_t from, to;
} Stretch;

/* A set of states is `words` words of bits. */
typedef struct {
    Evaluator *evaluator;
    const Code *code;
    Arena *arena;
    Elements elements;
    uint32_t words;
    uint64_t *viable; /* a set for each place, the one after the last element too */
    uint64_t *current, *next;
    VEC(Stretch) found;
    uint64_t total;
} RunSearch;

static bool has_state(const uint64_t *set, uint32_t state)
{
    return set[state / 64] >> state % 64 & 1;
}

static void add_state(uint64_t *set, uint32_t state)
{
    set[state / 64] |= (uint64_t)1 << state % 64;
}

static uint64_t *viable_at(const RunSearch *search, uint32_t place)
{
    return search->viable + (size_t)place * search->words;
}

static bool takes_element(const RunSearch *search, Transition move, uint32_t place)
{
    if (move.step->kind != RUN_ELEMENT || place == search->elements.count ||
        !has_state(viable_at(search, place + 1), move.target))
        return false;
    search->evaluator->registers[search->code->value] = search->elements.at[place];
    return eval_code(search->evaluator, move.step->element);
}

/* Adds the states that anchors lead to from the set, or from which they lead into it. */
static void cross_anchors(const RunSearch *search, uint64_t *set, uint32_t place, bool backwards)
{
    const Path *run = search->code->path;
    for (bool grew = place == 0 || place == search->elements.count; grew;) {
        grew = false;
        for (uint32_t state = 0; state < run->states.count; state++) {
            eval_spend(search->evaluator, run->states.at[state].moves.count);
            for (uint32_t i = 0; i < run->states.at[state].moves.count; i++) {
                Transition move = run->states.at[state].moves.at[i];
                uint32_t from = backwards ? move.target : state, to = backwards ? state : move.target;
                if (move.step->kind == (place == 0 ? RUN_START : RUN_END) && has_state(set, from) &&
                    !has_state(set, to)) {
                    add_state(set, to);
                    grew = true;
                }
            }
        }
    }
}

static void mark_viable(RunSearch *search)
{
    const Path *run = search->code->path;
    for (uint32_t place = search->elements.count + 1; place-- > 0;) {
        for (uint32_t state = 0; state < run->states.count; state++) {
            const PathState *here = &run->states.at[state];
            bool viable = here->accepts;
            for (uint32_t i = 0; !viable && i < here->moves.count; i++)
                viable = takes_element(search, here->moves.at[i], place);
            eval_spend(search->evaluator, here->moves.count);
            if (viable)
                add_state(viable_at(search, place), state);
        }
        cross_anchors(search, viable_at(search, place), place, true);
    }
}

/* Moves the current states over one element. Returns whether any are left. */
static bool pass_element(RunSearch *search, uint32_t place)
{
    const Path *run = search->code->path;
    uint64_t *next = memset(search->next, 0, search->words * sizeof *next);
    bool alive = false;
    for (uint32_t state = 0; state < run->states.count; state++) {
        eval_spend(search->evaluator, 1);
        for (uint32_t i = 0; has_state(search->current, state) && i < run->states.at[state].moves.count;
             i++) {
            Transition move = run->states.at[state].moves.at[i];
            if (!has_state(next, move.target) && takes_element(search, move, place)) {
                add_state(next, move.target);
                alive = true;
            }
        }
    }
    cross_anchors(search, next, place + 1, false);
    search->next = search->current;
    search->current = next;
    return alive;
}

static bool accepts_now(const RunSearch *search)
{
    const Path *run = search->code->path;
    for (uint32_t state = 0; state < run->states.count; state++)
        if (run->states.at[state].accepts && has_state(search->current, state))
            return true;
    return false;
}

static void find_from(RunSearch *search, uint32_t from)
{
    memset(search->current, 0, search->words * sizeof *search->current);
    add_state(search->current, 0);
    cross_anchors(search, search->current, from, false);
    for (uint32_t place = from; pass_element(search, place); place++) {
        if (!accepts_now(search))
            continue;
        search->total += place + 1 - from;
        if (search->total > MAX_SUBLIST_ELEMENTS)
            fail(search->arena, ERROR_LIMIT,
                 "the answer is too large: sublists() may give %d elements in all", MAX_SUBLIST_ELEMENTS);
        vec_push(search->arena, &search->found, (Stretch){from, place + 1});
    }
}

NodeId eval_sublists(Evaluator *evaluator, const Code *code)
{
    Elements elements = tree_elements(evaluator, eval_code(evaluator, code->parts.at[0]));
    Arena *arena = arena_child(evaluator->arena);
    RunSearch search = {evaluator, code, arena, elements, .words = code->path->states.count / 64 + 1};
    search.viable = arena_array(arena, uint64_t, ((size_t)elements.count + 1) * search.words);
    search.current = arena_array(arena, uint64_t, search.words);
    search.next = arena_array(arena, uint64_t, search.words);
    mark_viable(&search);
    for (uint32_t from = 0; from < elements.count; from++)
        if (has_state(viable_at(&search, from), 0))
            find_from(&search, from);
    NodeId *arrays = arena_array(arena, NodeId, search.found.count);
    for (uint32_t i = 0; i < search.found.count; i++) {
        Stretch stretch = search.found.at[i];
        arrays[i] = build_array(evaluator, elements.at + stretch.from, stretch.to - stretch.from);
    }
    NodeId result = build_array(evaluator, arrays, search.found.count);
    arena_free(arena);
    return result;
}
