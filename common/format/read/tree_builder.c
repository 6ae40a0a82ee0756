#include "format/read/tree_builder.h"

/* Records of one kind list their keys in one order, so a comparison usually spares the lookup. */
void tree_set_key(TreeBuilder *builder, Text key)
{
    LabelId *guess = &builder->next_keys[builder->last_key % KEY_GUESSES];
    if (*guess == EPSILON || !text_equal(label_text(graph_label(builder->graph, *guess)), key))
        *guess = graph_intern(builder->graph, label_symbol(key));
    vec_last(&builder->frames).key = builder->last_key = *guess;
}

static void settle_scalars(TreeBuilder *builder)
{
    for (uint32_t i = 0; i < builder->waiting_count; i++) {
        const WaitingScalar *scalar = &builder->waiting[i];
        LabelId label = labels_intern_expected(&builder->graph->labels, scalar->label, scalar->expected);
        builder->edges.at[scalar->edge].target = graph_leaf(builder->graph, label);
    }
    builder->waiting_count = builder->waiting_size = 0;
}

void tree_add_scalar(TreeBuilder *builder, Label value)
{
    tree_add(builder, EMPTY_NODE);
    uint64_t expected = labels_expect(&builder->graph->labels, value);
    bool fits = value.size <= WAITING_BYTES - builder->waiting_size;
    if (fits && value.size) {
        value.text = memcpy(builder->waiting_text + builder->waiting_size, value.text, value.size);
        builder->waiting_size += value.size;
    }
    builder->waiting[builder->waiting_count++] = (WaitingScalar){value, expected, builder->edges.count - 1};
    if (!fits || builder->waiting_count == WAITING_SCALARS)
        settle_scalars(builder);
}

NodeId tree_close(TreeBuilder *builder)
{
    settle_scalars(builder);
    TreeFrame frame = vec_pop(&builder->frames);
    uint32_t count = builder->edges.count - frame.first_edge;
    builder->edges.count = frame.first_edge;
    if (count == 0)
        return frame.key == NO_ID ? graph_array(builder->graph, NULL, 0) : EMPTY_NODE;
    const Edge *edges = builder->edges.at + frame.first_edge;
    if (count == 1 && edges->target == EMPTY_NODE &&
        label_is_value(graph_label(builder->graph, edges->label)))
        return graph_leaf(builder->graph, edges->label);
    return graph_add(builder->graph, edges, count);
}

NodeId tree_close_unwrapped(TreeBuilder *builder)
{
    if (builder->edges.count - vec_last(&builder->frames).first_edge != 1)
        return tree_close(builder);
    settle_scalars(builder);
    builder->frames.count--;
    return vec_pop(&builder->edges).target;
}
