/* What every reader is given, and the readers. */
#pragma once

#include "format/source.h"

enum { MAX_DATA_DEPTH = 10000 };

/* What the sources of one sources_load() share. */
typedef struct {
    Arena *arena; /* freed when the load ends */
    Database *database;
    LoadObserver observer;
    Ids links;             /* by label: the node from load_link(), or 0 */
    Ids listed_in;         /* by label: the root that lists that RDF subject, or 0 */
    struct RuleUses *uses; /* kept by links.c */
} Load;

/* One file, or one database, while it is read. */
typedef struct {
    Arena *arena; /* freed after it */
    Load *load;
    Graph *graph;
    const Source *source;
    const char *title;   /* for messages */
    const char *name;    /* its path from the source's root, which is the same on every machine */
    const char *address; /* its URL, if the source has a base URL */
    Text text;           /* well-formed UTF-8, followed by a NUL */
    NodeId root;         /* the open node that RDF, HTML and .unql add to */
    size_t next_report;
} Reader;

/* `{"name", &name}`: a reference that is also a value. One node serves for each name. */
NodeId load_link(Load *load, Text name);

void load_warn(const Load *load, const Error *warning);

/* An error at a byte of the reader's text, to add a hint to. */
Error reader_error(const Reader *reader, size_t offset, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
_Noreturn void reader_fail(const Reader *reader, size_t offset, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
_Noreturn void reader_fail_limit(const Reader *reader, size_t offset, const char *what, int limit);
void reader_warn(const Reader *reader, size_t offset, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

void reader_refuse_zero_bytes(const Reader *reader);

void reader_report(Reader *reader, size_t offset);

/* Reports progress and notices cancellation. Cheap enough for every record. */
static inline void reader_advance(Reader *reader, size_t offset)
{
    if (offset >= reader->next_report)
        reader_report(reader, offset);
}

/* These give the file's tree, made of closed nodes only. */
NodeId json_read(Reader *reader);
NodeId json_lines_read(Reader *reader);
NodeId yaml_read(Reader *reader);
NodeId csv_read(Reader *reader);
NodeId tsv_read(Reader *reader);
NodeId xml_read(Reader *reader);

/* These add to `reader->root` and to named nodes, and give EMPTY_NODE. */
NodeId ntriples_read(Reader *reader);
NodeId turtle_read(Reader *reader);
NodeId html_read(Reader *reader);

/* These add each table to `reader->root`, with its links. */
void sqlite_read(Reader *reader, const char *path);
void postgres_read(Reader *reader);

/* "PostgreSQL database crm on host", from a connection string. */
const char *postgres_title(Arena *arena, const char *connection);

/* Whether the text starts as a table does: a row of names, and rows that are no longer. */
bool csv_resembles(Arena *arena, Text text);
