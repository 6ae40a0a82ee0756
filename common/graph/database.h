/* A graph with a root and named nodes: what readers build and queries run on.
 *
 * The root and the named nodes are open: they gather edges from any number of sources until
 * database_finish(). Nobody may call graph_edges() on them, or on what has an EPSILON to them, before that.
 */
#pragma once

#include "graph/graph.h"

typedef struct {
    LabelId text; /* a string label */
    NodeId node;
    bool defined; /* else only mentioned */
} Name;

typedef struct {
    Graph *graph;
    NodeId root;
    VEC(Name) names;
    Ids name_of_label; /* by label: an index in `names` plus one, or 0 */
    TripleList gathered;
} Database;

Database *database_new(Arena *arena);

/* One more database in a graph, so that trees can pass between it and the others there. */
Database *database_in(Graph *graph);

/* The node `&name`, noting that it is mentioned, or that it is defined. */
NodeId database_mention(Database *database, Text name);
NodeId database_define(Database *database, Text name);

/* Adds an edge to the root, a named node, or a node from graph_reserve(). EPSILON adds a whole tree. */
void database_add_edge(Database *database, NodeId open_node, LabelId label, NodeId target);

void database_finish(Database *database);

/* The node `&name`, which is EMPTY_NODE if the name is unknown. */
NodeId database_find(const Database *database, Text name);
