/* Runs serd over a whole file, so that it either reads every statement or fails at the right place. */
#pragma once

#include <serd/serd.h>

#include "format/read/reader.h"

enum { RDF_PAGE = 1 << 16 };

/* The sinks may fail(). */
typedef struct {
    void *context;
    SerdBaseSink base;
    SerdPrefixSink prefix;
    SerdStatementSink statement;
} RdfSinks;

/* Keeps `*offset` at most a page ahead of the statement being read. */
void rdf_parse(Reader *reader, SerdSyntax syntax, const RdfSinks *sinks, size_t *offset);
