/* The outlines of `describe` as messages. */
#pragma once

#include "describe/outline.h"
#include "proto/codec/message.h"

/* The paths' names, each as pair_key(path, boundary number), sorted. */
KeyList outline_names(Arena *arena, const Outline *outline);

/* With `names` in place of its own, so that each site can be sent just those that it defines. */
Wire__Outline *outline_encode(Arena *arena, const Outline *outline, KeyList names);

/* A copy. */
Outline *outline_decode(Arena *arena, const Wire__Outline *message);
