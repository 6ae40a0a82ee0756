#include "graph/order_levels.h"

#include "base/sort.h"

/* Each class's edges, as the rank of the label and the rank of the target one level down. */
typedef struct {
    Arena *scratch;
    Graph *graph;
    uint32_t *label_ranks;
    size_t *starts;
    uint64_t *keys;
    uint64_t *least; /* by class: its first key, or 0. It settles most comparisons with one read */
} Level;

static uint32_t *rank_labels(Arena *scratch, const Labels *labels)
{
    uint32_t count = labels->all.count, *ranks = arena_array(scratch, uint32_t, count);
    LabelId *sorted = arena_array(scratch, LabelId, count);
    for (LabelId label = 0; label < count; label++)
        sorted[label] = label;
    labels_sort(scratch, labels, sorted, count);
    for (uint32_t rank = 0; rank < count; rank++)
        ranks[sorted[rank]] = rank;
    return ranks;
}

static Edges class_edges(const Graph *graph, ClassId id)
{
    return graph_stored_edges(graph, graph->classes->all.at[id].node);
}

static void make_keys(Level *level, const uint32_t *ranks_below)
{
    const Classes *classes = level->graph->classes;
    for (ClassId id = 0; id < classes->all.count; id++) {
        Edges edges = class_edges(level->graph, id);
        uint64_t *keys = level->keys + level->starts[id];
        for (uint32_t i = 0; i < edges.count; i++)
            keys[i] = pair_key(level->label_ranks[edges.at[i].label],
                               ranks_below[node_class_id(classes, edges.at[i].target)]);
        sort_unique_keys(level->scratch, keys, edges.count);
        level->least[id] = edges.count ? keys[0] : 0;
        arena_tick(level->scratch);
    }
}

static int compare_keys(void *context, ClassId a, ClassId b)
{
    const Level *level = context;
    if (level->least[a] != level->least[b])
        return level->least[a] < level->least[b] ? -1 : 1;
    size_t x = level->starts[a], y = level->starts[b];
    for (; x < level->starts[a + 1] && y < level->starts[b + 1]; x++, y++)
        if (level->keys[x] != level->keys[y])
            return level->keys[x] < level->keys[y] ? -1 : 1;
    return (x < level->starts[a + 1]) - (y < level->starts[b + 1]);
}

Levels levels_build(Graph *graph, ClassId *sorted)
{
    uint32_t count = graph->classes->all.count;
    Levels levels = {arena_child(graph->arena), .count = count};
    Arena *scratch = arena_child(levels.arena);
    Level level = {scratch, graph, rank_labels(scratch, &graph->labels),
                   arena_array(scratch, size_t, count + 1), .least = arena_array(scratch, uint64_t, count)};
    for (ClassId id = 0; id < count; id++)
        level.starts[id + 1] = level.starts[id] + class_edges(graph, id).count;
    level.keys = arena_array(scratch, uint64_t, level.starts[count]);

    for (uint32_t depth = 0; depth <= ORDER_CYCLIC_DEPTH; depth++) {
        if (depth) {
            make_keys(&level, levels.ranks[depth - 1]);
            sort_ids(scratch, sorted, count, compare_keys, &level);
        }
        levels.ranks[depth] = arena_array(levels.arena, uint32_t, count);
        for (uint32_t rank = 0; rank < count; rank++)
            levels.ranks[depth][sorted[rank]] = rank;
    }
    arena_free(scratch);
    return levels;
}
