/* The least of the shortest chains to a goal, breadth first.
 *
 * Each level is put in the order of its chains before it is followed. So a tree is first found from the least
 * chain that leads to it, and the first goal found ends the answer.
 */
#include "base/sort.h"
#include "eval/evaluator.h"
#include "graph/order.h"

enum { START, GOAL, KEY };

typedef struct {
    NodeId node, key;
    uint32_t parent;
    uint32_t rank; /* in its level; the same for equal chains */
} Stop;

typedef struct {
    Evaluator *evaluator;
    const Code *code;
    Arena *arena;
    VEC(Stop) stops;
    Ids level; /* positions in `stops` */
} RouteSearch;

static uint32_t eval_at(const RouteSearch *search, uint32_t part, NodeId node)
{
    search->evaluator->registers[search->code->value] = node;
    return eval_code(search->evaluator, search->code->parts.at[part]);
}

static int compare_chains(void *context, uint32_t a, uint32_t b)
{
    const RouteSearch *search = context;
    const Stop *stops = search->stops.at;
    uint32_t first = stops[stops[a].parent].rank, second = stops[stops[b].parent].rank;
    if (first != second)
        return first < second ? -1 : 1;
    return graph_compare(search->evaluator->graph, stops[a].key, stops[b].key);
}

/* Makes a level of the stops from `first` on: of just the goals, if it has any. Returns whether it has. */
static bool arrange_level(RouteSearch *search, uint32_t first)
{
    search->level.count = 0;
    for (uint32_t i = first; i < search->stops.count; i++)
        if (eval_at(search, GOAL, search->stops.at[i].node))
            vec_push(search->arena, &search->level, i);
    bool arrived = search->level.count > 0;
    for (uint32_t i = first; !arrived && i < search->stops.count; i++)
        vec_push(search->arena, &search->level, i);
    Stop *stops = search->stops.at;
    const uint32_t *level = search->level.at;
    for (uint32_t i = 0; i < search->level.count; i++)
        stops[level[i]].key = eval_at(search, KEY, stops[level[i]].node);
    sort_ids(search->arena, search->level.at, search->level.count, compare_chains, search);
    for (uint32_t i = 1; i < search->level.count; i++)
        stops[level[i]].rank =
            stops[level[i - 1]].rank + (compare_chains(search, level[i - 1], level[i]) != 0);
    return arrived;
}

/* A tree comes again at most once for each state of the hop, and then by a chain that is no better. */
static void follow_level(RouteSearch *search, IdMap *visited)
{
    Evaluator *evaluator = search->evaluator;
    for (uint32_t i = 0; i < search->level.count; i++) {
        uint32_t parent = search->level.at[i];
        evaluator->reached.count = 0;
        path_walk(evaluator, search->code->path, search->stops.at[parent].node, visited, &evaluator->reached);
        for (uint32_t j = 0; j < evaluator->reached.count; j++)
            vec_push(search->arena, &search->stops,
                     (Stop){.node = evaluator->reached.at[j], .parent = parent});
    }
}

static NodeId chain_to(RouteSearch *search, uint32_t stop, uint32_t length)
{
    NodeId *keys = arena_array(search->arena, NodeId, length);
    for (uint32_t i = length; i-- > 0; stop = search->stops.at[stop].parent)
        keys[i] = search->stops.at[stop].key;
    return build_array(search->evaluator, keys, length);
}

NodeId eval_route(Evaluator *evaluator, Code *code)
{
    RouteSearch search = {evaluator, code, .arena = arena_child(evaluator->arena)};
    vec_push(search.arena, &search.stops, (Stop){.node = eval_code(evaluator, code->parts.at[START])});
    id_map_clear(&code->known);
    NodeId chain = build_array(evaluator, NULL, 0);
    for (uint32_t first = 0, length = 1; first < search.stops.count; length++) {
        if (arrange_level(&search, first)) {
            chain = chain_to(&search, search.level.at[0], length);
            break;
        }
        first = search.stops.count;
        follow_level(&search, &code->known);
    }
    arena_free(search.arena);
    return chain;
}
