#include "tests/support/one_process.h"

#include "eval/eval.h"
#include "lang/unql_reader.h"

Database *database_of_files(Arena *arena, const Text *files, uint32_t count)
{
    Database *database = database_new(arena);
    for (uint32_t i = 0; i < count; i++)
        unql_read(database, files[i], "test.unql", database->root);
    database_finish(database);
    return database;
}

Text numbered_view(void *context, Text name)
{
    const Texts *views = context;
    return views->at[name.at[1] - '0'];
}

Text one_process_answer(Database *database, Text query, const Texts *views, OutputFormat format)
{
    Arena *arena = database->graph->arena;
    const Query *parsed = query_parse(arena, query, NULL, 0);
    if (views)
        parsed = query_inline_views(arena, parsed, &(ViewLookup){numbered_view, (void *)views});
    Answer answer = eval_query(parsed, &(EvalInput){.database = database}, output_shape(format));
    Buffer out = {.arena = arena};
    write_answer(&out, &answer, format, 0);
    return buffer_text(&out);
}
