#include "tests/support/printing.h"

#include "graph/order.h"
#include "lang/unql_reader.h"

Database *database_of(Arena *arena, const char *source)
{
    Database *database = database_new(arena);
    unql_read(database, text_of(source), "test.unql", database->root);
    database_finish(database);
    return database;
}

const char *tree_printed(Graph *graph, NodeId tree, OutputFormat format, size_t max_bytes)
{
    Answer answer = {.graph = graph, .tree = tree};
    EdgeList edges = {0};
    if (output_shape(format) == SHAPE_ROWS)
        graph_append_sorted_edges(graph, tree, graph->arena, &edges);
    for (uint32_t i = 0; i < edges.count; i++)
        vec_push(graph->arena, &answer.rows, edges.at[i].target);
    Buffer out = {.arena = graph->arena};
    write_answer(&out, &answer, format, max_bytes);
    return buffer_text(&out).at;
}

const char *source_printed(Arena *arena, const char *source, OutputFormat format)
{
    Database *database = database_of(arena, source);
    return tree_printed(database->graph, database->root, format, 0);
}
