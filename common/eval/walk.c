/* Follows steps and paths. */
#include "base/sort.h"
#include "eval/evaluator.h"
#include "graph/bisimulation.h"

bool step_fits(Evaluator *evaluator, const Path *step, LabelId label)
{
    switch (step->kind) {
    case PATH_LABEL:
        return label == step->label;
    case PATH_ANY_INDEX:
        return eval_label(evaluator, label).kind == LABEL_INDEX;
    case PATH_EQUALS:
    case PATH_VARIABLE:
        return values_include(evaluator, eval_code(evaluator, step->comparand),
                              label_scalar(eval_label(evaluator, label)));
    case PATH_NOT:
        return !step_fits(evaluator, step->parts.at[0], label);
    case PATH_CHOICE:
        for (uint32_t i = 0; i < step->parts.count; i++)
            if (step_fits(evaluator, step->parts.at[i], label))
                return true;
        return false;
    default:
        return true;
    }
}

/* Appends the edges that fit a keyed step, some maybe twice. */
static void look_up(Evaluator *evaluator, const Path *step, NodeId node, EdgeList *found)
{
    if (step->kind == PATH_LABEL) {
        Edges edges = edges_labelled(graph_edges(evaluator->graph, node), step->label);
        for (uint32_t i = 0; i < edges.count; i++)
            vec_push(evaluator->arena, found, edges.at[i]);
    } else if (step->kind == PATH_CHOICE) {
        for (uint32_t i = 0; i < step->parts.count; i++)
            look_up(evaluator, step->parts.at[i], node, found);
    } else {
        Edges rest = values_of(evaluator, eval_code(evaluator, step->comparand));
        eval_spend(evaluator, rest.count);
        for (LabelId value; values_next(evaluator, &rest, &value);)
            values_find_edges(evaluator, node, eval_label(evaluator, value), found);
    }
}

/* Moves the edges pushed after the mark into the buffer, sorted and without repeats. */
static Edges collect_pushed(Evaluator *evaluator, uint32_t mark, EdgeList *buffer)
{
    size_t count = evaluator->edges.count - mark;
    if (count > 1)
        count = sort_unique_keys(evaluator->arena, evaluator->edges.at + mark, count);
    buffer->count = 0;
    for (size_t i = mark; i < mark + count; i++)
        vec_push(evaluator->arena, buffer,
                 (Edge){key_high(evaluator->edges.at[i]), key_low(evaluator->edges.at[i])});
    evaluator->edges.count = mark;
    return (Edges){buffer->at, buffer->count};
}

Edges step_edges(Evaluator *evaluator, const Path *step, NodeId node, EdgeList *buffer)
{
    Edges edges = graph_edges(evaluator->graph, node);
    if (step->kind == PATH_LABEL)
        return edges_labelled(edges, step->label);
    if (step->kind == PATH_ANY || step->kind == PATH_BIND)
        return edges;
    buffer->count = 0;
    if (step->is_keyed && edges.count > FEW_EDGES) {
        look_up(evaluator, step, node, buffer);
        uint32_t mark = evaluator->edges.count;
        for (uint32_t i = 0; i < buffer->count; i++)
            build_edge(evaluator, buffer->at[i].label, buffer->at[i].target);
        return collect_pushed(evaluator, mark, buffer);
    }
    eval_spend(evaluator, edges.count / 4);
    for (uint32_t i = 0; i < edges.count; i++)
        if (step_fits(evaluator, step, edges.at[i].label))
            vec_push(evaluator->arena, buffer, edges.at[i]);
    return (Edges){buffer->at, buffer->count};
}

static bool shares_label(Edges edges, uint32_t i)
{
    return (i > 0 && edges.at[i - 1].label == edges.at[i].label) ||
           (i + 1 < edges.count && edges.at[i + 1].label == edges.at[i].label);
}

Edges edges_up_to_bisimilarity(Evaluator *evaluator, Edges edges, EdgeList *buffer)
{
    uint32_t alone = 0, mark = evaluator->edges.count;
    while (alone < edges.count && !shares_label(edges, alone))
        alone++;
    if (alone == edges.count)
        return edges;
    for (uint32_t i = 0; i < edges.count; i++) {
        NodeId target = edges.at[i].target;
        build_edge(evaluator, edges.at[i].label,
                   shares_label(edges, i) ? graph_class(evaluator->graph, target) : target);
    }
    return collect_pushed(evaluator, mark, buffer);
}

/* Breadth first: the entries of `visited` are the queue. Trees at a last state are left out of it unless they
 * must be `distinct`. */
static void search(Evaluator *evaluator, const Path *path, uint64_t start, bool distinct, IdMap *visited,
                   Ids *reached)
{
    uint32_t next = visited->entries.count;
    id_map_add(evaluator->arena, visited, start);
    for (; next < visited->entries.count; next++) {
        const PathState *state = &path->states.at[key_high(visited->entries.at[next].key)];
        NodeId node = key_low(visited->entries.at[next].key);
        if (state->accepts)
            vec_push(evaluator->arena, reached, node);
        for (uint32_t i = 0; i < state->moves.count; i++) {
            Transition move = state->moves.at[i];
            Edges edges = step_edges(evaluator, move.step, node, &evaluator->step_buffer);
            bool queues = distinct || path->states.at[move.target].moves.count;
            eval_spend(evaluator, edges.count + 1);
            for (uint32_t j = 0; j < edges.count; j++) {
                if (queues)
                    id_map_add(evaluator->arena, visited, pair_key(move.target, edges.at[j].target));
                else
                    vec_push(evaluator->arena, reached, edges.at[j].target);
            }
        }
    }
}

void path_walk(Evaluator *evaluator, const Path *path, NodeId from, IdMap *visited, Ids *reached)
{
    search(evaluator, path, pair_key(0, from), true, visited, reached);
}

static NodeId unite_reached(Evaluator *evaluator, Code *code, uint64_t start)
{
    uint64_t work = evaluator->work;
    uint32_t mark = evaluator->edges.count;
    evaluator->reached.count = 0;
    search(evaluator, code->path, start, false, &evaluator->visited, &evaluator->reached);
    id_map_clear(&evaluator->visited);
    for (uint32_t i = 0; i < evaluator->reached.count; i++)
        build_union(evaluator, evaluator->reached.at[i]);
    NodeId tree = build_tree(evaluator, mark);
    if (evaluator->work - work > LITTLE_WORK && !code->path->reads.count)
        *id_map_slot(evaluator->arena, &code->known, start) = tree;
    return tree;
}

/* Goes straight on while one edge fits. What lies beyond is remembered from there, since many trees may lead
 * to the same large one. */
static NodeId follow(Evaluator *evaluator, Code *code, NodeId node)
{
    const Path *path = code->path;
    for (uint32_t at = 0, steps = 0;; steps++) {
        const PathState *state = &path->states.at[at];
        if (!state->moves.count)
            return node;
        NodeId known = code->known.entries.count ? id_map_get(&code->known, pair_key(at, node)) : NO_ID;
        if (known != NO_ID)
            return known;
        if (state->accepts || state->moves.count > 1 || !state->moves.at[0].step->is_keyed ||
            steps == path->states.count)
            return unite_reached(evaluator, code, pair_key(at, node));
        Edges edges = step_edges(evaluator, state->moves.at[0].step, node, &evaluator->step_buffer);
        if (edges.count != 1)
            return edges.count ? unite_reached(evaluator, code, pair_key(at, node)) : EMPTY_NODE;
        node = edges.at[0].target;
        at = state->moves.at[0].target;
    }
}

NodeId eval_project(Evaluator *evaluator, Code *code)
{
    NodeId node = eval_code(evaluator, code->parts.at[0]);
    Edges edges = graph_edges(evaluator->graph, node);
    if (code->path->kind == PATH_LABEL && edges.count <= FEW_EDGES) {
        edges = edges_labelled(edges, code->path->parts.at[0]->label);
        if (edges.count < 2)
            return edges.count ? edges.at->target : EMPTY_NODE;
    }
    return follow(evaluator, code, node);
}
