/* Reads .unql text: trees and definitions, nested to any depth. */
#pragma once

#include "graph/database.h"

/* The top-level trees join the open node `root`, and each definition joins its name. Names that start with
 * `_` are private to this call, and the database never learns them. Fails with ERROR_DATA, `file` and the
 * place. Nothing points into `source` afterwards. */
void unql_read(Database *database, Text source, const char *file, NodeId root);

/* Reads `db`, giving false, or one marker, giving true and its name. Anything else is an ERROR_USAGE, and so
 * is a private name. */
bool unql_read_marker(Arena *arena, Text spelt, Text *name);
