/* Prints answers. The bytes depend only on the answer's value. */
#pragma once

#include "graph/answer.h"

typedef enum {
    OUTPUT_JSON,
    OUTPUT_JSONL,
    OUTPUT_CSV,
    OUTPUT_TABLE,
    OUTPUT_UNQL,
    OUTPUT_XML,
    OUTPUT_DOT
} OutputFormat;

/* Fails with ERROR_USAGE and a suggestion for an unknown name. */
OutputFormat output_format_named(Arena *arena, Text name);
AnswerShape output_shape(OutputFormat format);
const char *output_media_type(OutputFormat format);

/* Appends the answer, which has the format's shape. Fails with ERROR_LIMIT past `max_bytes`, unless that is
 * 0. */
void write_answer(Buffer *out, const Answer *answer, OutputFormat format, size_t max_bytes);
