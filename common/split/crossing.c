#include "split/crossing.h"

enum { MAX_KNOWN_SYMBOLS = 1 << 16 };

void known_labels_add(KnownLabels *known, const Listing *listing)
{
    known->flags |= listing->label_flags;
    for (uint32_t i = 0; i < listing->symbols.count; i++) {
        SymbolEntry symbol = listing->symbols.at[i];
        LabelId id = labels_find(&known->symbols, label_symbol(symbol.text));
        if (id == NO_ID && known->symbols.all.count >= MAX_KNOWN_SYMBOLS) {
            known->flags |= UNLISTED_SYMBOLS | (symbol.links ? UNLISTED_SYMBOLS_LINK : 0);
            continue;
        }
        vec_extend(known->symbols.arena, &known->links, known->symbols.all.count + 1);
        known->links.at[labels_intern(&known->symbols, label_symbol(symbol.text))] |= symbol.links;
    }
}

/* By test: whether it may pass some label of a set, which is known by `may_hold` for a label and by `kinds`.
 */
static void find_passable(const Program *program, bool (*may_hold)(const void *set, Label label),
                          const void *set, uint32_t kinds, bool *passable)
{
    for (uint32_t i = 0; i < program->tests.count; i++) {
        Test test = program->tests.at[i];
        passable[i] = test.kind == TEST_LABEL  ? may_hold(set, test.label)
                      : test.kind == TEST_KIND ? (test.a & kinds) != 0
                      : test.kind == TEST_OR   ? passable[test.a] || passable[test.b]
                      : test.kind == TEST_AND  ? passable[test.a] && passable[test.b]
                                               : true;
    }
}

static uint32_t kinds_held(bool (*may_hold)(const void *set, Label label), const void *set)
{
    uint32_t index = 1u << LABEL_INDEX, symbol = 1u << LABEL_SYMBOL;
    return symbol | (may_hold(set, label_index(0)) ? index : 0) |
           (may_hold(set, label_integer(0)) ? ~(index | symbol) : 0);
}

static bool may_link(const void *set, Label label)
{
    const KnownLabels *known = set;
    if (label.kind != LABEL_SYMBOL)
        return known->flags & (label.kind == LABEL_INDEX ? INDEXES_LINK : VALUES_LINK);
    LabelId id = labels_find(&known->symbols, label);
    return (known->flags & UNLISTED_SYMBOLS_LINK) || (id != NO_ID && known->links.at[id]);
}

static bool may_arrive(const void *set, Label label)
{
    return (label_arrival(label) & ~*(const ArrivalMask *)set) == 0;
}

/* A set of states, closed under the members of conjunctions and disjunctions. */
typedef struct {
    Arena *arena;
    const Program *program;
    bool *has;
    Ids listed; /* those that have rules */
} StateSet;

static void add_state(StateSet *set, uint32_t id)
{
    if (set->has[id])
        return;
    set->has[id] = true;
    State state = set->program->states.at[id];
    if (state_has_rules(state))
        vec_push(set->arena, &set->listed, id);
    for (uint32_t i = 0; !state_has_rules(state) && i < state.count; i++)
        add_state(set, set->program->members.at[state.first + i]);
}

/* Adds what the state runs at the targets of edges that pass one of the passable tests. */
static void add_successors(StateSet *set, State state, const bool *passable)
{
    const Program *program = set->program;
    for (uint32_t i = 0; i < state.count; i++) {
        Rule rule = program->rules.at[state.first + i];
        if (!passable[rule.test])
            continue;
        if (state.kind == GUARD_STEP && rule.guard != NO_ID)
            add_state(set, rule.guard);
        for (uint32_t j = 0; state.kind == STATE_WALK && j < rule.op_count; j++) {
            Op op = program->ops.at[rule.first_op + j];
            if (op.kind == OP_CALL || op.kind == OP_IF)
                add_state(set, op.a);
        }
    }
}

bool *crossing_portable(Arena *arena, const Program *program, Starts starts, const KnownLabels *known)
{
    bool *passable = arena_array(arena, bool, program->tests.count);
    find_passable(program, may_link, known, kinds_held(may_link, known), passable);
    StateSet set = {arena, program, arena_array(arena, bool, program->states.count), {0}};
    for (uint32_t i = 0; i < starts.count; i++)
        add_state(&set, starts.at[i].state);
    for (uint32_t i = 0; i < set.listed.count; i++)
        add_successors(&set, program->states.at[set.listed.at[i]], passable);
    return set.has;
}

struct Arrivals {
    Arena *arena;
    const Program *program;
    const bool *portable;
    bool *passable, *has;
    IdMap answered; /* by mask: an index in `answers` */
    VEC(Ids) answers;
};

Arrivals *arrivals_new(Arena *arena, const Program *program, const bool *portable)
{
    Arrivals *arrivals = arena_struct(arena, Arrivals);
    *arrivals = (Arrivals){.arena = arena,
                           .program = program,
                           .portable = portable,
                           .passable = arena_array(arena, bool, program->tests.count),
                           .has = arena_array(arena, bool, program->states.count)};
    return arrivals;
}

bool arrivals_can_fire(Arrivals *arrivals, uint32_t state, ArrivalMask mask)
{
    const Program *program = arrivals->program;
    find_passable(program, may_arrive, &mask, kinds_held(may_arrive, &mask), arrivals->passable);
    State rules = program->states.at[state];
    for (uint32_t i = 0; mask && i < rules.count; i++)
        if (arrivals->passable[program->rules.at[rules.first + i].test])
            return true;
    return false;
}

static Ids find_states(Arrivals *arrivals, ArrivalMask mask)
{
    const Program *program = arrivals->program;
    find_passable(program, may_arrive, &mask, kinds_held(may_arrive, &mask), arrivals->passable);
    memset(arrivals->has, 0, program->states.count * sizeof *arrivals->has);
    StateSet set = {arrivals->arena, program, arrivals->has, {0}};
    for (uint32_t i = 0; mask && i < program->states.count; i++) {
        arena_tick(arrivals->arena);
        if (arrivals->portable[i] && mask == ANY_ARRIVAL)
            add_state(&set, i);
        else if (arrivals->portable[i] && state_has_rules(program->states.at[i]))
            add_successors(&set, program->states.at[i], arrivals->passable);
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < set.listed.count; i++)
        if (arrivals->portable[set.listed.at[i]])
            set.listed.at[kept++] = set.listed.at[i];
    set.listed.count = kept;
    return set.listed;
}

Ids arrivals_states(Arrivals *arrivals, ArrivalMask mask)
{
    uint32_t known = id_map_get(&arrivals->answered, mask);
    if (known != NO_ID)
        return arrivals->answers.at[known];
    vec_push(arrivals->arena, &arrivals->answers, find_states(arrivals, mask));
    id_map_add(arrivals->arena, &arrivals->answered, mask);
    return vec_last(&arrivals->answers);
}
