#include "format/write/sharing.h"

#include "graph/bisimulation.h"

enum {
    EDGE_SIZE = 4, /* beside its label's text */
    NUMBER_SIZE = 2,
    REFERENCE_SIZE = 4,
    TINY_SIZE = 48,
    LINE_SIZE = 80,
    HARMLESS_SIZE = 4 << 20,
    HARMLESS_GROWTH = 64,
    REPETITIVE_DOCUMENT_SIZE = 128 << 20,
};

typedef struct {
    double size, edges;
} Extent;

static double label_size(const Graph *graph, LabelId id)
{
    Label label = graph_label(graph, id);
    return EDGE_SIZE + (label_has_text(label) ? label.size : NUMBER_SIZE);
}

static void forget(Sharing *sharing)
{
    sharing->has_anchors = false;
    sharing->anchors_written = 0;
    while (sharing->surveyed.count)
        sharing->uses[vec_pop(&sharing->surveyed)] = (NodeUse){0};
    uint32_t needed = sharing->graph->nodes.count;
    if (sharing->use_count < needed) {
        arena_release(sharing->arena, sharing->uses, sharing->use_count * sizeof *sharing->uses);
        sharing->use_count = needed + needed / 8;
        sharing->uses = arena_array(sharing->arena, NodeUse, sharing->use_count);
    }
}

/* Counts a reference, and returns whether it closes a cycle. */
static bool refer(Sharing *sharing, NodeId node)
{
    NodeUse *use = &sharing->uses[node];
    if (use->references) {
        use->references = 2;
        return !use->finished;
    }
    use->references = 1;
    vec_push(sharing->arena, &sharing->path, (struct SurveyStep){node, 0});
    return false;
}

/* Lists what the roots reach, and returns whether that holds a cycle. */
static bool survey(Sharing *sharing, const NodeId *roots, size_t count)
{
    bool cyclic = false;
    forget(sharing);
    for (size_t i = 0; i < count; i++)
        for (refer(sharing, roots[i]); sharing->path.count;) {
            struct SurveyStep *step = &vec_last(&sharing->path);
            Edges edges = graph_edges(sharing->graph, step->node);
            while (step->next_edge < edges.count && edges.at[step->next_edge].target == EMPTY_NODE)
                step->next_edge++;
            if (step->next_edge < edges.count) {
                cyclic |= refer(sharing, edges.at[step->next_edge++].target);
            } else {
                arena_tick(sharing->arena);
                sharing->uses[step->node].finished = true;
                vec_push(sharing->arena, &sharing->surveyed, vec_pop(&sharing->path).node);
            }
        }
    return cyclic;
}

static double size_in_place(const Sharing *sharing, NodeId node)
{
    return sharing->uses[node].anchor ? REFERENCE_SIZE : sharing->uses[node].size;
}

/* The size of the whole text. With `anchor_shared`, repeated subtrees become anchors on the way up. */
static double measure(Sharing *sharing, const NodeId *roots, size_t count, bool anchor_shared)
{
    double total = 0;
    for (uint32_t at = 0; at < sharing->surveyed.count; at++) {
        NodeUse *use = &sharing->uses[sharing->surveyed.at[at]];
        Edges edges = graph_stored_edges(sharing->graph, sharing->surveyed.at[at]);
        double size = 0;
        for (uint32_t i = 0; i < edges.count; i++)
            size +=
                label_size(sharing->graph, edges.at[i].label) + size_in_place(sharing, edges.at[i].target);
        use->size = size;
        use->anchor |= anchor_shared && use->references > 1 && size > TINY_SIZE;
        sharing->has_anchors |= use->anchor;
        total += use->anchor ? size : 0;
    }
    for (size_t i = 0; i < count; i++)
        total += size_in_place(sharing, roots[i]);
    return total;
}

/* The extent of the surveyed edges; with `seen`, of just one edge for each label. */
static Extent surveyed_extent(const Sharing *sharing, size_t root_count, bool *seen)
{
    Extent extent = {.size = (double)root_count * EDGE_SIZE, .edges = (double)root_count};
    for (uint32_t at = 0; at < sharing->surveyed.count; at++) {
        Edges edges = graph_stored_edges(sharing->graph, sharing->surveyed.at[at]);
        for (uint32_t i = 0; i < edges.count; i++) {
            LabelId label = edges.at[i].label;
            if (seen && seen[label])
                continue;
            if (seen)
                seen[label] = true;
            extent.size += label_size(sharing->graph, label);
            extent.edges++;
        }
    }
    return extent;
}

/* A repetitive document, such as a matrix of zeros, grows only by a small power, and stays as it came. */
static bool needs_anchors(double size, Extent shared)
{
    return size > HARMLESS_SIZE && size > HARMLESS_GROWTH * shared.size &&
           (size > REPETITIVE_DOCUMENT_SIZE || size > EDGE_SIZE * shared.edges * shared.edges * shared.edges);
}

/* Settles most answers without classifying them. The graph as it stands is no smaller written out than its
 * value is, and its distinct labels are no larger than its shared form. */
static bool is_surely_plain(Sharing *sharing, const NodeId *roots, size_t count)
{
    if (survey(sharing, roots, count))
        return false;
    double size = measure(sharing, roots, count, false);
    if (size <= HARMLESS_SIZE)
        return true;
    size_t label_count = sharing->graph->labels.all.count;
    bool *seen = arena_array(sharing->arena, bool, label_count);
    Extent least = surveyed_extent(sharing, count, seen);
    arena_release(sharing->arena, seen, label_count * sizeof *seen);
    return !needs_anchors(size, least);
}

void sharing_plan(Sharing *sharing, const NodeId *roots, size_t count, AnchorPolicy policy)
{
    if (policy == ANCHOR_IF_NEEDED && is_surely_plain(sharing, roots, count))
        return;
    NodeId *classes = arena_copy(sharing->arena, roots, count * sizeof *roots);
    graph_classify(sharing->graph, classes, count);
    survey(sharing, classes, count);

    /* Every cycle is entered somewhere, and so has a node with two references. */
    for (uint32_t at = 0; at < sharing->surveyed.count; at++) {
        NodeId node = sharing->surveyed.at[at];
        sharing->uses[node].anchor =
            sharing->uses[node].references > 1 && !graph_is_finite(sharing->graph, node);
    }
    sharing->size = measure(sharing, classes, count, policy == ANCHOR_ALL_SHARED);
    if (policy == ANCHOR_IF_NEEDED && needs_anchors(sharing->size, surveyed_extent(sharing, count, NULL)))
        sharing->size = measure(sharing, classes, count, true);
    arena_release(sharing->arena, classes, count * sizeof *classes);
}

uint32_t sharing_mention(Sharing *sharing, NodeId tree, bool *first)
{
    *first = true;
    if (!sharing->has_anchors)
        return 0;
    NodeId node = graph_class(sharing->graph, tree);
    if (node >= sharing->use_count || !sharing->uses[node].anchor)
        return 0;
    NodeUse *use = &sharing->uses[node];
    *first = use->number == 0;
    if (*first)
        use->number = ++sharing->anchors_written;
    return use->number;
}

bool sharing_is_short(const Sharing *sharing, NodeId tree)
{
    return sharing->uses[graph_class(sharing->graph, tree)].size <= LINE_SIZE;
}
