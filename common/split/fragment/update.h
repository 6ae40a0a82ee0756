/* Lays an update over a fragment, in two steps so that it can be logged in between. The cost follows the
 * update. */
#pragma once

#include "split/fragment/fragment.h"

/* An update's trees as a fragment of their own: its root goes to the target, and its definitions to their
 * names. */
typedef struct {
    const Fragment *trees;
    bool at_root;
    Text target;
    bool replaces;
    uint64_t version;
} Change;

typedef VEC(Patch) StagedPatches;

/* Copies the trees in, where no snapshot sees them yet. The patches that will show them are in `arena`. */
StagedPatches fragment_stage(Arena *arena, Fragment *fragment, const Change *change);

/* Shows what was last staged to snapshots of its version and later. It cannot fail. */
void fragment_commit(Fragment *fragment, StagedPatches staged);
