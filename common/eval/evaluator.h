/* The state of one evaluation, and what the files of this folder call in each other. */
#pragma once

#include "base/regex.h"
#include "eval/code.h"
#include "eval/eval.h"

enum {
    FEW_EDGES = 32,  /* a node with no more than these is scanned; a larger one earns an index */
    LITTLE_WORK = 32 /* a result that took no more than this is not worth remembering */
};

typedef struct {
    const NodeId *at;
    uint32_t count;
} Elements;

typedef struct {
    Edges edges; /* as they were given, before any EPSILON was followed */
    NodeId node;
} BuiltNode;

typedef struct LabelIndex LabelIndex;

typedef struct {
    Arena *arena; /* freed when the answer is built */
    Graph *graph;
    uint32_t *registers;
    uint64_t work, next_check;
    uintptr_t stack_base;

    /* The edges of the trees under construction, each as pair_key(label, target). */
    VEC(uint64_t) edges;
    VEC(BuiltNode) built;
    HashIndex built_index;
    uint64_t built_edges, built_bytes;

    /* Caches by node or label. Each map gives a position in the vector after it. */
    IdMap indexed_nodes;
    VEC(LabelIndex *) indexes;
    IdMap listed_nodes;
    VEC(Elements) lists;
    IdMap regex_labels;
    VEC(Regex *) regexes;
    Arena *regex_arena;

    /* Scratch space. A user of `stack` leaves it as it was. The rest do not outlast a call of eval_code(). */
    Ids stack, row, reached;
    EdgeList step_buffer, node_buffer;
    IdMap visited;
    Buffer text;
} Evaluator;

/* Counts work, and now and then looks at the deadline. */
static inline void eval_spend(Evaluator *evaluator, size_t work)
{
    evaluator->work += work;
    if (evaluator->work >= evaluator->next_check) {
        evaluator->next_check = evaluator->work + 4096;
        arena_check(evaluator->arena);
    }
}

/* How many entries a cache of one Code may hold before it starts again. */
static inline size_t eval_cache_room(const Evaluator *evaluator)
{
    return 4 * (size_t)evaluator->graph->nodes.count + (1 << 20);
}

static inline Label eval_label(const Evaluator *evaluator, LabelId id)
{
    return graph_label(evaluator->graph, id);
}

/* interpret.c */

uint32_t eval_compound(Evaluator *evaluator, Code *code);

/* A tree, or for a condition 1 or 0. */
static inline uint32_t eval_code(Evaluator *evaluator, Code *code)
{
    if (code->kind > CODE_TREE)
        return eval_compound(evaluator, code);
    return code->kind == CODE_NODE ? code->value : evaluator->registers[code->value];
}

/* Adds the tree's edges to those under construction. */
void eval_emit(Evaluator *evaluator, Code *code);

/* The values of the registers, in `row`. */
const uint32_t *eval_row(Evaluator *evaluator, const Registers *registers);

/* build.c. A tree is built by noting `edges.count`, pushing edges, and passing that mark to build_tree(). */

static inline void build_edge(Evaluator *evaluator, LabelId label, NodeId target)
{
    vec_push(evaluator->arena, &evaluator->edges, pair_key(label, target));
}

void build_value(Evaluator *evaluator, Label value);

/* Pushes all of a tree, which may be unfinished. */
void build_union(Evaluator *evaluator, NodeId tree);

/* Drops repeats after the mark if the edges have doubled since `*kept`, which starts as 0. */
void build_compact(Evaluator *evaluator, uint32_t mark, uint32_t *kept);
NodeId build_tree(Evaluator *evaluator, uint32_t mark);

/* Likewise, for a node from graph_reserve(). */
void build_into(Evaluator *evaluator, uint32_t mark, NodeId node);
NodeId build_array(Evaluator *evaluator, const NodeId *elements, size_t count);
NodeId build_scalar(Evaluator *evaluator, Label value);

/* values.c */

/* Edges that hold all of the tree's values, for values_next(). */
Edges values_of(Evaluator *evaluator, NodeId tree);

static inline bool values_next(const Evaluator *evaluator, Edges *rest, LabelId *value)
{
    while (rest->count) {
        *value = rest->at->label;
        rest->at++;
        rest->count--;
        if ((!rest->count || rest->at->label != *value) && label_is_value(eval_label(evaluator, *value)))
            return true;
    }
    return false;
}

/* The first value in the order of labels, or EPSILON. */
LabelId values_least(Evaluator *evaluator, NodeId tree);
bool values_compare(Evaluator *evaluator, NodeId a, CompareOp op, NodeId b);

/* Whether one of the tree's values is = this one. */
bool values_include(Evaluator *evaluator, NodeId tree, Label value);

/* The same for values that are = to each other. */
uint64_t value_hash(Label value);

/* Appends the tree's edges whose label, as a scalar, is = the value. */
void values_find_edges(Evaluator *evaluator, NodeId tree, Label value, EdgeList *found);

/* walk.c */

bool step_fits(Evaluator *evaluator, const Path *step, LabelId label);

/* The node's edges that fit the step, those of one label together. They may lie in `buffer`. */
Edges step_edges(Evaluator *evaluator, const Path *step, NodeId node, EdgeList *buffer);

/* The edges with bisimilar ones made one. They may lie in `buffer`, before and after. */
Edges edges_up_to_bisimilarity(Evaluator *evaluator, Edges edges, EdgeList *buffer);

/* Appends the trees that the path reaches, going nowhere that `visited` shows it has been. */
void path_walk(Evaluator *evaluator, const Path *path, NodeId from, IdMap *visited, Ids *reached);
NodeId eval_project(Evaluator *evaluator, Code *code);

/* reach.c and ways.c */

bool eval_reaches(Evaluator *evaluator, Code *code);

/* Fills `found` with a row of the goal's `writes` for each way. */
void ways_find(Evaluator *evaluator, Goal *goal, NodeId from);

/* solve.c and join.c. Each true result leaves a match in the registers. */

void conjunction_start(Conjunction *conjunction);
bool conjunction_next(Evaluator *evaluator, Conjunction *conjunction);
void join_start(Evaluator *evaluator, Goal *goal);
bool join_next(Evaluator *evaluator, Goal *goal);

/* lists.c */

/* The subtrees of the index edges, in order. They stay valid. */
Elements tree_elements(Evaluator *evaluator, NodeId tree);

/* Whether the tree has edges, and only those of an array. */
bool tree_is_array(Evaluator *evaluator, NodeId tree);
NodeId eval_list_function(Evaluator *evaluator, const Code *code);

/* One file for each construct. */

NodeId eval_rows(Evaluator *evaluator, const Code *code);
NodeId eval_comprehension(Evaluator *evaluator, const Code *code);
NodeId eval_aggregate(Evaluator *evaluator, Code *code);
NodeId eval_call(Evaluator *evaluator, const Code *code);
NodeId eval_route(Evaluator *evaluator, Code *code);
NodeId eval_sublists(Evaluator *evaluator, const Code *code);
NodeId eval_flatten(Evaluator *evaluator, NodeId tree);
NodeId eval_prunings(Evaluator *evaluator, NodeId tree);
NodeId eval_value_function(Evaluator *evaluator, const Code *code);
bool eval_predicate(Evaluator *evaluator, const Code *code);
bool label_is_of_kind(Label label, Builtin predicate);

/* The item that an edge stands for: the value of a value leaf, or else its subtree. */
NodeId edge_item(Evaluator *evaluator, Edge edge);
