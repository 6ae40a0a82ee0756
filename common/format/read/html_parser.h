/* Runs gumbo within limits of depth, memory and time. */
#pragma once

#include <gumbo.h>

#include "format/read/reader.h"

/* The page's `html` element, which lives in the reader's arena. */
const GumboNode *html_parse(const Reader *reader);

bool html_tag_is_among(GumboTag tag, const GumboTag *tags, size_t count);
