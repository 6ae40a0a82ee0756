#include "proto/codec/query.h"

#define put_ports(arena, message, field, ports)                                                              \
    ((message)->field = ports_encode((arena), (ports)).at, (message)->n_##field = (ports).count)
#define get_ports(arena, message, field) ports_decode((arena), wire_get(KeyList, message, field))

Wire__Labels *labels_encode(Arena *arena, const LabelColumns *columns)
{
    Wire__Labels *message = message_new(arena, &wire__labels__descriptor);
    message->kinds = (ProtobufCBinaryData){columns->kinds.count, columns->kinds.at};
    message->suffixes = wire_bytes((Text){columns->suffixes.at, columns->suffixes.count});
    wire_put(message, prefix_sizes, columns->prefix_sizes);
    wire_put(message, suffix_sizes, columns->suffix_sizes);
    wire_put(message, numbers, columns->numbers);
    return message;
}

LabelColumns labels_decode(const Wire__Labels *message)
{
    if (!message)
        return (LabelColumns){0};
    return (LabelColumns){
        .kinds = {message->kinds.data, (uint32_t)message->kinds.len, 0},
        .suffixes = {(char *)message->suffixes.data, (uint32_t)message->suffixes.len, 0},
        .prefix_sizes = wire_get(Ids, message, prefix_sizes),
        .suffix_sizes = wire_get(Ids, message, suffix_sizes),
        .numbers = wire_get(KeyList, message, numbers),
    };
}

Wire__Summary *summary_encode(Arena *arena, const Summary *summary)
{
    Wire__Summary *message = message_new(arena, &wire__summary__descriptor);
    put_ports(arena, message, facts, summary->facts);
    put_ports(arena, message, sources, summary->sources);
    put_ports(arena, message, sinks, summary->sinks);
    wire_put(message, sizes, summary->sizes);
    wire_put(message, operands, summary->operands);
    return message;
}

Summary summary_decode(Arena *arena, const Wire__Summary *message)
{
    message_require(arena, message, "summary");
    return (Summary){
        .facts = get_ports(arena, message, facts),
        .sources = get_ports(arena, message, sources),
        .sinks = get_ports(arena, message, sinks),
        .sizes = wire_get(Ids, message, sizes),
        .operands = wire_get(Ids, message, operands),
    };
}

Wire__Piece *piece_encode(Arena *arena, const Piece *piece)
{
    Wire__Piece *message = message_new(arena, &wire__piece__descriptor);
    message->node_count = piece->node_count;
    message->labels = labels_encode(arena, &piece->labels);
    wire_put(message, cleared, piece->cleared);
    wire_put(message, source_gaps, piece->source_gaps);
    wire_put(message, degrees, piece->degrees);
    wire_put(message, edge_labels, piece->edge_labels);
    wire_put(message, edge_targets, piece->edge_targets);
    put_ports(arena, message, inputs, piece->inputs);
    wire_put(message, input_nodes, piece->input_nodes);
    put_ports(arena, message, outputs, piece->outputs);
    wire_put(message, output_nodes, piece->output_nodes);
    wire_put(message, starts, piece->starts);
    wire_put(message, start_nodes, piece->start_nodes);
    put_ports(arena, message, passed, piece->passed);
    return message;
}

Piece piece_decode(Arena *arena, const Wire__Piece *message)
{
    message_require(arena, message, "piece");
    return (Piece){
        .node_count = message->node_count,
        .labels = labels_decode(message->labels),
        .cleared = wire_get(Ids, message, cleared),
        .source_gaps = wire_get(Ids, message, source_gaps),
        .degrees = wire_get(Ids, message, degrees),
        .edge_labels = wire_get(Ids, message, edge_labels),
        .edge_targets = wire_get(KeyList, message, edge_targets),
        .inputs = get_ports(arena, message, inputs),
        .input_nodes = wire_get(Ids, message, input_nodes),
        .outputs = get_ports(arena, message, outputs),
        .output_nodes = wire_get(Ids, message, output_nodes),
        .starts = wire_get(Ids, message, starts),
        .start_nodes = wire_get(Ids, message, start_nodes),
        .passed = get_ports(arena, message, passed),
    };
}
