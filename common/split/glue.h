/* Joins the sites' pieces into one graph, each output marker to its input: the `rec` of the calculus. */
#pragma once

#include "graph/database.h"
#include "split/piece.h"
#include "split/program.h"

typedef struct Glue Glue;

/* The pieces go into `database`, which must not be finished. */
Glue *glue_new(Database *database, const Program *program, Starts starts);

/* A piece from the wire. `site` is a small number that tells the sites apart; each site's pieces come in
 * order. */
void glue_add(Glue *glue, uint32_t site, const Piece *piece);

/* Finishes the database, and returns the tree of each start. */
const NodeId *glue_finish(Glue *glue);
