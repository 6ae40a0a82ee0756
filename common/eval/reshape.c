/* flatten() and prunings(), which rebuild the arrays at every depth of a tree. */
#include "eval/evaluator.h"
#include "graph/bisimulation.h"
#include "graph/order.h"

typedef struct {
    Evaluator *evaluator;
    Arena *arena;
    IdMap copies;       /* by node; the entries are also the queue of copies to define */
    VEC(Elements) open; /* what is left of the arrays that are being spliced */
} Flattening;

static NodeId flat_copy(Flattening *flattening, NodeId tree)
{
    uint32_t *copy = id_map_slot(flattening->arena, &flattening->copies, tree);
    if (*copy == NO_ID)
        *copy = graph_reserve(flattening->evaluator->graph);
    return *copy;
}

/* Pushes the index edges of the tree's copy, and returns how many they are. */
static uint32_t splice_elements(Flattening *flattening, NodeId tree)
{
    Evaluator *evaluator = flattening->evaluator;
    uint32_t count = 0, seen = 0;
    vec_push(flattening->arena, &flattening->open, tree_elements(evaluator, tree));
    while (flattening->open.count) {
        Elements *rest = &vec_last(&flattening->open);
        if (!rest->count) {
            flattening->open.count--;
            continue;
        }
        NodeId element = *rest->at++;
        rest->count--;
        eval_spend(evaluator, 1);
        /* Deeper than there are arrays, one of them holds itself. */
        if (++seen > MAX_SUBLIST_ELEMENTS || flattening->open.count > evaluator->lists.count)
            fail(evaluator->arena, ERROR_LIMIT,
                 "the answer is too large: flatten() may go through %d elements for one array",
                 MAX_SUBLIST_ELEMENTS);
        if (tree_is_array(evaluator, element))
            vec_push(flattening->arena, &flattening->open, tree_elements(evaluator, element));
        else
            build_edge(evaluator, graph_intern(evaluator->graph, label_index(count++)),
                       flat_copy(flattening, element));
    }
    return count;
}

NodeId eval_flatten(Evaluator *evaluator, NodeId tree)
{
    Flattening flattening = {evaluator, .arena = arena_child(evaluator->arena)};
    NodeId result = flat_copy(&flattening, tree);
    for (uint32_t next = 0; next < flattening.copies.entries.count; next++) {
        IdEntry copy = flattening.copies.entries.at[next];
        Edges edges = graph_edges(evaluator->graph, key_low(copy.key));
        uint32_t mark = evaluator->edges.count;
        bool has_elements = false;
        for (uint32_t i = 0; i < edges.count; i++) {
            if (eval_label(evaluator, edges.at[i].label).kind == LABEL_INDEX)
                has_elements = true;
            else
                build_edge(evaluator, edges.at[i].label, flat_copy(&flattening, edges.at[i].target));
        }
        if (has_elements && splice_elements(&flattening, key_low(copy.key)) == 0)
            build_value(evaluator, (Label){.kind = LABEL_EMPTY_ARRAY});
        build_into(evaluator, mark, copy.value);
    }
    arena_free(flattening.arena);
    return result;
}

typedef struct {
    Evaluator *evaluator;
    Arena *arena;
    IdMap done; /* by node: a position in `prunings` */
    VEC(Elements) prunings;
    EdgeList edges; /* of the node in hand, in order */
} Pruning;

static _Noreturn void refuse_prunings(const Pruning *pruning)
{
    fail(pruning->arena, ERROR_LIMIT,
         "the answer is too large: prunings() takes a tree with no cycle and up to %d choices", MAX_PRUNINGS);
}

/* What may stand below the edge. For an element, one more choice is to leave it out. */
static Elements choices_for(const Pruning *pruning, Edge edge, bool *is_element)
{
    *is_element = eval_label(pruning->evaluator, edge.label).kind == LABEL_INDEX;
    return pruning->prunings.at[id_map_get(&pruning->done, edge.target)];
}

/* `choice` is a number with a digit for each edge. */
static NodeId build_pruning(Pruning *pruning, uint64_t choice)
{
    Evaluator *evaluator = pruning->evaluator;
    uint32_t mark = evaluator->edges.count, elements = 0, kept = 0;
    for (uint32_t i = 0; i < pruning->edges.count; i++) {
        bool is_element;
        Elements choices = choices_for(pruning, pruning->edges.at[i], &is_element);
        uint64_t digit = choice % (choices.count + is_element);
        choice /= choices.count + is_element;
        elements += is_element;
        if (digit < choices.count)
            build_edge(evaluator,
                       is_element ? graph_intern(evaluator->graph, label_index(kept++))
                                  : pruning->edges.at[i].label,
                       choices.at[digit]);
    }
    if (elements && !kept)
        build_value(evaluator, (Label){.kind = LABEL_EMPTY_ARRAY});
    return build_tree(evaluator, mark);
}

static void prune_node(Pruning *pruning, NodeId node)
{
    uint64_t count = 1;
    for (uint32_t i = 0; i < pruning->edges.count; i++) {
        bool is_element;
        Elements choices = choices_for(pruning, pruning->edges.at[i], &is_element);
        if ((count *= choices.count + is_element) > MAX_PRUNINGS)
            refuse_prunings(pruning);
    }
    NodeId *trees = arena_array(pruning->arena, NodeId, count);
    for (uint64_t choice = 0; choice < count; choice++)
        trees[choice] = build_pruning(pruning, choice);
    count = graph_sort_distinct(pruning->evaluator->graph, trees, count);
    *id_map_slot(pruning->arena, &pruning->done, node) = pruning->prunings.count;
    vec_push(pruning->arena, &pruning->prunings, (Elements){trees, (uint32_t)count});
}

NodeId eval_prunings(Evaluator *evaluator, NodeId tree)
{
    Pruning pruning = {evaluator, .arena = arena_child(evaluator->arena)};
    if (!graph_is_finite(evaluator->graph, tree))
        refuse_prunings(&pruning);
    Ids waiting = {0};
    vec_reserve(pruning.arena, &pruning.prunings, 1);
    vec_push(pruning.arena, &waiting, tree);
    while (waiting.count) {
        NodeId node = vec_pop(&waiting);
        if (id_map_get(&pruning.done, node) != NO_ID)
            continue;
        uint32_t before = waiting.count;
        vec_push(pruning.arena, &waiting, node);
        pruning.edges.count = 0;
        graph_append_sorted_edges(evaluator->graph, node, pruning.arena, &pruning.edges);
        for (uint32_t i = 0; i < pruning.edges.count; i++)
            if (id_map_get(&pruning.done, pruning.edges.at[i].target) == NO_ID)
                vec_push(pruning.arena, &waiting, pruning.edges.at[i].target);
        if (waiting.count == before + 1)
            prune_node(&pruning, node);
    }
    Elements all = pruning.prunings.at[id_map_get(&pruning.done, tree)];
    NodeId result = build_array(evaluator, all.at, all.count);
    arena_free(pruning.arena);
    return result;
}
