/* The words that the shell completes. */
#include "cli/shell/shell.h"
#include "lang/builtins.h"
#include "lang/spell.h"

static void list_language_words(Arena *arena, Words *words)
{
    static const char *const FORMS[] = {"route", "sublists", "view"};
    for (const char *const *keyword = QUERY_KEYWORDS; *keyword; keyword++)
        vec_push(arena, words, *keyword);
    for (Builtin builtin = BUILTIN_VALUE; builtin <= BUILTIN_EQUAL; builtin++)
        vec_push(arena, words, builtin_signature(builtin)->name);
    for (size_t i = 0; i < COUNT_OF(FORMS); i++)
        vec_push(arena, words, FORMS[i]);
}

static void list_source_labels(Arena *arena, const Labels *labels, Words *words)
{
    for (LabelId id = 0; id < labels->all.count; id++) {
        if (labels_get(labels, id).kind != LABEL_SYMBOL)
            continue;
        Buffer step = {.arena = arena};
        spell_step(&step, labels_get(labels, id));
        vec_push(arena, words, buffer_text(&step).at);
    }
}

/* What follows the last dot that is not inside a quoted label or an IRI, without any [] after it. */
static Text last_step(const char *path)
{
    const char *start = path, *at = path;
    for (char closing = 0; *at; at++) {
        if (closing == '"' && *at == '\\' && at[1])
            at++;
        else if (closing)
            closing = *at == closing ? 0 : closing;
        else if (*at == '"' || *at == '<')
            closing = *at == '<' ? '>' : '"';
        else if (*at == '.')
            start = at + 1;
    }
    while (at - start >= 2 && strncmp(at - 2, "[]", 2) == 0)
        at -= 2;
    return (Text){start, at - start};
}

typedef struct {
    const Client *client;
    Words *words;
} Lookup;

static void list_federation_labels(Arena *arena, void *context)
{
    const Lookup *lookup = context;
    const json_t *paths =
        json_object_get(client_call_json(arena, lookup->client, "GET", "/v1/describe", NULL), "paths");
    for (size_t i = 0; i < json_array_size(paths); i++) {
        Text step = last_step(field_text(json_array_get(paths, i), "path"));
        if (step.size && !text_is(step, "_"))
            vec_push(arena, lookup->words, text_copy(arena, step).at);
    }
}

bool shell_list_words(Arena *arena, void *context, Words *words)
{
    const Shell *shell = context;
    shell_list_directives(arena, words);
    list_language_words(arena, words);
    if (shell->database) {
        list_source_labels(arena, &shell->database->graph->labels, words);
        return true;
    }
    /* Keywords are still completed while the mediator is away. */
    Error error;
    return arena_try(arena, list_federation_labels, &(Lookup){&shell->client, words}, &error);
}
