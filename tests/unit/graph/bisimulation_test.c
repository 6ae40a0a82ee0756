#include "tests/support/tangle.h"

#include "graph/bisimulation.h"

static const Label LABELS[] = {{LABEL_SYMBOL, 1, .text = "a"}, {LABEL_SYMBOL, 1, .text = "b"}};

static bool edges_covered(Edges edges, Edges others, const uint32_t *colours)
{
    for (uint32_t i = 0; i < edges.count; i++) {
        bool found = false;
        for (uint32_t j = 0; j < others.count; j++)
            found |= edges.at[i].label == others.at[j].label &&
                     colours[edges.at[i].target] == colours[others.at[j].target];
        if (!found)
            return false;
    }
    return true;
}

/* For each node, the first that is bisimilar to it, straight from the definition. */
static uint32_t *naive_classes(Graph *graph)
{
    uint32_t count = graph->nodes.count, *colours = arena_array(graph->arena, uint32_t, count);
    for (;;) {
        uint32_t *next = arena_array(graph->arena, uint32_t, count);
        for (NodeId node = 0; node < count; node++) {
            Edges edges = graph_edges(graph, node);
            NodeId other = 0;
            while (other < node && (next[other] != other || colours[other] != colours[node] ||
                                    !edges_covered(edges, graph_edges(graph, other), colours) ||
                                    !edges_covered(graph_edges(graph, other), edges, colours)))
                other++;
            next[node] = other;
        }
        if (memcmp(next, colours, count * sizeof *next) == 0)
            return colours;
        colours = next;
    }
}

static void assert_classes_are_naive(Graph *graph)
{
    for (NodeId node = 0; node < graph->nodes.count; node++)
        graph_class(graph, node);
    const uint32_t *naive = naive_classes(graph);
    for (NodeId node = 0; node < graph->nodes.count; node++) {
        assert_int_equal(naive[graph_class(graph, node)], naive[node]);
        assert_int_equal(graph_class(graph, naive[node]), graph_class(graph, node));
    }
}

/* Copies that point into earlier copies, some with one edge changed, are classified as they come. */
static void classes_agree_with_the_definition(Arena *arena)
{
    for (uint64_t seed = 0; seed < 400; seed++) {
        Random random = {seed};
        Graph *graph = graph_new(arena_child(arena));
        Tangle tangle = tangle_random(&random, LABELS, 1 + seed % 2, seed % 8);
        NodeId nodes[TANGLE_NODES];
        for (int round = 0; round < 4; round++) {
            tangle_build(graph, &tangle, &random, round && random_below(&random, 4) ? nodes : NULL, nodes);
            graph_class(graph, nodes[random_below(&random, tangle.count)]);
            if (random_below(&random, 3) == 0)
                tangle.nodes[random_below(&random, tangle.count)].at[0].target =
                    random_below(&random, tangle.count);
        }
        assert_classes_are_naive(graph);
        arena_free(graph->arena);
    }
}

/* A ring of `a` edges in which every `period`th node also has a `b`. */
static NodeId add_ring(Graph *graph, uint32_t length, uint32_t period)
{
    LabelId a = graph_intern(graph, LABELS[0]), b = graph_intern(graph, LABELS[1]);
    NodeId first = graph->nodes.count;
    for (uint32_t i = 0; i < length; i++) {
        Edge edges[] = {{a, first + (i + 1) % length}, {b, EMPTY_NODE}};
        graph_define(graph, graph_reserve(graph), edges, i % period ? 1 : 2);
    }
    return first;
}

static void long_rings_are_told_apart(Arena *arena)
{
    Graph *graph = graph_new(arena);
    NodeId once = add_ring(graph, 30000, 30000), twice = add_ring(graph, 60000, 30000);
    assert_true(graph_bisimilar(graph, once + 7, twice + 30007));
    assert_false(graph_bisimilar(graph, once + 7, twice + 8));
    assert_false(graph_bisimilar(graph, once, add_ring(graph, 30001, 30001)));
    assert_false(graph_is_finite(graph, once));
}

static void classify_last(Arena *arena, void *context)
{
    (void)arena;
    Graph *graph = context;
    graph_class(graph, graph->nodes.count - 1);
}

static void a_failed_call_leaves_the_classes_right(Arena *arena)
{
    bool done = false;
    for (size_t allocations = 0; !done; allocations++) {
        Graph *graph = graph_new(arena);
        add_ring(graph, 12, 4);
        Error error;
        arena_fail_after(arena, allocations);
        done = arena_try(arena, classify_last, graph, &error);
        arena_fail_after(arena, SIZE_MAX / 2);
        assert_classes_are_naive(graph);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(classes_agree_with_the_definition),
        arena_test(long_rings_are_told_apart),
        arena_test(a_failed_call_leaves_the_classes_right),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
