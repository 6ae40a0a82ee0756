#include "tests/support/tangle.h"

#include "graph/bisimulation.h"
#include "graph/order.h"

static const Label LABELS[] = {
    {LABEL_SYMBOL, 1, .text = "b"}, {LABEL_SYMBOL, 1, .text = "a"}, {LABEL_INTEGER, .integer = 7}};

static int sign(int64_t number)
{
    return (number > 0) - (number < 0);
}

static void assert_sorts_by_edges(Graph *graph, NodeId a, NodeId b)
{
    EdgeList x = {0}, y = {0};
    graph_append_sorted_edges(graph, a, graph->arena, &x);
    graph_append_sorted_edges(graph, b, graph->arena, &y);
    int order = 0;
    for (uint32_t i = 0; order == 0 && i < x.count && i < y.count; i++) {
        order = label_compare(graph_label(graph, x.at[i].label), graph_label(graph, y.at[i].label));
        order = order ? order : graph_compare(graph, x.at[i].target, y.at[i].target);
    }
    assert_int_equal(sign(graph_compare(graph, a, b)), sign(order ? order : (int64_t)x.count - y.count));
}

/* Spells a finite tree so that texts sort as trees do. */
static const char *naive_key(Graph *graph, NodeId tree)
{
    Edges edges = graph_edges(graph, tree);
    const char *keys[2 * TANGLE_EDGES], *last = "";
    for (uint32_t i = 0; i < edges.count; i++) {
        Label label = graph_label(graph, edges.at[i].label);
        keys[i] = text_format(graph->arena, "%c%s", label.size ? label.text[0] : '7',
                              naive_key(graph, edges.at[i].target));
    }
    Buffer key = {.arena = graph->arena};
    for (const char *least = NULL; last; last = least, least = NULL) {
        buffer_add_string(&key, last);
        for (uint32_t i = 0; i < edges.count; i++)
            if (strcmp(keys[i], last) > 0 && (!least || strcmp(keys[i], least) < 0))
                least = keys[i];
    }
    buffer_add_char(&key, ')');
    return buffer_text(&key).at;
}

static void finite_trees_sort_as_their_spelling(Arena *arena)
{
    for (uint64_t seed = 0; seed < 200; seed++) {
        Random random = {seed};
        Graph *graph = graph_new(arena_child(arena));
        Tangle tangle = tangle_random(&random, LABELS, 1 + seed % 3, false);
        NodeId nodes[TANGLE_NODES];
        uint32_t ranks[TANGLE_NODES];
        const char *keys[TANGLE_NODES];
        tangle_build(graph, &tangle, &random, NULL, nodes);
        graph_rank(graph, nodes, tangle.count, ranks);
        for (uint32_t i = 0; i < tangle.count; i++) {
            keys[i] = naive_key(graph, nodes[i]);
            for (uint32_t j = 0; j < i; j++)
                assert_int_equal(sign((int64_t)ranks[i] - ranks[j]), sign(strcmp(keys[i], keys[j])));
        }
        arena_free(graph->arena);
    }
}

/* Ranks in one graph must match single comparisons in another, built differently among other trees. */
static void cyclic_trees_sort_by_value_alone(Arena *arena)
{
    for (uint64_t seed = 0; seed < 500; seed++) {
        Random random = {seed};
        Arena *scratch = arena_child(arena);
        Graph *one = graph_new(scratch), *other = graph_new(scratch);
        Tangle tangle = tangle_random(&random, LABELS, 1 + seed % 3, true);
        Tangle noise = tangle_random(&random, LABELS, 3, true);
        NodeId nodes[TANGLE_NODES], copies[TANGLE_NODES];
        uint32_t ranks[TANGLE_NODES];
        tangle_build(one, &tangle, &random, NULL, nodes);
        graph_rank(one, nodes, tangle.count, ranks);
        tangle_build(other, &noise, &random, NULL, copies);
        graph_sort_distinct(other, copies, noise.count);
        tangle_build(other, &tangle, &random, NULL, copies);
        for (uint32_t i = tangle.count; i--;)
            for (uint32_t j = 0; j < i; j++) {
                assert_int_equal(sign((int64_t)ranks[i] - ranks[j]),
                                 sign(graph_compare(other, copies[i], copies[j])));
                assert_int_equal(ranks[i] == ranks[j], graph_bisimilar(one, nodes[i], nodes[j]));
            }
        arena_free(scratch);
    }
}

static void tall_trees_sort_by_their_edges(Arena *arena)
{
    Random random = {1};
    Graph *graph = graph_new(arena);
    Ids nodes = {0};
    vec_push(arena, &nodes, EMPTY_NODE);
    for (uint32_t count = 1; count < 20000; count++) {
        Edge edges[2];
        for (int i = 0; i < 2; i++)
            edges[i] = (Edge){graph_intern(graph, LABELS[random_below(&random, 20) == 0]),
                              nodes.at[count - 1 - random_below(&random, count < 3 ? count : 3)]};
        vec_push(arena, &nodes, graph_add(graph, edges, 1 + random_below(&random, 2)));
    }
    size_t count = graph_sort_distinct(graph, nodes.at, nodes.count);
    assert_true(count > 10000);
    for (size_t i = 1; i < count; i++) {
        assert_true(graph_compare(graph, nodes.at[i - 1], nodes.at[i]) < 0);
        assert_sorts_by_edges(graph, nodes.at[i - 1], nodes.at[i]);
    }
}

/* Members of a ring {a: next, b: n}, but for one that also has the value 7: the nearest to it sorts first. */
static void comparisons_that_end_are_followed_through_cycles(Arena *arena)
{
    Graph *graph = graph_new(arena);
    NodeId ring[10];
    for (int i = 0; i < 10; i++)
        ring[i] = graph_reserve(graph);
    for (int i = 0; i < 10; i++) {
        Edge edges[] = {
            {graph_intern(graph, LABELS[1]), ring[(i + 9) % 10]},
            {graph_intern(graph, LABELS[0]), graph_leaf(graph, graph_intern(graph, label_integer(-i)))},
            {graph_intern(graph, LABELS[2]), EMPTY_NODE}};
        graph_define(graph, ring[i], edges, i ? 2 : 3);
    }
    uint32_t ranks[10];
    graph_rank(graph, ring, 10, ranks);
    for (int i = 0; i < 10; i++)
        assert_int_equal(ranks[i], i);
}

static void add_large_tangle(Graph *graph, NodeId *nodes, uint32_t count)
{
    Random random = {3};
    for (uint32_t i = 0; i < count; i++)
        nodes[i] = graph_reserve(graph);
    for (uint32_t i = 0; i < count; i++) {
        Edge edges[4];
        for (int j = 0; j < 4; j++)
            edges[j] = (Edge){graph_intern(graph, LABELS[j < 3]), nodes[random_below(&random, count)]};
        graph_define(graph, nodes[i], edges, i ? 2 + random_below(&random, 3) : 0);
    }
}

/* A large tangle is ranked all at once, but pair by pair where the graph holds much else. */
static void both_ways_of_ranking_agree(Arena *arena)
{
    enum { COUNT = 600 };
    Graph *alone = graph_new(arena), *crowded = graph_new(arena);
    NodeId nodes[COUNT];
    uint32_t ranks[COUNT], crowded_ranks[COUNT];
    add_large_tangle(alone, nodes, COUNT);
    graph_rank(alone, nodes, COUNT, ranks);
    for (int i = 0; i < 2 * COUNT * ORDER_CYCLIC_DEPTH; i++)
        graph_intern(crowded, label_integer(i));
    add_large_tangle(crowded, nodes, COUNT);
    graph_rank(crowded, nodes, COUNT, crowded_ranks);
    assert_memory_equal(ranks, crowded_ranks, sizeof ranks);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(finite_trees_sort_as_their_spelling),
        arena_test(cyclic_trees_sort_by_value_alone),
        arena_test(both_ways_of_ranking_agree),
        arena_test(tall_trees_sort_by_their_edges),
        arena_test(comparisons_that_end_are_followed_through_cycles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
