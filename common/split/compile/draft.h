/* A program drawn as a graph, so that bisimulation merges the states that do the same.
 *
 * A node is a state, a body or a guard, and its edges say what it is made of. Both the empty body and the
 * guard that always holds are EMPTY_NODE.
 */
#pragma once

#include "graph/graph.h"
#include "split/compile/traits.h"

typedef enum {
    /* Of a STATE_WALK. */
    DRAFT_RULE,   /* operand: a filter; target: a body */
    DRAFT_BUCKET, /* operand: the bucket */

    /* Of a body. */
    DRAFT_KEEP,
    DRAFT_CALL, /* target: a STATE_WALK */
    DRAFT_EDGE, /* operand: a label; target: a body, as for the next two */
    DRAFT_EDGE_SAME,
    DRAFT_EDGE_SCALAR,
    DRAFT_IF, /* target: a node with the next two edges */
    DRAFT_GUARD,
    DRAFT_THEN,

    /* Of a guard. */
    DRAFT_CHECK, /* operand: a filter; target: a guard */
    DRAFT_ALL,   /* operand: a cost below GUARD_COSTS; target: a guard */
    DRAFT_ANY    /* target: a guard */
} DraftKind;

/* Edges are sorted by label, and the labels of DRAFT_ALL are in order of cost. */
enum { GUARD_COSTS = 4 };

typedef struct {
    Form form;
    bool guards;        /* projection: whether to use any */
    uint32_t state_cap; /* projection: past this many states, trees are read whole */
} DraftOptions;

typedef struct {
    NodeId state;
    uint32_t origin;
} DraftStart;

typedef struct DraftState DraftState;

typedef struct {
    Compiler *compiler;
    Traits traits;
    DraftOptions options;
    Graph *graph;
    VEC(DraftStart) starts;
    uint32_t bucket_count;
    NodeId whole; /* the state that keeps everything, or EMPTY_NODE */
    bool capped;  /* `state_cap` was reached */

    VEC(DraftState) states;
    HashIndex state_index;
    NodeId *guards; /* by the id of a term: its guard plus one, or 0 */
} Draft;

Draft *draft_new(Traits traits, DraftOptions options);

/* Adds one start for each origin of the steps. */
void draft_add_starts(Draft *draft, Terms steps, uint32_t bucket);

/* Draws all the states that the starts lead to. */
void draft_finish(Draft *draft);

static inline DraftKind draft_edge_kind(const Draft *draft, Edge edge)
{
    return (DraftKind)(graph_label(draft->graph, edge.label).integer >> 32);
}

static inline uint32_t draft_edge_operand(const Draft *draft, Edge edge)
{
    return (uint32_t)graph_label(draft->graph, edge.label).integer;
}

/* The smallest program that does what the finished draft does, and its starts, in `arena`. */
void draft_emit(Arena *arena, Draft *draft, Program *program, Starts *starts);

/* ---- Between draft.c and draft_guard.c */

/* Where a body stands. */
typedef struct Scope {
    uint32_t bucket;
    bool wide, wildcard; /* the rule may take many edges; even with any key */
    bool kept;           /* the edge is kept already */
    NodeId guard;        /* holds here */
    const struct Scope *outer;
} Scope;

void draft_add_edge(Draft *draft, EdgeList *edges, DraftKind kind, uint32_t operand, NodeId target);

/* The GUARD_STEP that holds where one of the steps can be taken. */
NodeId draft_guard_state(Draft *draft, Terms steps);

/* The guard of a live term. */
NodeId draft_guard(Draft *draft, Term *term);

/* What must be asked before the body of a TERM_IF runs, which may be nothing. */
NodeId draft_guard_to_ask(Draft *draft, const Term *term, const Scope *scope);
