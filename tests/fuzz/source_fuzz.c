/* Any bytes, in any format that is text, load or fail cleanly. The first byte chooses the format. */
#include <stdlib.h>

#include "format/file_format.h"
#include "format/links.h"

static void read_input(Arena *arena, void *context)
{
    static const char *const FORMATS[] = {"json", "jsonl", "yaml", "csv", "tsv", "xml", "html", "nt", "ttl"};
    static const LinkRule ID = {.field = "a", .template = "{}/{b.c}"}, REF = {true, "b", "{}"};
    const Text *input = context;
    Source source = {0};
    vec_push(arena, &source.rules, &ID);
    vec_push(arena, &source.rules, &REF);
    Database *database = database_new(arena);
    Load load = {.arena = arena, .database = database};
    Reader reader = {arena,
                     &load,
                     database->graph,
                     &source,
                     .title = "input",
                     .name = "site/input",
                     .root = database->root};
    reader.text =
        text_copy(arena, (Text){input->at + 1, text_valid_utf8((Text){input->at + 1, input->size - 1})});
    NodeId first = database->graph->nodes.count;
    NodeId tree = file_format_named(FORMATS[(uint8_t)input->at[0] % COUNT_OF(FORMATS)])->read(&reader);
    Links links = {.reader = &reader};
    links_match_rules(&links, first);
    links_match_pointers(&links, tree, first);
    links_make(&links);
    database_finish(database);
    for (LabelId id = 0; id < database->graph->labels.all.count; id++) {
        Label label = graph_label(database->graph, id);
        if (label_has_text(label) && text_valid_utf8(label_text(label)) < label.size)
            abort();
    }
}

/* libfyaml leaks a buffer on some errors. */
const char *__lsan_default_suppressions(void)
{
    return "leak:libfyaml";
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Arena *arena = arena_new(256 << 20);
    Error error;
    if (arena && size)
        arena_try(arena, read_input, &(Text){(const char *)data, size}, &error);
    arena_free(arena);
    return 0;
}
