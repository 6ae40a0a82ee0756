/* Parses any text as a query, then prints it and runs it on a small cyclic graph. */
#include <stdlib.h>

#include "base/clock.h"
#include "eval/eval.h"
#include "lang/print.h"
#include "lang/unql_reader.h"

static const char DATA[] = "{a: &x, b: [1, \"1\", 2.5, {a: &x, c: []}], c: {a: \"text\", b: {c: null}}}"
                           "&x := {a: &y, b: 1, c: \"x\"} &y := {&x, a: &x, b: true}";

static void run(Arena *arena, void *context)
{
    const Argument arguments[] = {{text_of("s"), text_of("\"x\"")}, {text_of("j"), text_of("{\"a\": [1]}")}};
    const Query *query = query_parse(arena, *(const Text *)context, arguments, COUNT_OF(arguments));
    Buffer printed = {.arena = arena};
    syntax_print(&printed, query, query->body);
    Database *database = database_new(arena);
    unql_read(database, text_of(DATA), "data.unql", database->root);
    database_finish(database);
    for (AnswerShape shape = SHAPE_TREE; shape <= SHAPE_ROWS; shape++) {
        Answer answer = eval_query(query, &(EvalInput){.database = database}, shape);
        eval_hints(arena, query, &answer, shape, NULL, &(Hints){0});
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Arena *arena = arena_new(64 << 20);
    arena_watch(arena, NULL, clock_now() + 0.5);
    Error error;
    if (!arena_try(arena, run, &(Text){(const char *)data, size}, &error) && error.code == ERROR_QUERY &&
        !error.line)
        abort();
    arena_free(arena);
    return 0;
}
