/* Whichever allocation of a federated query fails, the error is clean and the federation goes on. The leak
 * checker of AddressSanitizer sees to the rest. */
#include "tests/support/simulation.h"

typedef struct {
    Cluster *cluster;
    QueryRequest request;
    QueryResult result;
} Asking;

static void ask(Arena *arena, void *context)
{
    Asking *asking = context;
    asking->result = cluster_query(arena, asking->cluster, asking->request);
}

static void allocate_some(Arena *arena, void *context)
{
    (void)context;
    for (int i = 0; i < 100; i++)
        arena_alloc(arena, 8);
}

/* Returns false if the query needed no more than `allowed` allocations. */
static bool fails_cleanly(Cluster *cluster, QueryRequest request, Text expected, size_t allowed)
{
    Arena *arena = arena_new(0);
    Asking asking = {cluster, request, {{0}}};
    Error error, unused;
    arena_fail_after(arena, allowed);
    bool answered = arena_try(arena, ask, &asking, &error);
    bool struck = arena_try(arena, allocate_some, NULL, &unused);
    bool clean = answered ? text_equal(asking.result.body, expected)
                          : error.code == ERROR_LIMIT && strstr(error.message, "out of memory");
    arena_free(arena);
    if (!clean)
        fail_test("%s, after %zu allocations: %s", request.text.at, allowed,
                  answered ? "a wrong answer" : error.message);
    return struck;
}

static void fail_each_allocation(Arena *arena, const char *query, Strategy strategy, OutputFormat format)
{
    Text files[] = {text_of("{app: &a} &a := {name: \"a\", needs: &b}"),
                    text_of("&b := {name: \"b\", needs: &a, size: 2}")};
    Cluster *cluster = cluster_new(arena, false);
    for (size_t i = 0; i < COUNT_OF(files); i++)
        cluster_add(cluster, files[i].at);
    QueryRequest request = {text_of(query), .format = format, .strategy = strategy};
    Text expected =
        one_process_answer(database_of_files(arena, files, COUNT_OF(files)), request.text, NULL, format);
    size_t allowed = 0;
    while (fails_cleanly(cluster, request, expected, allowed))
        allowed++;
    print_message("%zu allocations\n", allowed);
    assert_true(allowed > 100);
    assert_string_equal(cluster_query(arena_child(arena), cluster, request).body.at, expected.at);
}

static void a_direct_query_with_a_guard(Arena *arena)
{
    fail_each_allocation(arena, "select $n where {app: {name: $n, needs+.size: 2}} in db", STRATEGY_DECOMPOSE,
                         OUTPUT_JSON);
}

static void a_projected_query_along_the_frontier(Arena *arena)
{
    fail_each_allocation(arena, "{n: count(&a.needs*), all: &b}", STRATEGY_FRONTIER, OUTPUT_CSV);
}

int main(void)
{
    const struct CMUnitTest tests[] = {arena_test(a_direct_query_with_a_guard),
                                       arena_test(a_projected_query_along_the_frontier)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
