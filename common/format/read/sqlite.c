/* A SQLite file, opened read-only and read in one transaction. */
#include <math.h>
#include <sqlite3.h>

#include "format/path.h"
#include "format/read/tables.h"

enum { BUSY_MILLISECONDS = 5000 };

static const char TABLES_QUERY[] =
    "SELECT name, type = 'table' FROM pragma_table_list WHERE schema = 'main'"
    " AND type != 'shadow' AND name NOT LIKE 'sqlite\\_%' ESCAPE '\\' ORDER BY name";

/* The rows of KeyColumn for table ?1: its primary key, its other keys that are referred to, and its foreign
 * keys. A foreign key may leave out the parent's columns, spell any name in another case, or name a table
 * that is elsewhere. */
static const char KEYS_QUERY[] =
    "WITH reference AS ("
    "  SELECT child.name AS child, f.id, parent.name AS parent, own.name AS own, c.name AS target, c.pk, "
    "c.cid"
    "  FROM sqlite_schema child, pragma_foreign_key_list(child.name) f, sqlite_schema parent,"
    "       pragma_table_xinfo(parent.name) c, pragma_table_xinfo(child.name) own"
    "  WHERE child.type = 'table' AND parent.type = 'table' AND parent.name = f.\"table\" COLLATE NOCASE"
    "    AND (child.name = ?1 OR parent.name = ?1) AND own.name = f.\"from\" COLLATE NOCASE"
    "    AND iif(f.\"to\" IS NULL, c.pk = f.seq + 1, c.name = f.\"to\" COLLATE NOCASE)),"
    "named AS ("
    "  SELECT *, min(pk) OVER whole > 0 AND count(*) OVER whole ="
    "              (SELECT max(pk) FROM pragma_table_xinfo(parent)) AS is_primary,"
    "         parent || '(' || group_concat(target) OVER whole || ')' AS other_prefix"
    "  FROM reference WINDOW whole AS (PARTITION BY child, id ORDER BY cid"
    "                                  ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING))"
    "SELECT 0, '', ?1, name, pk FROM pragma_table_xinfo(?1) WHERE pk "
    "UNION SELECT 0, other_prefix, other_prefix, target, cid FROM named WHERE parent = ?1 AND NOT is_primary "
    "UNION SELECT 1, id, iif(is_primary, parent, other_prefix), own, iif(is_primary, pk, cid)"
    "      FROM named WHERE child = ?1 "
    "UNION SELECT 1, id, \"table\", \"from\", seq FROM pragma_foreign_key_list(?1)"
    "      WHERE \"table\" COLLATE NOCASE NOT IN (SELECT name FROM sqlite_schema) "
    "ORDER BY 1, 2, 5";

typedef struct {
    Reader *reader;
    sqlite3 *database;
    Tables tables;
} Sqlite;

typedef struct {
    LabelId label;
    const char *where;
    bool is_json, is_boolean;
} Column;

static _Noreturn void fail_sqlite(const Sqlite *sqlite)
{
    arena_check(sqlite->reader->arena);
    fail(sqlite->reader->arena, ERROR_DATA, "SQLite: %s", sqlite3_errmsg(sqlite->database));
}

static void finalize(void *statement)
{
    sqlite3_finalize(statement);
}

static sqlite3_stmt *prepare(const Sqlite *sqlite, const char *query)
{
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(sqlite->database, query, -1, &statement, NULL) != SQLITE_OK)
        fail_sqlite(sqlite);
    arena_defer(sqlite->reader->arena, finalize, statement);
    return statement;
}

static bool next_row(const Sqlite *sqlite, sqlite3_stmt *statement)
{
    int status = sqlite3_step(statement);
    if (status != SQLITE_ROW && status != SQLITE_DONE)
        fail_sqlite(sqlite);
    return status == SQLITE_ROW;
}

static const char *copy_name(const Sqlite *sqlite, const void *name)
{
    char *copy = (char *)text_copy(sqlite->reader->arena, text_of(name ? name : "")).at;
    text_mend_utf8(copy);
    return copy;
}

static KeyColumns read_keys(const Sqlite *sqlite, const char *table)
{
    sqlite3_stmt *statement = prepare(sqlite, KEYS_QUERY);
    sqlite3_bind_text(statement, 1, table, -1, SQLITE_STATIC);
    KeyColumns keys = {0};
    for (const char *previous = NULL; next_row(sqlite, statement);) {
        const char *key = copy_name(sqlite, sqlite3_column_text(statement, 1));
        vec_push(sqlite->reader->arena, &keys,
                 (KeyColumn){sqlite3_column_int(statement, 0), !previous || strcmp(previous, key) != 0,
                             copy_name(sqlite, sqlite3_column_text(statement, 2)),
                             copy_name(sqlite, sqlite3_column_text(statement, 3))});
        previous = key;
    }
    return keys;
}

static void add_identifier(Buffer *query, const char *name)
{
    buffer_add_char(query, '"');
    for (; *name; name++) {
        if (*name == '"')
            buffer_add_char(query, '"');
        buffer_add_char(query, *name);
    }
    buffer_add_char(query, '"');
}

static sqlite3_stmt *select_rows(const Sqlite *sqlite, const char *table, KeyColumns keys)
{
    Buffer query = {.arena = sqlite->reader->arena};
    buffer_add_string(&query, "SELECT * FROM ");
    add_identifier(&query, table);
    for (uint32_t i = 0; i < keys.count && !keys.at[i].is_ref && (i == 0 || !keys.at[i].starts_key); i++) {
        buffer_add_string(&query, i ? ", " : " ORDER BY ");
        add_identifier(&query, keys.at[i].column);
    }
    return prepare(sqlite, buffer_text(&query).at);
}

static NodeId read_cell(Sqlite *sqlite, sqlite3_stmt *statement, int index, const Column *column)
{
    Graph *graph = sqlite->reader->graph;
    int type = sqlite3_column_type(statement, index);
    sqlite->tables.bytes += sizeof(double);
    if (type == SQLITE_NULL)
        return tree_scalar(graph, (Label){.kind = LABEL_NULL});
    if (type == SQLITE_INTEGER) {
        int64_t value = sqlite3_column_int64(statement, index);
        bool is_truth = column->is_boolean && (value == 0 || value == 1);
        return tree_scalar(graph, is_truth ? (Label){.kind = value ? LABEL_TRUE : LABEL_FALSE}
                                           : label_integer(value));
    }
    if (type == SQLITE_FLOAT) {
        double value = sqlite3_column_double(statement, index);
        return tree_scalar(graph, isfinite(value)
                                      ? label_number(value)
                                      : label_string(text_of(value < 0 ? "-Infinity" : "Infinity")));
    }
    const char *bytes = type == SQLITE_BLOB ? sqlite3_column_blob(statement, index)
                                            : (const void *)sqlite3_column_text(statement, index);
    Text text = {bytes ? bytes : "", sqlite3_column_bytes(statement, index)};
    sqlite->tables.bytes += text.size;
    if (type == SQLITE_BLOB)
        return tables_bytes(&sqlite->tables, text);
    NodeId tree;
    Error ignored; /* SQLite lets any text into any column */
    if (column->is_json && tables_json(&sqlite->tables, text, &tree, &ignored))
        return tree;
    return tables_text(&sqlite->tables, text, column->where);
}

static void read_table(Sqlite *sqlite, const char *table)
{
    Reader *reader = sqlite->reader;
    KeyColumns keys = read_keys(sqlite, table);
    sqlite3_stmt *statement = select_rows(sqlite, table, keys);
    int count = sqlite3_column_count(statement);
    Column *columns = arena_array(reader->arena, Column, count);
    for (int i = 0; i < count; i++) {
        const char *name = copy_name(sqlite, sqlite3_column_name(statement, i));
        const char *type = copy_name(sqlite, sqlite3_column_decltype(statement, i));
        columns[i] = (Column){graph_intern(reader->graph, label_symbol(text_of(name))),
                              text_format(reader->arena, "%s.%s", table, name),
                              strcasestr(type, "json") != NULL, strcasestr(type, "bool") != NULL};
    }
    while (next_row(sqlite, statement)) {
        tree_open_record(&sqlite->tables.builder);
        for (int i = 0; i < count; i++)
            tree_add_edge(&sqlite->tables.builder, columns[i].label,
                          read_cell(sqlite, statement, i, &columns[i]));
        tables_end_row(&sqlite->tables);
    }
    tables_end_table(&sqlite->tables, table, keys);
}

static Strings chosen_tables(const Sqlite *sqlite)
{
    const Reader *reader = sqlite->reader;
    Strings known = {0}, chosen = {0}, wanted = reader->source->tables;
    sqlite3_stmt *statement = prepare(sqlite, TABLES_QUERY);
    while (next_row(sqlite, statement)) {
        vec_push(reader->arena, &known, copy_name(sqlite, sqlite3_column_text(statement, 0)));
        if (!wanted.count && sqlite3_column_int(statement, 1))
            vec_push(reader->arena, &chosen, vec_last(&known));
    }
    for (uint32_t i = 0; i < wanted.count; i++) {
        uint32_t j = 0;
        while (j < known.count && sqlite3_stricmp(known.at[j], wanted.at[i]) != 0)
            j++;
        if (j == known.count)
            tables_fail_unknown(reader, wanted.at[i], known);
        vec_push(reader->arena, &chosen, known.at[j]);
    }
    return chosen;
}

static void close_database(void *database)
{
    sqlite3_close_v2(database);
}

void sqlite_read(Reader *reader, const char *path)
{
    Sqlite sqlite = {.reader = reader, .tables = tables_start(reader)};
    /* An absolute path is never taken for a URI. */
    int status = sqlite3_open_v2(path_absolute(reader->arena, path), &sqlite.database,
                                 SQLITE_OPEN_READONLY | SQLITE_OPEN_NOMUTEX, NULL);
    arena_defer(reader->arena, close_database, sqlite.database);
    if (status != SQLITE_OK)
        fail_sqlite(&sqlite);
    sqlite3_busy_timeout(sqlite.database, BUSY_MILLISECONDS);
    sqlite3_db_config(sqlite.database, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    next_row(&sqlite, prepare(&sqlite, "BEGIN"));
    Strings tables = chosen_tables(&sqlite);
    for (uint32_t i = 0; i < tables.count; i++)
        read_table(&sqlite, tables.at[i]);
    tables_finish(&sqlite.tables);
}
