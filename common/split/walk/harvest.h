/* What one round of collecting has found, on its way to becoming a Piece. */
#pragma once

#include "split/fragment/fragment.h"
#include "split/pair_map.h"
#include "split/piece.h"
#include "split/reach/circuit.h"

/* Marks a label that the program made, whose id is then one of `made_labels`. */
#define MADE_LABEL 0x40000000u

typedef struct {
    Arena *arena;
    TripleList triples;        /* between the piece's nodes; a target may be LEAF_BIT and a label */
    Terminals inputs, outputs; /* whose vertices are nodes */
    Piece piece;               /* with its other columns still empty */
} Harvest;

/* Drops the nodes from `first_new` on that turned out empty, and skips those that are a scalar or only stand
 * for another. `fates` holds, for each node, what became of it, and must have room for them all. */
void harvest_contract(Harvest *harvest, NodeId first_new, NodeId *fates);

Piece harvest_encode(Harvest *harvest, const Fragment *fragment, const Labels *made_labels);
