/* Lists a fragment's names and labels for the directory. Text in the result points into the fragment. */
#pragma once

#include "split/fragment/fragment.h"

Listing fragment_list_all(Arena *arena, const Fragment *fragment);

/* What the updates after `version` touched. */
Listing fragment_list_since(Arena *arena, const Fragment *fragment, uint64_t version);

/* The entries that turn the listing of `before` into that of `after`. */
NameEntries fragment_compare_names(Arena *arena, const Fragment *before, const Fragment *after);

/* Adds all of the fragment's labels. */
void fragment_list_labels(Arena *arena, const Fragment *fragment, Listing *listing);
