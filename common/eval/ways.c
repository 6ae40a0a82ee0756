/* The ways along a path with repeats, options or choices, for aggregates.
 *
 * A way is a list of labels and classes, and two branches of a path can take the same one. So lists are
 * numbered, each by the number of its beginning and its last item, and equal ways get equal numbers.
 */
#include "eval/evaluator.h"
#include "graph/bisimulation.h"

enum { EMPTY_LIST = 0 };

typedef struct {
    NodeId node;
    uint32_t way;
    uint32_t bindings; /* a list of registers, each followed by its label */
} Walker;

typedef VEC(Walker) Walkers;

typedef struct {
    Evaluator *evaluator;
    Arena *arena;
    IdMap lists; /* entry i is list i + 1 */
} WaySearch;

static uint32_t list_with(WaySearch *search, uint32_t list, uint32_t item)
{
    uint32_t *longer = id_map_slot(search->arena, &search->lists, pair_key(list, item));
    if (*longer == NO_ID)
        *longer = search->lists.entries.count;
    return *longer;
}

static void restore_bindings(const WaySearch *search, uint32_t list)
{
    while (list != EMPTY_LIST) {
        uint64_t label = search->lists.entries.at[list - 1].key;
        uint64_t slot = search->lists.entries.at[key_high(label) - 1].key;
        search->evaluator->registers[key_low(slot)] = key_low(label);
        list = key_high(slot);
    }
}

/* The end of a repeat counts as an edge with no label. */
static Walker take_edge(WaySearch *search, Walker walker, LabelId label, NodeId target)
{
    eval_spend(search->evaluator, 1);
    walker.node = graph_class(search->evaluator->graph, target);
    walker.way = list_with(search, list_with(search, walker.way, label), walker.node);
    return walker;
}

static void take_piece(WaySearch *search, const Path *path, Walker walker, Walkers *arrived)
{
    Evaluator *evaluator = search->evaluator;
    restore_bindings(search, walker.bindings);
    if (!path->is_step) {
        evaluator->reached.count = 0;
        path_walk(evaluator, path, walker.node, &evaluator->visited, &evaluator->reached);
        id_map_clear(&evaluator->visited);
        for (uint32_t i = 0; i < evaluator->reached.count; i++)
            vec_push(search->arena, arrived, take_edge(search, walker, EPSILON, evaluator->reached.at[i]));
        return;
    }
    Edges edges = step_edges(evaluator, path, walker.node, &evaluator->step_buffer);
    for (uint32_t i = 0; i < edges.count; i++) {
        Walker next = take_edge(search, walker, edges.at[i].label, edges.at[i].target);
        if (path->kind == PATH_BIND)
            next.bindings =
                list_with(search, list_with(search, next.bindings, path->slot), edges.at[i].label);
        vec_push(search->arena, arrived, next);
    }
}

static void drop_repeats(WaySearch *search, Walkers *walkers)
{
    IdMap seen = {0};
    uint32_t kept = 0;
    for (uint32_t i = 0; i < walkers->count; i++)
        if (id_map_add(search->arena, &seen, pair_key(walkers->at[i].way, walkers->at[i].bindings)))
            walkers->at[kept++] = walkers->at[i];
    walkers->count = kept;
    id_map_release(search->arena, &seen);
}

static void advance(WaySearch *search, const Path *path, Walkers from, Walkers *arrived)
{
    if (path->is_step || path->kind == PATH_STAR || path->kind == PATH_PLUS) {
        for (uint32_t i = 0; i < from.count; i++)
            take_piece(search, path, from.at[i], arrived);
        return;
    }
    for (uint32_t i = 0; i < path->parts.count; i++) {
        if (path->kind == PATH_SEQUENCE && i + 1 < path->parts.count) {
            Walkers between = {0};
            advance(search, path->parts.at[i], from, &between);
            drop_repeats(search, &between);
            from = between;
        } else {
            advance(search, path->parts.at[i], from, arrived);
        }
    }
    for (uint32_t i = 0; path->kind == PATH_OPTIONAL && i < from.count; i++)
        vec_push(search->arena, arrived, from.at[i]);
}

void ways_find(Evaluator *evaluator, Goal *goal, NodeId from)
{
    WaySearch search = {evaluator, .arena = arena_child(evaluator->arena)};
    Walkers arrived = {0};
    advance(&search, goal->path, (Walkers){&(Walker){.node = from}, 1, 1}, &arrived);
    drop_repeats(&search, &arrived);
    for (uint32_t i = 0; i < arrived.count; i++) {
        restore_bindings(&search, arrived.at[i].bindings);
        evaluator->registers[goal->target] = arrived.at[i].node;
        for (uint32_t j = 0; j < goal->writes.count; j++)
            vec_push(evaluator->arena, &goal->found, evaluator->registers[goal->writes.at[j]]);
    }
    arena_free(search.arena);
}
