#include "tests/support/tangle.h"

enum { MOST_COPIES = 3 };

Tangle tangle_random(Random *random, const Label *labels, uint32_t label_count, bool cyclic)
{
    Tangle tangle = {.count = 1 + random_below(random, TANGLE_NODES)};
    uint32_t widest = 1 + random_below(random, TANGLE_EDGES);
    for (uint32_t node = !cyclic || random_below(random, 2); node < tangle.count; node++) {
        tangle.nodes[node].count = 1 + random_below(random, widest);
        for (uint32_t i = 0; i < tangle.nodes[node].count; i++) {
            bool anywhere = cyclic && (node == 0 || random_below(random, 3));
            tangle.nodes[node].at[i].label = labels[random_below(random, label_count)];
            tangle.nodes[node].at[i].target = random_below(random, anywhere ? tangle.count : node);
        }
    }
    return tangle;
}

void tangle_build(Graph *graph, const Tangle *tangle, Random *random, const NodeId *earlier, NodeId *nodes)
{
    uint32_t copies = 1 + random_below(random, MOST_COPIES), total = copies * tangle->count;
    NodeId made[MOST_COPIES * TANGLE_NODES] = {0};
    for (uint32_t i = 0; i < total; i++) {
        uint32_t other = random_below(random, i + 1);
        made[i] = made[other];
        made[other] = graph_reserve(graph);
    }
    for (uint32_t i = 0, offset = random_below(random, total); i < total; i++) {
        uint32_t copy = (i + offset) % total, node = copy % tangle->count;
        Edge edges[2 * TANGLE_EDGES];
        uint32_t count = tangle->nodes[node].count, repeats = random_below(random, count + 1);
        for (uint32_t j = 0; j < count + repeats; j++) {
            uint32_t which = j < count ? j : j - count, target = tangle->nodes[node].at[which].target;
            edges[j].label = graph_intern(graph, tangle->nodes[node].at[which].label);
            edges[j].target = earlier && random_below(random, 3) == 0
                                  ? earlier[target]
                                  : made[target + random_below(random, copies) * tangle->count];
        }
        if (random_below(random, 4))
            graph_define(graph, made[copy], edges, count + repeats);
        else
            graph_define(graph, made[copy], &(Edge){EPSILON, graph_add(graph, edges, count + repeats)}, 1);
    }
    memcpy(nodes, made, tangle->count * sizeof *nodes);
}
