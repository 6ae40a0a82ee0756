/* Reads .unql text and prints it again, with no query between. */
#pragma once

#include "format/write.h"
#include "graph/database.h"

/* A finished database. */
Database *database_of(Arena *arena, const char *source);

/* For the row formats, the rows are the targets of the tree's edges. */
const char *tree_printed(Graph *graph, NodeId tree, OutputFormat format, size_t max_bytes);

const char *source_printed(Arena *arena, const char *source, OutputFormat format);
