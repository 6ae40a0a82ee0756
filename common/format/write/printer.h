/* What the writers have in common. Each walks the answer with a stack of its own. */
#pragma once

#include "format/write/sharing.h"
#include "graph/answer.h"

typedef struct {
    Arena *arena; /* scratch */
    Graph *graph;
    Buffer *out;
    size_t start, max_bytes; /* of the answer in `out` */
    Sharing sharing;
    EdgeList edges; /* of the trees being written, outermost first */
} Printer;

/* Part of a printer's `edges`. */
typedef struct {
    uint32_t start, end;
} EdgeRange;

/* Deeper levels stay on one line, so that white space grows no faster than the data. */
enum { DEEPEST_INDENT = 32 };

_Noreturn void printer_refuse(const Printer *printer);

/* Stops the work if it is cancelled, or if `size` bytes pass the answer's limit. */
static inline void printer_check_size(const Printer *printer, size_t size)
{
    if (size > printer->max_bytes)
        printer_refuse(printer);
    arena_tick(printer->arena);
}

static inline void printer_check(const Printer *printer)
{
    printer_check_size(printer, printer->out->size - printer->start);
}

static inline void printer_new_line(Buffer *out, uint32_t depth)
{
    char *at = buffer_reserve(out, 1 + 2 * depth);
    at[0] = '\n';
    memset(at + 1, ' ', 2 * depth);
    out->size += 1 + 2 * depth;
}

/* Pushes the tree's distinct edges in order. Set `edges.count` to the range's start to pop them. */
EdgeRange printer_push_edges(Printer *printer, NodeId tree);

/* The end of the run of edges that have the label of the range's first. */
uint32_t printer_label_end(const Printer *printer, EdgeRange range);

/* Whether the edges are exactly [0] to [n-1]. */
bool printer_is_array(const Printer *printer, EdgeRange range);

static inline bool edge_is_value(Graph *graph, Edge edge)
{
    return label_is_value(graph_label(graph, edge.label)) &&
           (edge.target == EMPTY_NODE || graph_edges(graph, edge.target).count == 0);
}

/* Whether the tree is exactly one value, and which. */
bool tree_is_scalar(Graph *graph, NodeId tree, Label *value);

/* Adds the text with escapes for control characters, but for tabs and line breaks. */
void add_harmless_lines(Buffer *out, Text text);

void write_json(Printer *printer, const Answer *answer);
void write_jsonl(Printer *printer, const Answer *answer);
void write_csv(Printer *printer, const Answer *answer);
void write_table(Printer *printer, const Answer *answer);
void write_unql(Printer *printer, const Answer *answer);
void write_xml(Printer *printer, const Answer *answer);
void write_dot(Printer *printer, const Answer *answer);
