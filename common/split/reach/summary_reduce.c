/* Shrinks a circuit to a summary.
 *
 * One search back from the sinks (Tarjan's) drops what no sink hangs on, collapses cycles of ORs, and meets
 * each vertex after its operands. There a vertex becomes a *term*: one that it merely repeats, one with the
 * same operands, or a new one. When the terms are written out, one that is used once is folded into its user.
 */
#include <string.h>

#include "base/sort.h"
#include "split/reach/summary.h"

typedef enum { TERM_SOURCE, TERM_OR, TERM_GATE } TermKind;

typedef struct {
    TermKind kind;
    uint32_t first, count; /* in `operands` */
    uint32_t uses;
    uint32_t number; /* in the summary, or NO_ID if it is folded or unused */
} Term;

typedef struct {
    Vertex vertex;
    uint32_t next_input, lowest;
} Frame;

/* A vertex is unseen (0), on the stack (its place there, plus one), or has its term (with this bit). */
#define HAS_TERM 0x80000000u

typedef struct {
    Arena *arena;
    const Circuit *circuit;
    uint32_t *first_input; /* by vertex, and one more */
    Vertex *inputs;
    uint32_t *marks;
    VEC(Term) terms;
    Ids operands, stack, gates;
    VEC(Frame) frames;
    HashIndex or_terms;
    KeyList keys;
} Reducer;

static bool is_open(const Circuit *circuit, Wire wire)
{
    return circuit_level(circuit, wire.from) == LEVEL_OPEN && circuit_level(circuit, wire.to) == LEVEL_OPEN;
}

static void index_inputs(Reducer *reducer)
{
    const Circuit *circuit = reducer->circuit;
    uint32_t *first = arena_array(reducer->arena, uint32_t, (size_t)circuit->vertices.count + 2);
    for (uint32_t i = 0; i < circuit->wires.count; i++)
        first[circuit->wires.at[i].to + 2] += is_open(circuit, circuit->wires.at[i]);
    for (uint32_t i = 2; i < circuit->vertices.count + 2; i++)
        first[i] += first[i - 1];
    reducer->inputs = arena_alloc(reducer->arena, first[circuit->vertices.count + 1] * sizeof(Vertex));
    for (uint32_t i = 0; i < circuit->wires.count; i++)
        if (is_open(circuit, circuit->wires.at[i]))
            reducer->inputs[first[circuit->wires.at[i].to + 1]++] = circuit->wires.at[i].from;
    reducer->first_input = first;
}

static uint32_t add_term(Reducer *reducer, TermKind kind, uint32_t first, uint32_t count)
{
    vec_push(reducer->arena, &reducer->terms, (Term){kind, first, count, 0, NO_ID});
    return reducer->terms.count - 1;
}

/* The OR of the terms in `keys`. */
static uint32_t intern_or(Reducer *reducer)
{
    const uint64_t *keys = reducer->keys.at;
    uint32_t count = (uint32_t)sort_unique_keys(reducer->arena, reducer->keys.at, reducer->keys.count);
    if (count == 1)
        return (uint32_t)keys[0];
    uint32_t first = reducer->operands.count;
    uint64_t hash = count;
    vec_reserve(reducer->arena, &reducer->operands, count);
    uint32_t *operands = reducer->operands.at;
    for (uint32_t i = 0; i < count; i++)
        hash = hash_mix(hash, operands[first + i] = (uint32_t)keys[i]);
    HashProbe probe = hash_probe(hash);
    for (uint32_t id; (id = hash_next(&reducer->or_terms, &probe)) != NO_ID;) {
        Term term = reducer->terms.at[id];
        if (term.count == count &&
            memcmp(operands + term.first, operands + first, count * sizeof *operands) == 0)
            return id;
    }
    reducer->operands.count += count;
    hash_insert(reducer->arena, &reducer->or_terms, hash, reducer->terms.count);
    return add_term(reducer, TERM_OR, first, count);
}

/* The vertices on the stack from `bottom` up all imply each other. */
static void close_component(Reducer *reducer, uint32_t bottom)
{
    reducer->keys.count = 0;
    for (uint32_t i = bottom; i < reducer->stack.count; i++) {
        Vertex vertex = reducer->stack.at[i];
        for (uint32_t j = reducer->first_input[vertex]; j < reducer->first_input[vertex + 1]; j++)
            if (reducer->marks[reducer->inputs[j]] & HAS_TERM)
                vec_push(reducer->arena, &reducer->keys, reducer->marks[reducer->inputs[j]] & ~HAS_TERM);
    }
    uint32_t term = intern_or(reducer);
    while (reducer->stack.count > bottom)
        reducer->marks[vec_pop(&reducer->stack)] = HAS_TERM | term;
}

static void enter(Reducer *reducer, Vertex vertex)
{
    uint32_t first = reducer->first_input[vertex];
    /* A gate with a true operand has one input left, and is an OR like any other. */
    if (reducer->circuit->vertices.at[vertex].is_gate && reducer->first_input[vertex + 1] - first == 2) {
        reducer->marks[vertex] = HAS_TERM | add_term(reducer, TERM_GATE, 0, 2);
        vec_push(reducer->arena, &reducer->gates, vertex);
        return;
    }
    vec_push(reducer->arena, &reducer->stack, vertex);
    reducer->marks[vertex] = reducer->stack.count;
    vec_push(reducer->arena, &reducer->frames, (Frame){vertex, first, reducer->stack.count});
}

static uint32_t term_of(Reducer *reducer, Vertex root)
{
    if (!reducer->marks[root])
        enter(reducer, root);
    while (reducer->frames.count) {
        Frame *frame = &vec_last(&reducer->frames);
        if (frame->next_input < reducer->first_input[frame->vertex + 1]) {
            Vertex input = reducer->inputs[frame->next_input++];
            if (!reducer->marks[input])
                enter(reducer, input);
            else if (reducer->marks[input] < frame->lowest)
                frame->lowest = reducer->marks[input];
            continue;
        }
        Frame done = vec_pop(&reducer->frames);
        if (done.lowest == reducer->marks[done.vertex])
            close_component(reducer, done.lowest - 1);
        else if (done.lowest < vec_last(&reducer->frames).lowest)
            vec_last(&reducer->frames).lowest = done.lowest;
    }
    return reducer->marks[root] & ~HAS_TERM;
}

static void resolve_gates(Reducer *reducer)
{
    for (uint32_t i = 0; i < reducer->gates.count; i++) {
        Vertex gate = reducer->gates.at[i];
        const Vertex *inputs = reducer->inputs + reducer->first_input[gate];
        uint32_t a = term_of(reducer, inputs[0]), b = term_of(reducer, inputs[1]);
        reducer->terms.at[reducer->marks[gate] & ~HAS_TERM].first = reducer->operands.count;
        vec_push(reducer->arena, &reducer->operands, a);
        vec_push(reducer->arena, &reducer->operands, b);
        /* A gate has no room to fold an OR into. */
        reducer->terms.at[a].uses++;
        reducer->terms.at[b].uses++;
    }
}

static void number_terms(Reducer *reducer, Arena *arena, Terminals sources, Summary *summary)
{
    Term *terms = reducer->terms.at;
    for (uint32_t i = 0; i < reducer->operands.count; i++)
        terms[reducer->operands.at[i]].uses++;
    Terminals used = {0}; /* with terms for vertices */
    for (uint32_t i = 0; i < sources.count; i++)
        if (terms[i].uses)
            vec_push(reducer->arena, &used, (Terminal){sources.at[i].port, i});
    terminals_sort(reducer->arena, used);
    for (uint32_t i = 0; i < used.count; i++) {
        terms[used.at[i].vertex].number = i;
        vec_push(arena, &summary->sources, used.at[i].port);
    }
    for (uint32_t i = sources.count, next = used.count; i < reducer->terms.count; i++)
        if (terms[i].kind == TERM_GATE || terms[i].uses > 1)
            terms[i].number = next++;
}

/* Writes a list of terms, with the folded ones opened up. */
static void write_operands(Reducer *reducer, Arena *arena, const uint32_t *terms, uint32_t count,
                           bool is_gate, Summary *summary)
{
    KeyList *keys = &reducer->keys;
    keys->count = 0;
    for (;;) {
        for (uint32_t i = 0; i < count; i++) {
            if (reducer->terms.at[terms[i]].number == NO_ID)
                vec_push(reducer->arena, &reducer->stack, terms[i]);
            else
                vec_push(reducer->arena, keys, reducer->terms.at[terms[i]].number);
        }
        if (!reducer->stack.count)
            break;
        Term folded = reducer->terms.at[vec_pop(&reducer->stack)];
        terms = reducer->operands.at + folded.first;
        count = folded.count;
    }
    count = (uint32_t)sort_unique_keys(reducer->arena, keys->at, keys->count);
    vec_push(arena, &summary->sizes, count * 2 + (is_gate && count == 2));
    for (uint32_t i = 0; i < count; i++)
        vec_push(arena, &summary->operands, (uint32_t)(keys->at[i] - (i ? keys->at[i - 1] : 0)));
}

Summary summary_reduce(Arena *arena, const Circuit *circuit, Terminals sources, Terminals sinks)
{
    Summary summary = {0};
    Reducer reducer = {.arena = arena_child(arena), .circuit = circuit};
    Terminals open_sinks = {0};
    for (uint32_t i = 0; i < sinks.count; i++) {
        Level level = circuit_level(circuit, sinks.at[i].vertex);
        if (level == LEVEL_TRUE)
            vec_push(arena, &summary.facts, sinks.at[i].port);
        else if (level == LEVEL_OPEN)
            vec_push(reducer.arena, &open_sinks, sinks.at[i]);
    }
    summary.facts.count = (uint32_t)sort_unique_keys(arena, summary.facts.at, summary.facts.count);
    if (!open_sinks.count) {
        arena_free(reducer.arena);
        return summary;
    }

    index_inputs(&reducer);
    reducer.marks = arena_array(reducer.arena, uint32_t, circuit->vertices.count);
    vec_reserve(reducer.arena, &reducer.terms, sources.count);
    vec_reserve(reducer.arena, &reducer.operands, 1);
    for (uint32_t i = 0; i < sources.count; i++)
        reducer.marks[sources.at[i].vertex] = HAS_TERM | add_term(&reducer, TERM_SOURCE, 0, 0);
    terminals_sort(reducer.arena, open_sinks);
    uint32_t *sink_terms = arena_array(reducer.arena, uint32_t, open_sinks.count);
    for (uint32_t i = 0; i < open_sinks.count; i++) {
        sink_terms[i] = term_of(&reducer, open_sinks.at[i].vertex);
        reducer.terms.at[sink_terms[i]].uses++;
    }
    resolve_gates(&reducer);
    number_terms(&reducer, arena, sources, &summary);

    for (uint32_t i = sources.count; i < reducer.terms.count; i++) {
        Term term = reducer.terms.at[i];
        if (term.number != NO_ID)
            write_operands(&reducer, arena, reducer.operands.at + term.first, term.count,
                           term.kind == TERM_GATE, &summary);
    }
    for (uint32_t i = 0; i < open_sinks.count; i++) {
        vec_push(arena, &summary.sinks, open_sinks.at[i].port);
        write_operands(&reducer, arena, &sink_terms[i], 1, false, &summary);
    }
    arena_free(reducer.arena);
    return summary;
}
