#include "tests/support/unit.h"

#include "graph/bisimulation.h"
#include "lang/unql_reader.h"
#include "tests/support/queries.h"

Database *database_of_text(Arena *arena, const char *text)
{
    return database_of_files(arena, &(Text){text, strlen(text)}, 1);
}

const char *answer_spelt(Database *database, const Query *query, OutputFormat format)
{
    Answer answer = eval_query(query, &(EvalInput){.database = database}, output_shape(format));
    Buffer out = {.arena = database->graph->arena};
    write_answer(&out, &answer, format, 0);
    out.size -= out.size && out.at[out.size - 1] == '\n';
    return buffer_text(&out).at;
}

void assert_query_gives(Database *database, const Query *query, const char *source, const char *expected)
{
    Answer answer = eval_query(query, &(EvalInput){.database = database}, SHAPE_TREE);
    Database *wanted = database_in(database->graph);
    unql_read(wanted, text_of(expected), "expected.unql", wanted->root);
    database_finish(wanted);
    if (!graph_bisimilar(database->graph, answer.tree, wanted->root))
        fail_test("%s\n  gives %.300s\n  not %.300s", source, answer_spelt(database, query, OUTPUT_UNQL),
                  expected);
}

void assert_gives(Database *database, const char *source, const char *expected)
{
    assert_query_gives(database, query_parse(database->graph->arena, text_of(source), NULL, 0), source,
                       expected);
}

typedef struct {
    Database *database;
    const char *source;
} Attempt;

static void attempt_query(Arena *arena, void *context)
{
    const Attempt *attempt = context;
    const Query *query = query_parse(arena, text_of(attempt->source), NULL, 0);
    eval_query(query, &(EvalInput){.database = attempt->database}, SHAPE_TREE);
    fail_test("%.200s is no error", attempt->source);
}

Error query_error(Database *database, const char *source, ErrorCode code)
{
    return expect_failure(database->graph->arena, code, attempt_query, &(Attempt){database, source});
}

void assert_case_holds(Arena *arena, const Case *given)
{
    Database *database = database_of_files(arena, given->files.at, given->files.count);
    if (given->answer.at) {
        assert_gives(database, given->query.at, given->answer.at);
        return;
    }
    Error error = query_error(database, given->query.at, ERROR_QUERY);
    if (!error.line || !error.hint[0])
        fail_test("the error in %s lacks a place or a hint", given->query.at);
}
