/* A PostgreSQL database, streamed row by row from one read-only snapshot. */
#include <libpq-fe.h>
#include <stdlib.h>

#include "format/read/tables.h"

enum { EXACT_DIGITS = 15 };

static const char BEGIN_QUERY[] =
    "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = "
    "'ISO';"
    "SET LOCAL IntervalStyle = 'iso_8601'; SET LOCAL bytea_output = 'hex'; SET LOCAL extra_float_digits = 1;"
    "SET LOCAL lock_timeout = '30s'";

/* A table outside the search path is called schema.table, in the database and in the names of its rows. */
#define TABLE_NAME(table)                                                                                    \
    "(SELECT CASE WHEN pg_table_is_visible(t.oid) THEN '' ELSE s.nspname || '.' END || t.relname"            \
    " FROM pg_class t JOIN pg_namespace s ON s.oid = t.relnamespace WHERE t.oid = " table ")"

enum { TABLE_ID, TABLE_LABEL, TABLE_QUALIFIED, TABLE_QUOTED, TABLE_IS_DEFAULT };
static const char TABLES_QUERY[] = "SELECT c.oid, " TABLE_NAME(
    "c.oid") ", n.nspname || '.' || c.relname, format('%I.%I', n.nspname, c.relname),"
             "  c.relkind IN ('r', 'p') AND NOT c.relispartition AND pg_table_is_visible(c.oid)"
             "    AND has_table_privilege(c.oid, 'SELECT') "
             "FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace "
             "WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND n.nspname !~ '^pg_|^information_schema$' "
             "ORDER BY 2";

/* How each column is read: as a number, as an exact decimal, as text, or through its JSON form. */
enum { COLUMN_NAME, COLUMN_QUOTED, COLUMN_FORM, COLUMN_KEY_POSITION };
static const char COLUMNS_QUERY[] =
    "SELECT a.attname, format('%I', a.attname),"
    "  CASE WHEN base IN ('int2', 'int4', 'int8', 'float4', 'float8') THEN 'n' WHEN base = 'numeric' THEN 'd'"
    "       WHEN base IN ('text', 'varchar', 'bpchar', 'uuid', 'bytea', 'date') THEN 't' ELSE 'j' END,"
    "  (SELECT array_position(conkey, a.attnum) FROM pg_constraint WHERE conrelid = $1 AND contype = 'p') "
    "FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid,"
    "  LATERAL (SELECT typname AS base FROM pg_type WHERE oid = coalesce(nullif(t.typbasetype, 0), t.oid)) b "
    "WHERE a.attrelid = $1 AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum";

/* The rows of KeyColumn for table $1: its primary key, its other keys that are referred to, and its foreign
 * keys. */
static const char KEYS_QUERY[] =
    "WITH reference AS ("
    "  SELECT f.oid, f.conrelid AS child, f.confrelid AS parent, own.attname AS own, target.attname AS "
    "target,"
    "    coalesce(f.confkey <@ p.conkey AND f.confkey @> p.conkey, false) AS is_primary,"
    "    array_position(p.conkey, target.attnum) AS key_position, target.attnum,"
    "    (SELECT string_agg(attname, ',' ORDER BY attnum) FROM pg_attribute"
    "     WHERE attrelid = f.confrelid AND attnum = ANY (f.confkey)) AS targets"
    "  FROM pg_constraint f LEFT JOIN pg_constraint p ON p.conrelid = f.confrelid AND p.contype = 'p'"
    "    CROSS JOIN LATERAL unnest(f.conkey, f.confkey) pair(own, target)"
    "    JOIN pg_attribute own ON own.attrelid = f.conrelid AND own.attnum = pair.own"
    "    JOIN pg_attribute target ON target.attrelid = f.confrelid AND target.attnum = pair.target"
    "  WHERE f.contype = 'f' AND f.conparentid = 0 AND $1 IN (f.conrelid, f.confrelid)),"
    "named AS (SELECT *, " TABLE_NAME(
        "parent") " || CASE WHEN is_primary THEN '' ELSE '(' || targets || ')' END"
                  "  AS prefix FROM reference) "
                  "SELECT false, '', " TABLE_NAME(
                      "$1") ", a.attname, array_position(p.conkey, a.attnum)"
                            "  FROM pg_constraint p JOIN pg_attribute a ON a.attrelid = p.conrelid AND "
                            "a.attnum = ANY (p.conkey)"
                            "  WHERE p.conrelid = $1 AND p.contype = 'p' "
                            "UNION SELECT false, prefix, prefix, target, attnum FROM named WHERE parent = $1 "
                            "AND NOT is_primary "
                            "UNION SELECT true, oid::text, prefix, own, CASE WHEN is_primary THEN "
                            "key_position ELSE attnum END"
                            "  FROM named WHERE child = $1 "
                            "ORDER BY 1, 2, 5";

typedef struct {
    Reader *reader;
    PGconn *connection;
    PGresult *row; /* the one being read */
    Tables tables;
} Postgres;

static const char *option_value(const PQconninfoOption *options, const char *keyword)
{
    for (; options && options->keyword; options++)
        if (strcmp(options->keyword, keyword) == 0 && options->val)
            return options->val;
    return "";
}

/* A password with an unescaped @ or / spills into a URL's other parts, which messages would show. */
static bool is_garbled(const char *connection, const PQconninfoOption *options)
{
    static const char *const PARTS[] = {"host", "port", "dbname"};
    if (!options)
        return strpbrk(connection, "=:") != NULL; /* else it is a database's name */
    for (size_t i = 0; strstr(connection, "://") && i < COUNT_OF(PARTS); i++)
        if (strchr(option_value(options, PARTS[i]), '@'))
            return true;
    return false;
}

const char *postgres_title(Arena *arena, const char *connection)
{
    PQconninfoOption *options = PQconninfoParse(connection, NULL);
    const PQconninfoOption *shown = is_garbled(connection, options) ? NULL : options;
    const char *name = option_value(shown, "dbname"), *host = option_value(shown, "host");
    char title[200];
    snprintf(title, sizeof title, "PostgreSQL database%s%s%s%s", *name ? " " : "", name, *host ? " on " : "",
             host);
    PQconninfoFree(options);
    return text_copy(arena, text_of(title)).at;
}

/* libpq's own complaint would quote the string, password and all. */
static void check_connection_string(Arena *arena, const char *connection)
{
    PQconninfoOption *options = PQconninfoParse(connection, NULL);
    bool garbled = is_garbled(connection, options);
    PQconninfoFree(options);
    if (garbled)
        fail(arena, ERROR_USAGE,
             "the connection string is malformed; write \"host=… dbname=… user=…\", or a "
             "postgresql:// URL with special characters escaped as %%XX");
}

static _Noreturn void fail_postgres(const Postgres *postgres)
{
    const char *message = PQerrorMessage(postgres->connection);
    fail(postgres->reader->arena,
         PQstatus(postgres->connection) == CONNECTION_OK ? ERROR_DATA : ERROR_UNREACHABLE, "%.*s",
         (int)strcspn(message, "\n"), message);
}

static void clear_result(void *result)
{
    PQclear(result);
}

static const PGresult *checked(const Postgres *postgres, PGresult *result)
{
    arena_defer(postgres->reader->arena, clear_result, result);
    if (PQresultStatus(result) != PGRES_TUPLES_OK && PQresultStatus(result) != PGRES_COMMAND_OK)
        fail_postgres(postgres);
    return result;
}

static const PGresult *ask_about(const Postgres *postgres, const char *query, const char *table_id)
{
    static const Oid OID_TYPE = 26;
    return checked(postgres,
                   PQexecParams(postgres->connection, query, 1, &OID_TYPE, &table_id, NULL, NULL, 0));
}

static KeyColumns read_keys(const Postgres *postgres, const char *table_id)
{
    const PGresult *result = ask_about(postgres, KEYS_QUERY, table_id);
    KeyColumns keys = {0};
    for (int i = 0; i < PQntuples(result); i++)
        vec_push(postgres->reader->arena, &keys,
                 (KeyColumn){PQgetvalue(result, i, 0)[0] == 't',
                             i == 0 || strcmp(PQgetvalue(result, i - 1, 1), PQgetvalue(result, i, 1)) != 0,
                             PQgetvalue(result, i, 2), PQgetvalue(result, i, 3)});
    return keys;
}

static void select_rows(const Postgres *postgres, const PGresult *columns, const char *table)
{
    Buffer query = {.arena = postgres->reader->arena};
    buffer_add_string(&query, "SELECT");
    for (int i = 0; i < PQntuples(columns); i++)
        buffer_format(&query, "%s %s(t.%s)", i ? "," : "",
                      PQgetvalue(columns, i, COLUMN_FORM)[0] == 'j' ? "to_json" : "",
                      PQgetvalue(columns, i, COLUMN_QUOTED));
    buffer_format(&query, " FROM %s t", table);
    for (long position = 1, before = 0; position != before;) {
        before = position;
        for (int i = 0; i < PQntuples(columns) && position == before; i++)
            if (strtol(PQgetvalue(columns, i, COLUMN_KEY_POSITION), NULL, 10) == position)
                buffer_format(&query, "%s t.%s", position++ > 1 ? "," : " ORDER BY",
                              PQgetvalue(columns, i, COLUMN_QUOTED));
    }
    if (!PQsendQuery(postgres->connection, buffer_text(&query).at) ||
        !PQsetSingleRowMode(postgres->connection))
        fail_postgres(postgres);
}

/* A decimal that a number cannot hold exactly stays text. */
static bool parse_decimal(Text text, Label *number)
{
    if (memchr(text.at, '.', text.size)) {
        while (text.at[text.size - 1] == '0')
            text.size--;
        text.size -= text.at[text.size - 1] == '.';
    }
    size_t first = strspn(text.at, "-0."), digits = 0;
    for (size_t at = first; at < text.size; at++)
        digits += text.at[at] != '.';
    bool whole = !memchr(text.at, '.', text.size);
    return label_parse_number(text, number) &&
           (whole ? number->kind == LABEL_INTEGER : digits <= EXACT_DIGITS);
}

static NodeId read_cell(Postgres *postgres, const PGresult *columns, int index)
{
    Graph *graph = postgres->reader->graph;
    if (PQgetisnull(postgres->row, 0, index))
        return tree_scalar(graph, (Label){.kind = LABEL_NULL});
    Text text = {PQgetvalue(postgres->row, 0, index), PQgetlength(postgres->row, 0, index)};
    postgres->tables.bytes += text.size;
    const char *name = PQgetvalue(columns, index, COLUMN_NAME);
    char form = PQgetvalue(columns, index, COLUMN_FORM)[0];
    Label number;
    if ((form == 'n' && label_parse_number(text, &number)) || (form == 'd' && parse_decimal(text, &number)))
        return tree_scalar(graph, number);
    if (form != 'j')
        return tables_text(&postgres->tables, text, name);
    NodeId tree;
    Error error;
    if (!tables_json(&postgres->tables, text, &tree, &error))
        fail(postgres->reader->arena, ERROR_DATA, "column %s of row %u: %s", name,
             postgres->tables.rows.count + 1, error.message);
    return tree;
}

static bool next_row(Postgres *postgres)
{
    for (;;) {
        PQclear(postgres->row);
        if (!(postgres->row = PQgetResult(postgres->connection)))
            return false;
        if (PQresultStatus(postgres->row) == PGRES_SINGLE_TUPLE)
            return true;
        if (PQresultStatus(postgres->row) != PGRES_TUPLES_OK)
            fail_postgres(postgres);
    }
}

static void read_table(Postgres *postgres, const PGresult *tables, int index)
{
    const Reader *reader = postgres->reader;
    const char *id = PQgetvalue(tables, index, TABLE_ID);
    KeyColumns keys = read_keys(postgres, id);
    const PGresult *columns = ask_about(postgres, COLUMNS_QUERY, id);
    int count = PQntuples(columns);
    LabelId *labels = arena_array(reader->arena, LabelId, count);
    for (int i = 0; i < count; i++)
        labels[i] = graph_intern(reader->graph, label_symbol(text_of(PQgetvalue(columns, i, COLUMN_NAME))));
    select_rows(postgres, columns, PQgetvalue(tables, index, TABLE_QUOTED));
    while (next_row(postgres)) {
        tree_open_record(&postgres->tables.builder);
        for (int i = 0; i < count; i++)
            tree_add_edge(&postgres->tables.builder, labels[i], read_cell(postgres, columns, i));
        tables_end_row(&postgres->tables);
    }
    tables_end_table(&postgres->tables, PQgetvalue(tables, index, TABLE_LABEL), keys);
}

static int find_table(const Reader *reader, const PGresult *tables, const char *name)
{
    Strings known = {0};
    for (int i = 0; i < PQntuples(tables); i++) {
        vec_push(reader->arena, &known, PQgetvalue(tables, i, TABLE_LABEL));
        if (strcmp(vec_last(&known), name) == 0 || strcmp(PQgetvalue(tables, i, TABLE_QUALIFIED), name) == 0)
            return i;
    }
    tables_fail_unknown(reader, name, known);
}

static void disconnect(void *resource)
{
    Postgres *postgres = resource;
    PQclear(postgres->row);
    PQfinish(postgres->connection);
}

static Postgres *connect_to(Reader *reader)
{
    /* The connection string overrides what comes before it, but not the encoding. */
    static const char *const KEYWORDS[] = {
        "connect_timeout",           "keepalives_idle", "keepalives_interval", "keepalives_count",
        "fallback_application_name", "dbname",          "client_encoding",     NULL};
    const char *const values[] = {"10", "30", "10", "3", "unql", reader->source->location, "UTF8", NULL};
    check_connection_string(reader->arena, reader->source->location);
    Postgres *postgres = arena_struct(reader->arena, Postgres);
    postgres->reader = reader;
    arena_defer(reader->arena, disconnect, postgres);
    postgres->connection = PQconnectdbParams(KEYWORDS, values, true);
    if (PQstatus(postgres->connection) != CONNECTION_OK)
        fail_postgres(postgres);
    return postgres;
}

void postgres_read(Reader *reader)
{
    Postgres *postgres = connect_to(reader);
    postgres->tables = tables_start(reader);
    checked(postgres, PQexec(postgres->connection, BEGIN_QUERY));
    const PGresult *tables = checked(postgres, PQexec(postgres->connection, TABLES_QUERY));
    Strings wanted = reader->source->tables;
    for (uint32_t i = 0; i < wanted.count; i++)
        read_table(postgres, tables, find_table(reader, tables, wanted.at[i]));
    for (int i = 0; !wanted.count && i < PQntuples(tables); i++)
        if (PQgetvalue(tables, i, TABLE_IS_DEFAULT)[0] == 't')
            read_table(postgres, tables, i);
    checked(postgres, PQexec(postgres->connection, "COMMIT"));
    tables_finish(&postgres->tables);
}
