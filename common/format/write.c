#include "format/write.h"

#include "format/write/printer.h"

static const struct {
    const char *name, *media_type;
    AnswerShape shape;
    void (*write)(Printer *printer, const Answer *answer);
} FORMATS[] = {
    [OUTPUT_JSON] = {"json", "application/json", SHAPE_TREE, write_json},
    [OUTPUT_JSONL] = {"jsonl", "application/x-ndjson", SHAPE_ROWS, write_jsonl},
    [OUTPUT_CSV] = {"csv", "text/csv; charset=utf-8", SHAPE_ROWS, write_csv},
    [OUTPUT_TABLE] = {"table", "text/plain; charset=utf-8", SHAPE_ROWS, write_table},
    [OUTPUT_UNQL] = {"unql", "text/plain; charset=utf-8", SHAPE_TREE, write_unql},
    [OUTPUT_XML] = {"xml", "application/xml", SHAPE_TREE, write_xml},
    [OUTPUT_DOT] = {"dot", "text/vnd.graphviz; charset=utf-8", SHAPE_TREE, write_dot},
};

OutputFormat output_format_named(Arena *arena, Text name)
{
    Nearest nearest = {.word = name};
    Buffer names = {.arena = arena};
    for (size_t format = 0; format < COUNT_OF(FORMATS); format++)
        if (text_is(name, FORMATS[format].name))
            return (OutputFormat)format;
    for (size_t format = 0; format < COUNT_OF(FORMATS); format++) {
        nearest_offer(&nearest, text_of(FORMATS[format].name));
        buffer_format(&names, "%s%s", format ? ", " : "", FORMATS[format].name);
    }
    Error error;
    error_set(&error, ERROR_USAGE, "there is no output format '%.*s'", TEXT_ARG(name));
    if (nearest.best.at)
        error_hint(&error, "did you mean '%.*s'?", TEXT_ARG(nearest.best));
    else
        error_hint(&error, "the formats are %s", buffer_text(&names).at);
    fail_with(arena, &error);
}

AnswerShape output_shape(OutputFormat format)
{
    return FORMATS[format].shape;
}

const char *output_media_type(OutputFormat format)
{
    return FORMATS[format].media_type;
}

void write_answer(Buffer *out, const Answer *answer, OutputFormat format, size_t max_bytes)
{
    Arena *scratch = arena_child(answer->graph->arena);
    Printer printer = {
        .arena = scratch,
        .graph = answer->graph,
        .out = out,
        .start = out->size,
        .max_bytes = max_bytes ? max_bytes : SIZE_MAX,
        .sharing = {.arena = scratch, .graph = answer->graph},
    };
    FORMATS[format].write(&printer, answer);
    printer_check(&printer);
    arena_free(scratch);
}
