/* Reads any text as .unql. What reads must come back the same from its own printed form. */
#include <stdlib.h>

#include "format/write.h"
#include "graph/bisimulation.h"
#include "lang/unql_reader.h"

static NodeId read_into(Database *database, Text text, const char *file)
{
    unql_read(database, text, file, database->root);
    database_finish(database);
    return database->root;
}

static void run(Arena *arena, void *context)
{
    Database *database = database_new(arena);
    Answer answer = {.graph = database->graph, .tree = read_into(database, *(const Text *)context, "input")};
    Buffer printed = {.arena = arena};
    write_answer(&printed, &answer, OUTPUT_UNQL, 0);
    if (!graph_bisimilar(answer.graph, answer.tree,
                         read_into(database_in(answer.graph), buffer_text(&printed), "printed")))
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Arena *arena = arena_new(64 << 20);
    Error error;
    if (!arena_try(arena, run, &(Text){(const char *)data, size}, &error) && error.code != ERROR_LIMIT &&
        (error.code != ERROR_DATA || !error.line || strcmp(error.file, "input") != 0))
        abort();
    arena_free(arena);
    return 0;
}
