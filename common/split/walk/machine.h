/* A program bound to one snapshot: finds the edges on which a state's rules fire. Every walk at a site runs
 * on it. */
#pragma once

#include "base/regex.h"
#include "base/shared.h"
#include "split/crossing.h"
#include "split/fragment/boundary.h"

/* Fails unless every index is in range and every formula is of a bounded size. */
void program_check(Arena *arena, const Program *program);

/* One way for a rule to fire: on one label, or on any that passes its test. */
typedef struct {
    const Rule *rule;
    LabelId label; /* or NO_ID */
} Arm;

typedef struct {
    Arena *arena;
    const Program *program;
    Snapshot snapshot;
    const Boundary *boundary;
    Shared *lock; /* of the fragment; read-locked while a walk runs */
    VEC(Arm) arms;
    uint32_t *first_arm;  /* by state, and one more */
    LabelId *test_labels; /* by test: the fragment's id for a TEST_LABEL */
    Regex **regexes;      /* by test */
    uint64_t pairs;       /* visited so far */
} Machine;

typedef struct {
    uint32_t state;
    NodeId node;
} Pair;

/* A start as a site gets it. */
typedef struct {
    uint32_t index, state;
    NameHash hash;
} SiteStart;

typedef VEC(SiteStart) SiteStarts;

/* The program must have passed program_check(). */
Machine *machine_new(Arena *arena, const Program *program, Snapshot snapshot, const Boundary *boundary,
                     Shared *lock);

/* Moves on to a later version of the same fragment. */
void machine_advance(Machine *machine, uint64_t version);

/* The node of a start, or of a pair_key(state, boundary number). EMPTY_NODE if the name is unknown here. */
NodeId machine_start_node(const Machine *machine, SiteStart start);
NodeId machine_port_node(const Machine *machine, uint64_t port);

bool machine_passes(const Machine *machine, uint32_t test, LabelId label);

/* Call it for each pair, holding no pointer into the fragment's vectors. */
static inline void machine_count_pair(Machine *machine)
{
    if (++machine->pairs % 1024 == 0) {
        arena_check(machine->arena);
        shared_yield(machine->lock);
    }
}

/* Goes through the runs of a node's edges on which a state's rules fire. */
typedef struct {
    const Arm *arm, *end;
    Edges edges;
    uint32_t next;
    const Rule *rule; /* of the current run */
    Edges run;
} Matches;

static inline Matches machine_matches(const Machine *machine, uint32_t state, Edges edges)
{
    const Arm *arms = machine->arms.at;
    return (Matches){
        .arm = arms + machine->first_arm[state], .end = arms + machine->first_arm[state + 1], .edges = edges};
}

bool machine_next_tested_run(const Machine *machine, Matches *matches);

static inline bool machine_next_run(const Machine *machine, Matches *matches)
{
    while (matches->arm < matches->end) {
        matches->rule = matches->arm->rule;
        if (matches->arm->label == NO_ID) {
            if (machine_next_tested_run(machine, matches))
                return true;
            continue;
        }
        matches->run = edges_labelled(matches->edges, matches->arm++->label);
        if (matches->run.count)
            return true;
    }
    return false;
}

/* Goes through the nodes that a node is united with: by EPSILON edges, and by patches. EMPTY_NODE ends them.
 */
static inline NodeId machine_next_united(const Machine *machine, NodeContent *content)
{
    while (content->edges.count && content->edges.at[0].label == EPSILON) {
        content->edges.count--;
        NodeId target = content->edges.at++->target;
        if (target != EMPTY_NODE)
            return target;
    }
    if (content->patch == NO_ID)
        return EMPTY_NODE;
    NodeId tree = machine->snapshot.fragment->patches.at[content->patch].tree;
    content->patch = fragment_next_patch(machine->snapshot.fragment, content->patch);
    return tree;
}

/* Whether any of the state's rules fires on the label. */
static inline bool machine_fires(const Machine *machine, uint32_t state, LabelId label)
{
    for (uint32_t i = machine->first_arm[state]; i < machine->first_arm[state + 1]; i++) {
        Arm arm = machine->arms.at[i];
        if (arm.label == NO_ID ? machine_passes(machine, arm.rule->test, label) : arm.label == label)
            return true;
    }
    return false;
}

/* A reference such as `{"id", &name}` gives most states just what the name gives. Returns the node to run on.
 */
static inline NodeId machine_skip_reference(const Machine *machine, uint32_t state, NodeId node)
{
    const Fragment *fragment = machine->snapshot.fragment;
    if (node <= fragment->base.name_count || node >= fragment->base.node_count)
        return node;
    Edges edges = fragment_packed_node(fragment, node).edges;
    if (edges.count != 2 || edges.at[0].label != EPSILON || edges.at[1].label == EPSILON)
        return node;
    return machine_fires(machine, state, edges.at[1].label) ? node : edges.at[0].target;
}
