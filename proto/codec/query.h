/* Programs, summaries and pieces as messages. Each result points into what it was made from, unless it says
 * not. */
#pragma once

#include "proto/codec/message.h"
#include "split/piece.h"
#include "split/reach/summary.h"
#include "split/walk/machine.h"

Wire__Labels *labels_encode(Arena *arena, const LabelColumns *columns);

/* Takes NULL. */
LabelColumns labels_decode(const Wire__Labels *message);

Wire__Program *program_encode(Arena *arena, const Program *program);

/* A copy, which has passed program_check(). */
Program *program_decode(Arena *arena, const Wire__Program *message);

void starts_encode(Arena *arena, SiteStarts starts, Wire__Step *step);
SiteStarts starts_decode(Arena *arena, const Wire__Step *step);

Wire__Summary *summary_encode(Arena *arena, const Summary *summary);
Summary summary_decode(Arena *arena, const Wire__Summary *message);

Wire__Piece *piece_encode(Arena *arena, const Piece *piece);
Piece piece_decode(Arena *arena, const Wire__Piece *message);
