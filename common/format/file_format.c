#include "format/file_format.h"

#include <strings.h>

#include "format/path.h"
#include "format/read/input.h"
#include "lang/unql_reader.h"

enum { PEEK_BYTES = 1 << 16 };

static NodeId unql_file_read(Reader *reader)
{
    unql_read(reader->load->database, reader->text, reader->title, reader->root);
    return EMPTY_NODE;
}

static const FileFormat FORMATS[] = {
    {"json", " json geojson jsonld ", json_read, .has_refs = true},
    {"jsonl", " jsonl ndjson ", json_lines_read, .has_refs = true},
    {"yaml", " yaml yml ", yaml_read, .has_refs = true},
    {"csv", " csv ", csv_read, .may_be_legacy = true},
    {"tsv", " tsv tab ", tsv_read, .may_be_legacy = true},
    {"xml", " xml rss atom ", xml_read, .declares_encoding = true},
    {"html", " html htm xhtml ", html_read, .joins_root = true, .declares_encoding = true,
     .may_be_legacy = true},
    {"ntriples", " nt n-triples ", ntriples_read, .joins_root = true},
    {"turtle", " ttl ", turtle_read, .joins_root = true},
    {"unql", " unql ", unql_file_read, .joins_root = true},
    {"sqlite", " sqlite sqlite3 ", NULL, .joins_root = true},
};

static const FileFormat *format_with_extension(Text extension)
{
    char word[16];
    if (extension.size == 0 || extension.size > sizeof word - 3)
        return NULL;
    snprintf(word, sizeof word, " %.*s ", (int)extension.size, extension.at);
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++)
        if (strcasestr(FORMATS[i].extensions, word))
            return &FORMATS[i];
    return NULL;
}

const FileFormat *file_format_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++)
        if (strcasecmp(FORMATS[i].name, name) == 0)
            return &FORMATS[i];
    return format_with_extension(text_of(name));
}

static bool word_is(Text word, const char *lower)
{
    return word.size == strlen(lower) && strncasecmp(word.at, lower, word.size) == 0;
}

/* Takes the last extension off `name`, and returns it without its dot. */
static Text cut_extension(Text *name)
{
    const char *dot = memrchr(name->at, '.', name->size);
    if (!dot || dot == name->at)
        return text_of("");
    Text extension = {dot + 1, name->at + name->size - dot - 1};
    name->size = dot - name->at;
    return extension;
}

static Text split_name(const char *path, Text *stem, bool *compressed)
{
    *stem = text_of(path_last(path));
    Text extension = cut_extension(stem);
    *compressed = word_is(extension, "gz") || word_is(extension, "zst") || word_is(extension, "zstd");
    return *compressed ? cut_extension(stem) : extension;
}

const char *file_stem(Arena *arena, const char *path)
{
    Text stem;
    bool compressed;
    split_name(path, &stem, &compressed);
    char *copy = (char *)text_copy(arena, stem).at;
    text_mend_utf8(copy);
    return copy;
}

typedef struct {
    const char *path;
    bool compressed, is_table;
} TextFile;

static void look_for_table(Arena *arena, void *context)
{
    TextFile *file = context;
    Text bytes = file->compressed ? input_expand(arena, input_read(arena, file->path))
                                  : input_peek(file->path, arena_alloc(arena, PEEK_BYTES), PEEK_BYTES);
    const char *encoding = encoding_marked(bytes);
    if (bytes.size >= PEEK_BYTES && encoding && strcmp(encoding, "UTF-8") != 0)
        bytes.size = PEEK_BYTES;
    else if (bytes.size >= PEEK_BYTES || !encoding)
        encoding = "ISO-8859-1"; /* it decodes any bytes, however they were cut */
    file->is_table = csv_resembles(arena, encoding_decode(arena, bytes, encoding));
}

bool file_is_sqlite(const char *path)
{
    static const char SIGNATURE[] = "SQLite format 3";
    char start[sizeof SIGNATURE - 1];
    return text_is(input_peek(path, start, sizeof start), SIGNATURE);
}

const FileFormat *file_format_of(Arena *arena, const char *path)
{
    Text stem;
    TextFile file = {.path = path};
    Text extension = split_name(path, &stem, &file.compressed);
    if (word_is(extension, "db"))
        return file_is_sqlite(path) ? file_format_named("sqlite") : NULL;
    if (!word_is(extension, "txt"))
        return format_with_extension(extension);
    Arena *scratch = arena_child(arena);
    Error ignored;
    arena_try(scratch, look_for_table, &file, &ignored);
    arena_free(scratch);
    return file.is_table ? file_format_named("csv") : NULL;
}

typedef struct {
    Reader *reader;
    NodeId (*read)(Reader *reader);
    NodeId tree;
} Attempt;

static void run_attempt(Arena *arena, void *context)
{
    (void)arena;
    Attempt *attempt = context;
    attempt->tree = attempt->read(attempt->reader);
}

/* JSON comes first: as .unql it reads more slowly, and the documents of JSON Lines would merge. */
static NodeId bracketed_read(Reader *reader)
{
    NodeId (*const readers[])(Reader *) = {json_read, json_lines_read, unql_file_read};
    Error furthest = {0}, error;
    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        Attempt attempt = {reader, readers[i], EMPTY_NODE};
        if (arena_try(reader->arena, run_attempt, &attempt, &error))
            return attempt.tree;
        if (error.code != ERROR_DATA)
            fail_with(reader->arena, &error);
        if (i == 0 || error.line > furthest.line ||
            (error.line == furthest.line && error.column > furthest.column + 1))
            furthest = error;
    }
    error_hint(&furthest, "if this is another format, name it with --input-format");
    fail_with(reader->arena, &furthest);
}

static bool starts_with(const char *text, const char *word)
{
    return strncasecmp(text, word, strlen(word)) == 0;
}

static const char *markup_format(const char *at)
{
    if (starts_with(at, "<!doctype html") || starts_with(at, "<html"))
        return "html";
    /* An IRI has no space, and another term follows it. */
    size_t length = strcspn(at, "> \t\r\n");
    bool is_iri =
        at[length] == '>' && memchr(at, ':', length) && (at[length + 1] == ' ' || at[length + 1] == '\t');
    return is_iri ? "turtle" : "xml";
}

const FileFormat *file_format_guess(Arena *arena, Text text)
{
    static const FileFormat BRACKETED = {"json", "", bracketed_read, .has_refs = true};
    const char *at = text.at + strspn(text.at, " \t\r\n");
    while (*at == '#') {
        at += strcspn(at, "\n");
        at += strspn(at, " \t\r\n");
    }
    if (*at == '<')
        return file_format_named(markup_format(at));
    if (starts_with(at, "@prefix") || starts_with(at, "@base") || starts_with(at, "prefix ") ||
        starts_with(at, "_:"))
        return file_format_named("turtle");
    size_t word = strcspn(at, " \t\r\n,;{[\"&");
    bool starts_with_key = word > 1 && at[word - 1] == ':' && strchr(" \r\n", at[word]);
    if (starts_with_key || starts_with(at, "---") || starts_with(at, "- ") || starts_with(at, "%YAML"))
        return file_format_named("yaml");
    if (*at != '{' && *at != '[' && *at != '&' && csv_resembles(arena, text))
        return file_format_named("csv");
    return &BRACKETED;
}
