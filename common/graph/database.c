#include "graph/database.h"

Database *database_new(Arena *arena)
{
    return database_in(graph_new(arena));
}

Database *database_in(Graph *graph)
{
    Database *database = arena_struct(graph->arena, Database);
    database->graph = graph;
    database->root = graph_reserve(database->graph);
    return database;
}

static Name *intern_name(Database *database, Text text)
{
    Graph *graph = database->graph;
    LabelId label = graph_intern(graph, label_string(text));
    vec_extend(graph->arena, &database->name_of_label, (size_t)label + 1);
    if (!database->name_of_label.at[label]) {
        vec_push(graph->arena, &database->names, (Name){.text = label, .node = graph_reserve(graph)});
        database->name_of_label.at[label] = database->names.count;
    }
    return &database->names.at[database->name_of_label.at[label] - 1];
}

NodeId database_mention(Database *database, Text name)
{
    return intern_name(database, name)->node;
}

NodeId database_define(Database *database, Text name)
{
    Name *entry = intern_name(database, name);
    entry->defined = true;
    return entry->node;
}

void database_add_edge(Database *database, NodeId open_node, LabelId label, NodeId target)
{
    vec_push(database->graph->arena, &database->gathered, (Triple){open_node, {label, target}});
}

void database_finish(Database *database)
{
    graph_define_all(database->graph, database->gathered.at, database->gathered.count);
    vec_release(database->graph->arena, &database->gathered);
}

NodeId database_find(const Database *database, Text name)
{
    LabelId label = labels_find(&database->graph->labels, label_string(name));
    if (label >= database->name_of_label.count || !database->name_of_label.at[label])
        return EMPTY_NODE;
    return database->names.at[database->name_of_label.at[label] - 1].node;
}
