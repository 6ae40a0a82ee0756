#include "cli/shell/editor.h"

#include <ctype.h>
#include <errno.h>
#include <histedit.h>
#include <locale.h>
#include <stdlib.h>
#include <unistd.h>

enum { HISTORY_ENTRIES = 1000, MAX_LISTED = 100, LISTING_WIDTH = 78 };

struct Editor {
    Arena *arena;
    EditLine *line;
    History *history;
    const char *history_file; /* NULL to keep none */
    const char *prompt;
    bool (*list_words)(Arena *arena, void *context, Words *words);
    void *context;
    Words words;
    bool words_are_listed;
};

static Editor *editor_of(EditLine *line)
{
    Editor *editor = NULL;
    el_get(line, EL_CLIENTDATA, &editor);
    return editor;
}

static const char *current_prompt(EditLine *line)
{
    return editor_of(line)->prompt;
}

static int compare_words(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void gather_words(Arena *arena, void *context)
{
    Editor *editor = context;
    Words found = {0};
    editor->words_are_listed = editor->list_words(arena, editor->context, &found);
    if (found.count)
        qsort(found.at, found.count, sizeof *found.at, compare_words);
    editor->words.count = 0;
    for (uint32_t i = 0; i < found.count; i++)
        if (i == 0 || strcmp(found.at[i - 1], found.at[i]) != 0)
            vec_push(arena, &editor->words, found.at[i]);
}

static bool is_word_byte(char byte)
{
    return isalnum((unsigned char)byte) || (byte & 0x80) || strchr("_-@\\$&", byte);
}

/* What stands before the cursor: a name, or the start of a quoted label or an IRI. */
static Text word_at_cursor(const LineInfo *info)
{
    const char *opening = NULL, *start = info->cursor;
    for (const char *at = info->buffer; at < info->cursor; at++) {
        if (!opening && (*at == '"' || *at == '<'))
            opening = at;
        else if (opening && (*opening == '"' ? *at == '"' && at[-1] != '\\' : *at == '>' || *at == ' '))
            opening = NULL;
    }
    while (start > info->buffer && is_word_byte(start[-1]))
        start--;
    start = opening ? opening : start;
    return (Text){start, info->cursor - start};
}

static void list_matches(const char *const *matches, size_t count)
{
    size_t column = LISTING_WIDTH;
    for (size_t i = 0; i < count && i < MAX_LISTED; i++) {
        size_t size = strlen(matches[i]);
        bool wraps = column + size + 2 > LISTING_WIDTH;
        fputs(wraps ? "\n" : "  ", stderr);
        text_print_harmless(stderr, text_of(matches[i]));
        column = wraps ? size : column + size + 2;
    }
    if (count > MAX_LISTED)
        fprintf(stderr, "\nand %zu more", count - MAX_LISTED);
    fputc('\n', stderr);
}

/* In bytes, but never part of a character. */
static size_t shared_length(const char *a, const char *b)
{
    size_t length = 0;
    while (a[length] && a[length] == b[length])
        length++;
    while (length && (a[length] & 0xC0) == 0x80)
        length--;
    return length;
}

static unsigned char complete(EditLine *line, int key)
{
    (void)key;
    Editor *editor = editor_of(line);
    Text word = word_at_cursor(el_line(line));
    /* A tab in pasted text is indentation. */
    if (word.at == el_line(line)->buffer + strspn(el_line(line)->buffer, " ") && !word.size)
        return el_insertstr(line, "    ") == 0 ? CC_REFRESH : CC_ERROR;
    Error error;
    if (!editor->words_are_listed && !arena_try(editor->arena, gather_words, editor, &error))
        return CC_ERROR;
    const char *const *first = NULL;
    size_t count = 0;
    for (uint32_t i = 0; i < editor->words.count; i++)
        if (strncmp(editor->words.at[i], word.at, word.size) == 0 && count++ == 0)
            first = &editor->words.at[i];
    if (!first)
        return CC_ERROR;
    size_t shared = shared_length(first[0], first[count - 1]);
    if (shared <= word.size) {
        if (count > 1)
            list_matches(first, count);
        return count > 1 ? CC_REDISPLAY : CC_NORM;
    }
    char rest[256];
    snprintf(rest, sizeof rest, "%.*s", (int)(shared - word.size), first[0] + word.size);
    return el_insertstr(line, rest) == 0 ? CC_REFRESH : CC_ERROR;
}

static void release_editor(void *context)
{
    Editor *editor = context;
    if (editor->line)
        el_end(editor->line);
    if (editor->history)
        history_end(editor->history);
}

static const char *find_history_file(Arena *arena)
{
    const char *chosen = getenv("UNQL_HISTORY"), *home = getenv("HOME");
    if (!isatty(STDIN_FILENO))
        return NULL;
    if (chosen)
        return *chosen ? chosen : NULL;
    return home ? text_format(arena, "%s/.unql_history", home) : NULL;
}

static void start_history(Editor *editor)
{
    HistEvent event;
    history(editor->history, &event, H_SETSIZE, HISTORY_ENTRIES);
    history(editor->history, &event, H_SETUNIQUE, 1);
    if (editor->history_file)
        history(editor->history, &event, H_LOAD, editor->history_file);
    el_set(editor->line, EL_HIST, history, editor->history);
}

Editor *editor_new(Arena *arena, bool (*list_words)(Arena *arena, void *context, Words *words), void *context)
{
    /* Queries are UTF-8 whatever the user's locale is. */
    if (!setlocale(LC_CTYPE, "C.UTF-8"))
        setlocale(LC_CTYPE, "");
    Editor *editor = arena_struct(arena, Editor);
    *editor = (Editor){arena, .history_file = find_history_file(arena), .list_words = list_words,
                       .context = context};
    arena_defer(arena, release_editor, editor);
    editor->line = el_init("unql", stdin, stderr, stderr);
    editor->history = history_init();
    if (!editor->line || !editor->history)
        fail(arena, ERROR_LIMIT, "out of memory");
    start_history(editor);
    el_set(editor->line, EL_CLIENTDATA, editor);
    el_set(editor->line, EL_PROMPT, current_prompt);
    el_set(editor->line, EL_EDITOR, "emacs");
    el_set(editor->line, EL_SIGNAL, 1);
    el_set(editor->line, EL_ADDFN, "complete", "Complete a keyword or a label", complete);
    el_set(editor->line, EL_BIND, "^I", "complete", NULL);
    el_set(editor->line, EL_BIND, "^R", "em-inc-search-prev", NULL);
    el_set(editor->line, EL_BIND, "^W", "ed-delete-prev-word", NULL);
    el_set(editor->line, EL_BIND, "\033[3~", "ed-delete-next-char", NULL);
    el_source(editor->line, NULL);
    return editor;
}

EditorEvent editor_read(Editor *editor, const char *prompt, Buffer *input)
{
    int count = 0;
    editor->prompt = prompt;
    errno = 0;
    const char *line = el_gets(editor->line, &count);
    if (!line)
        return count < 0 && errno == EINTR ? EDITOR_INTERRUPTED : EDITOR_END;
    buffer_add_string(input, line);
    return EDITOR_LINE;
}

void editor_remember(Editor *editor, const char *entry)
{
    HistEvent event;
    history(editor->history, &event, H_ENTER, entry);
    if (editor->history_file)
        history(editor->history, &event, H_SAVE, editor->history_file);
}
