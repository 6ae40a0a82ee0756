/* What SQLite and PostgreSQL share: which tables to read, where they go, and how keys become links. */
#pragma once

#include "format/links.h"
#include "format/read/tree_builder.h"

typedef struct {
    Links links;
    TreeBuilder builder;
    NodeId first_node;
    Ids rows;     /* of the table being read */
    size_t bytes; /* read so far, for progress */
    Buffer scratch;
} Tables;

/* One column of a key. A key's columns come together, in the order of the key that is referred to. */
typedef struct {
    bool is_ref, starts_key;
    const char
        *prefix; /* of the names: the table referred to, and its columns unless they are its primary key */
    const char *column;
} KeyColumn;

typedef VEC(KeyColumn) KeyColumns;

Tables tables_start(Reader *reader);

/* Fails because the database has none of that name, suggesting the nearest of `known`. */
_Noreturn void tables_fail_unknown(const Reader *reader, const char *name, Strings known);

/* The cells that hold text, JSON or bytes. `where` names the column for a message. */
NodeId tables_text(Tables *tables, Text text, const char *where);
NodeId tables_bytes(Tables *tables, Text bytes);

/* False, with `error` set, if the text is not JSON. */
bool tables_json(Tables *tables, Text text, NodeId *tree, Error *error);

/* A row is tree_open_record(), an edge for each cell, and then this. */
void tables_end_row(Tables *tables);
void tables_end_table(Tables *tables, const char *name, KeyColumns keys);
void tables_finish(Tables *tables);
