#include "tests/support/tangle.h"

#include <libxml/parser.h>

#include "graph/bisimulation.h"
#include "lang/unql_reader.h"
#include "tests/support/printing.h"

#define SYMBOL(spelt)                                                                                        \
    {                                                                                                        \
        LABEL_SYMBOL, sizeof(spelt) - 1, .text = (spelt)                                                     \
    }
#define STRING(spelt)                                                                                        \
    {                                                                                                        \
        LABEL_STRING, sizeof(spelt) - 1, .text = (spelt)                                                     \
    }

static const Label LABELS[] = {
    SYMBOL("a"),
    {LABEL_INDEX, .integer = 0},
    STRING("1"),
    {LABEL_INDEX, .integer = 1},
    {LABEL_INTEGER, .integer = 1},
    SYMBOL("#value"),
    SYMBOL("@id"),
    SYMBOL("true"),
    SYMBOL("_"),
    SYMBOL(""),
    {LABEL_EMPTY_ARRAY, .integer = 0},
    {LABEL_NULL, .integer = 0},
    {LABEL_REAL, .real = -1.5e300},
    SYMBOL("@xmlns"),
    SYMBOL("urn:x"),
    SYMBOL("x\0]]><\x1b\xEF\xBF\xBF"),
    STRING("a text that is long enough to be worth sharing: \"\\\r\n\0&\xC2\x9B"),
};

static void assert_reads_back(Graph *graph, NodeId tree, const char *text)
{
    Database database = {.graph = graph, .root = graph_reserve(graph)};
    unql_read(&database, text_of(text), "printed.unql", database.root);
    database_finish(&database);
    assert_true(graph_bisimilar(graph, tree, database.root));
}

static void assert_well_formed(const char *xml)
{
    xmlDoc *document = xmlReadMemory(xml, (int)strlen(xml), NULL, NULL, XML_PARSE_NONET);
    assert_non_null(document);
    xmlFreeDoc(document);
}

static void equal_trees_print_the_same_bytes(Arena *arena)
{
    for (uint64_t seed = 0; seed < 400; seed++) {
        Random random = {seed};
        Arena *scratch = arena_child(arena);
        uint32_t first = random_below(&random, COUNT_OF(LABELS));
        Tangle tangle = tangle_random(&random, LABELS + first,
                                      1 + random_below(&random, COUNT_OF(LABELS) - first), seed % 2);
        Graph *one = graph_new(scratch), *other = graph_new(scratch);
        NodeId nodes[TANGLE_NODES], copies[TANGLE_NODES];
        tangle_build(one, &tangle, &random, NULL, nodes);
        tangle_build(other, &tangle, &random, NULL, copies);
        NodeId tree = nodes[tangle.count - 1], copy = copies[tangle.count - 1];
        for (OutputFormat format = OUTPUT_JSON; format <= OUTPUT_DOT; format++) {
            const char *text = tree_printed(one, tree, format, 0);
            assert_string_equal(text, tree_printed(other, copy, format, 0));
            assert_null(strpbrk(text, "\x1b\x9b"));
        }
        assert_reads_back(one, tree, tree_printed(one, tree, OUTPUT_UNQL, 0));
        assert_well_formed(tree_printed(one, tree, OUTPUT_XML, 0));
        arena_free(scratch);
    }
}

/* `levels` nested arrays, each holding the next `width` times. */
static NodeId add_nest(Graph *graph, uint32_t levels, uint32_t width)
{
    NodeId tree = graph_leaf(graph, graph_intern(graph, label_integer(0)));
    NodeId *elements = arena_array(graph->arena, NodeId, width);
    while (levels--) {
        for (uint32_t i = 0; i < width; i++)
            elements[i] = tree;
        tree = graph_array(graph, elements, width);
    }
    return tree;
}

static void neither_sharing_nor_depth_swells_the_text(Arena *arena)
{
    Graph *graph = graph_new(arena);
    NodeId doubling = add_nest(graph, 2000, 2), deep = add_nest(graph, 50000, 1);
    for (OutputFormat format = OUTPUT_JSON; format <= OUTPUT_DOT; format++) {
        assert_in_range(strlen(tree_printed(graph, doubling, format, 0)), 2000, 2000 * 200);
        assert_in_range(strlen(tree_printed(graph, deep, format, 0)), 50000, 50000 * 40);
    }
}

static void a_repetitive_document_stays_plain(Arena *arena)
{
    Graph *graph = graph_new(arena);
    assert_null(strchr(tree_printed(graph, add_nest(graph, 3, 90), OUTPUT_JSONL, 0), '#'));
}

static void rows_of_one_large_cycle_share_their_anchors(Arena *arena)
{
    Buffer source = {.arena = arena};
    for (int i = 0; i < 400; i++)
        buffer_format(&source, "{row: &n%d} &n%d := {id: \"%0100d\", next: &n%d}\n", i, i, i, (i + 1) % 400);
    assert_in_range(strlen(source_printed(arena, buffer_text(&source).at, OUTPUT_JSONL)), 40000, 80000);
}

typedef struct {
    Database *database;
    OutputFormat format;
    size_t max_bytes;
} Printing;

static void print_within_limit(Arena *arena, void *context)
{
    (void)arena;
    const Printing *printing = context;
    tree_printed(printing->database->graph, printing->database->root, printing->format, printing->max_bytes);
}

static void the_size_limit_is_exact(Arena *arena)
{
    Printing printing = {.database = database_of(arena, "[{a: 1, b: [2, 3]}, &c] &c := {c: &c}")};
    for (; printing.format <= OUTPUT_DOT; printing.format++) {
        printing.max_bytes =
            strlen(tree_printed(printing.database->graph, printing.database->root, printing.format, 0));
        print_within_limit(arena, &printing);
        printing.max_bytes--;
        assert_non_null(
            strstr(expect_failure(arena, ERROR_LIMIT, print_within_limit, &printing).message, "size limit"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(equal_trees_print_the_same_bytes),
        arena_test(neither_sharing_nor_depth_swells_the_text),
        arena_test(a_repetitive_document_stays_plain),
        arena_test(rows_of_one_large_cycle_share_their_anchors),
        arena_test(the_size_limit_is_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
