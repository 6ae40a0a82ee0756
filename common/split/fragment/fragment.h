/* A site's share of the graph: flat arrays that never change, and the updates laid over them.
 *
 *     nodes    0 empty | 1 root | the other named nodes | anonymous nodes | nodes that updates added
 *     labels   0 epsilon | in canonical order | labels that updates added
 *
 * A scalar takes no node: its id is LEAF_BIT and its label. An update only appends, and hangs its trees on
 * named nodes as *patches* that carry a version, so every older version can still be read.
 */
#pragma once

#include "graph/database.h"
#include "split/names.h"

#define LEAF_BIT 0x80000000u

enum { ROOT_NAME = 0, ROOT_NODE = 1, MAX_FRAGMENT_ITEMS = 1 << 30 };

/* In `label_kinds`: an edge with this label leads, sooner or later, to a named node. */
enum { LABEL_LINKS = 0x80 };

typedef struct {
    NodeId node, tree;
    uint64_t version;
    uint32_t older;  /* the node's patch before this one, or NO_ID */
    bool replaces;   /* the older patches no longer count */
    bool hides_base; /* nor do the node's packed edges */
} Patch;

typedef struct {
    Edges edges;
    uint32_t name; /* or NO_ID */
} AddedNode;

typedef struct {
    LabelId text;
    NodeId node;
} AddedName;

/* Something that an update told about a name or a label. */
typedef struct {
    uint32_t subject;
    bool links;
    uint64_t version;
} Note;

typedef struct {
    uint32_t node_count, edge_count, label_count, name_count, slot_count, text_bytes;
} FragmentSizes;

typedef struct {
    FragmentSizes base;
    const ArrivalMask *arrivals; /* by name */
    const Edge *edges;
    const uint32_t *first_edge;  /* by node, and one more */
    const uint32_t *label_start; /* by label, and one more: its bytes in `label_bytes` */
    const LabelId *name_text;
    const uint32_t *name_slots; /* open addressing by NameHash: a name plus one, or 0 */
    const uint8_t *label_kinds, *name_defined;
    const char *label_bytes;
    Text packed;

    Arena *arena;
    Labels added_labels;
    VEC(AddedNode) added_nodes;
    VEC(AddedName) added_names;
    HashIndex added_name_index;
    VEC(Patch) patches;
    IdMap newest_patch;  /* by node */
    IdMap later_arrival; /* by name: an index in `later_arrivals` */
    VEC(ArrivalMask) later_arrivals;
    VEC(Note) name_notes, label_notes;
    uint64_t added_edge_count;
} Fragment;

/* Flattens a finished database. The bytes do not depend on where they lie in memory. */
Text fragment_pack(Arena *arena, Database *database);

/* Reads fragment_pack()'s bytes in place. They must be aligned to 8. Updates grow in `arena`. */
Fragment *fragment_open(Arena *arena, Text packed);

Label fragment_label(const Fragment *fragment, LabelId id);
LabelId fragment_find_label(const Fragment *fragment, Label label);

static inline LabelKind fragment_label_kind(const Fragment *fragment, LabelId id)
{
    return id < fragment->base.label_count ? fragment->label_kinds[id] & ~LABEL_LINKS
                                           : fragment_label(fragment, id).kind;
}

/* Names are numbered from ROOT_NAME. A name that is not found is NO_ID. */
uint32_t fragment_name_count(const Fragment *fragment);
uint32_t fragment_find_name(const Fragment *fragment, NameHash hash);
Text fragment_name_text(const Fragment *fragment, uint32_t name);
NodeId fragment_name_node(const Fragment *fragment, uint32_t name);

/* What the directory must know of the name, as of the newest version. */
NameEntry fragment_name_entry(const Fragment *fragment, uint32_t name);

/* One version of a fragment. */
typedef struct {
    const Fragment *fragment;
    uint64_t version;
} Snapshot;

/* A node is the union of its edges, EPSILON ones included, and the trees of its patches. */
typedef struct {
    Edges edges;
    uint32_t name;  /* or NO_ID */
    uint32_t patch; /* the first, or NO_ID; see fragment_next_patch() */
} NodeContent;

NodeContent snapshot_updated_node(Snapshot snapshot, NodeId node);

/* For a node that is not a scalar, of the packed arrays. */
static inline NodeContent fragment_packed_node(const Fragment *fragment, NodeId node)
{
    uint32_t first = fragment->first_edge[node];
    return (NodeContent){{fragment->edges + first, fragment->first_edge[node + 1] - first},
                         node != EMPTY_NODE && node <= fragment->base.name_count ? node - 1 : NO_ID,
                         NO_ID};
}

/* `leaf` is room for a scalar's one edge. */
static inline NodeContent snapshot_node(Snapshot snapshot, NodeId node, Edge *leaf)
{
    if (node & LEAF_BIT) {
        *leaf = (Edge){node & ~LEAF_BIT, EMPTY_NODE};
        return (NodeContent){{leaf, 1}, NO_ID, NO_ID};
    }
    if (snapshot.fragment->patches.count || node >= snapshot.fragment->base.node_count)
        return snapshot_updated_node(snapshot, node);
    return fragment_packed_node(snapshot.fragment, node);
}

static inline uint32_t fragment_next_patch(const Fragment *fragment, uint32_t patch)
{
    return fragment->patches.at[patch].replaces ? NO_ID : fragment->patches.at[patch].older;
}
