/* Listings and links as messages. */
#pragma once

#include "proto/codec/message.h"
#include "split/names.h"

Wire__Listing *listing_encode(Arena *arena, const Listing *listing);
Listing listing_decode(Arena *arena, const Wire__Listing *message);

/* The entries must be in order of number. The caller fills in the rest of the message. */
Wire__Link *link_encode(Arena *arena, LinkEntries entries);
LinkEntries link_decode(Arena *arena, const Wire__Link *message);
