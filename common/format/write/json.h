/* Trees as JSON, for the formats that hold many. */
#pragma once

#include "format/write/printer.h"

typedef struct {
    const char *at; /* one line, with no line break at the end */
    size_t *ends;
} JsonTexts;

/* The JSON of each tree. Each stands alone, unless that would swell the text: then a "#ref" may name an
 * "#id" of an earlier tree. A tree's own keys start with those of `first_keys` that it has, in that order. */
JsonTexts json_spell_each(Printer *printer, const NodeId *trees, size_t count, Ids first_keys);

static inline Text json_text(JsonTexts texts, size_t index)
{
    size_t start = index ? texts.ends[index - 1] : 0;
    return (Text){texts.at + start, texts.ends[index] - start};
}
