#include "format/write/printer.h"

#include "graph/order.h"

void printer_refuse(const Printer *printer)
{
    Error error;
    error_set(&error, ERROR_LIMIT, "the answer passes the answer size limit of %zu bytes",
              printer->max_bytes);
    error_hint(&error, "ask for less: add a limit, or wrap linked records in value()");
    fail_with(printer->arena, &error);
}

EdgeRange printer_push_edges(Printer *printer, NodeId tree)
{
    uint32_t start = printer->edges.count;
    graph_append_sorted_edges(printer->graph, tree, printer->arena, &printer->edges);
    return (EdgeRange){start, printer->edges.count};
}

uint32_t printer_label_end(const Printer *printer, EdgeRange range)
{
    const Edge *edges = printer->edges.at;
    uint32_t end = range.start + 1;
    while (end < range.end && edges[end].label == edges[range.start].label)
        end++;
    return end;
}

bool printer_is_array(const Printer *printer, EdgeRange range)
{
    for (uint32_t at = range.start; at < range.end; at++) {
        Label label = graph_label(printer->graph, printer->edges.at[at].label);
        if (label.kind != LABEL_INDEX || label.integer != at - range.start)
            return false;
    }
    return range.end > range.start;
}

bool tree_is_scalar(Graph *graph, NodeId tree, Label *value)
{
    Edges edges = graph_edges(graph, tree);
    for (uint32_t i = 0; i < edges.count; i++)
        if (edges.at[i].label != edges.at[0].label || !edge_is_value(graph, edges.at[i]))
            return false;
    if (edges.count)
        *value = graph_label(graph, edges.at[0].label);
    return edges.count;
}

void add_harmless_lines(Buffer *out, Text text)
{
    size_t start = 0;
    for (size_t at = 0; at < text.size; at++)
        if (text.at[at] == '\t' || text.at[at] == '\n' || text.at[at] == '\r') {
            buffer_add_harmless(out, (Text){text.at + start, at - start});
            buffer_add_char(out, text.at[at]);
            start = at + 1;
        }
    if (start < text.size)
        buffer_add_harmless(out, (Text){text.at + start, text.size - start});
}
