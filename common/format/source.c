/* Loading: from each source to its files, and from each file to its place in the database. */
#include "format/source.h"

#include <sys/stat.h>

#include "format/file_format.h"
#include "format/links.h"
#include "format/path.h"
#include "format/read/input.h"

enum { DATABASE_REFRESH_SECONDS = 60 };

typedef struct {
    Reader reader;
    const char *path;         /* NULL for PostgreSQL */
    const FileFormat *format; /* NULL to guess it */
    bool is_stream;
} FileLoad;

static bool is_standard_input(const char *path)
{
    return strcmp(path, "-") == 0;
}

const char *source_title(Arena *arena, const Source *source)
{
    if (source->kind == SOURCE_POSTGRES)
        return postgres_title(arena, source->location);
    return is_standard_input(source->location) ? "standard input" : source->location;
}

static Text decode(const Reader *reader, Text bytes, const FileFormat *format)
{
    const char *encoding = encoding_marked(bytes);
    encoding = encoding ? encoding : reader->source->encoding;
    if (!encoding && format && format->declares_encoding)
        encoding = encoding_declared(reader->arena, bytes);
    if (encoding || !format || !format->may_be_legacy || !encoding_is_legacy(bytes))
        return encoding_decode(reader->arena, bytes, encoding);
    Text text = encoding_decode(reader->arena, bytes, "windows-1252");
    Reader placed = *reader;
    placed.text = text;
    reader_warn(&placed, text_valid_utf8(bytes),
                "this is not UTF-8, so it is read as Windows-1252; --encoding names another");
    return text;
}

static void read_text(FileLoad *file)
{
    Reader *reader = &file->reader;
    Text bytes = input_expand(reader->arena, input_read(reader->arena, file->path));
    if (!file->format) {
        const char *marked = encoding_marked(bytes);
        file->format =
            file_format_guess(reader->arena, marked ? encoding_decode(reader->arena, bytes, marked) : bytes);
    }
    reader->text = decode(reader, bytes, file->format);
}

/* The label that the file sits under, or EPSILON for the root. */
static LabelId file_label(const FileLoad *file)
{
    const Reader *reader = &file->reader;
    const char *label = reader->source->as;
    if (!label && file->format && !file->format->joins_root && !file->is_stream)
        label = file_stem(reader->arena, file->path);
    return label && strcmp(label, ".") != 0 ? graph_intern(reader->graph, label_symbol(text_of(label)))
                                            : EPSILON;
}

static void read_tables(FileLoad *file)
{
    if (file->path)
        sqlite_read(&file->reader, file->path);
    else
        postgres_read(&file->reader);
}

static void read_file(Arena *arena, void *context)
{
    (void)arena;
    FileLoad *file = context;
    Reader *reader = &file->reader;
    Database *database = reader->load->database;
    reader->root = database->root;
    if (!file->path || (file->format && !file->format->read)) {
        read_tables(file);
        return;
    }
    read_text(file);
    LabelId label = file_label(file);
    if (label != EPSILON)
        reader->root = graph_reserve(reader->graph);
    NodeId first = reader->graph->nodes.count;
    uint32_t gathered = database->gathered.count;
    NodeId tree = file->format->read(reader);
    bool filled_root = file->format->joins_root || database->gathered.count > gathered;
    if (label != EPSILON || !filled_root)
        database_add_edge(database, database->root, label, filled_root ? reader->root : tree);

    Links links = {.reader = reader};
    links_match_rules(&links, first);
    if (reader->source->follow_refs && file->format->has_refs)
        links_match_pointers(&links, tree, first);
    links_make(&links);
    reader_report(reader, reader->text.size);
}

static void name_file(Reader *reader, const char *path)
{
    Arena *arena = reader->arena;
    const Source *source = reader->source;
    const char *absolute = path_absolute(arena, path);
    char *name =
        (char *)path_relative(arena, path_absolute(arena, source->root ? source->root : "."), absolute);
    text_mend_utf8(name);
    reader->name = is_standard_input(path) ? "-" : name;
    if (!source->base_url)
        return;
    const char *folder =
        path == source->location ? path_parent(arena, absolute) : path_absolute(arena, source->location);
    char *address = (char *)path_join(arena, source->base_url, path_relative(arena, folder, absolute));
    text_mend_utf8(address);
    reader->address = address;
}

static void load_file(Load *load, const Source *source, FileLoad file)
{
    Arena *arena = arena_child(load->arena);
    file.reader = (Reader){.arena = arena, .load = load, .graph = load->database->graph, .source = source};
    file.reader.title = file.path && !is_standard_input(file.path) ? file.path : source_title(arena, source);
    if (file.path)
        name_file(&file.reader, file.path);
    Error error;
    if (!arena_try(arena, read_file, &file, &error)) {
        if (!error.file[0])
            snprintf(error.file, sizeof error.file, "%s", file.reader.title);
        fail_with(arena, &error);
    }
    arena_free(arena);
}

static const FileFormat *forced_format(const Source *source)
{
    if (source->kind == SOURCE_SQLITE)
        return file_format_named("sqlite");
    return source->format ? file_format_named(source->format) : NULL;
}

static void load_folder(Load *load, const Source *source)
{
    FolderListing listing = folder_list(load->arena, source->location, forced_format(source), true);
    folder_report_skipped(load->arena, source->location, listing.skipped, &load->observer);
    for (uint32_t i = 0; i < listing.files.count; i++)
        load_file(load, source,
                  (FileLoad){.path = listing.files.at[i].path, .format = listing.files.at[i].format});
}

static _Noreturn void fail_unknown_format(Arena *arena, const char *path)
{
    Error error;
    error_set(&error, ERROR_DATA, "its name does not say what format it is in");
    snprintf(error.file, sizeof error.file, "%s", path);
    error_hint(&error,
               "name one with --input-format: json, jsonl, yaml, csv, tsv, xml, html, ntriples, turtle, "
               "unql or sqlite");
    fail_with(arena, &error);
}

static void load_source(Load *load, const Source *source)
{
    if (source->kind == SOURCE_POSTGRES) {
        load_file(load, source, (FileLoad){0});
        return;
    }
    const char *path = source->location;
    struct stat status;
    bool exists = !is_standard_input(path) && stat(path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode)) {
        load_folder(load, source);
        return;
    }
    bool regular = exists && S_ISREG(status.st_mode);
    const FileFormat *named = file_format_of(load->arena, path), *forced = forced_format(source);
    FileLoad file = {.path = path, .format = forced ? forced : named, .is_stream = !regular && !named};
    if (!file.format && regular)
        fail_unknown_format(load->arena, path);
    load_file(load, source, file);
}

typedef struct {
    Load load;
    Sources sources;
} WholeLoad;

static void load_all(Arena *arena, void *context)
{
    (void)arena;
    WholeLoad *whole = context;
    for (uint32_t i = 0; i < whole->sources.count; i++)
        load_source(&whole->load, &whole->sources.at[i]);
    links_report_unmatched(&whole->load, whole->sources);
}

void sources_load(Database *database, Sources sources, const LoadObserver *observer)
{
    WholeLoad whole = {{.arena = arena_child(database->graph->arena), .database = database}, sources};
    if (observer)
        whole.load.observer = *observer;
    Error error;
    bool loaded = arena_try(whole.load.arena, load_all, &whole, &error);
    arena_free(whole.load.arena);
    if (!loaded)
        fail_with(database->graph->arena, &error);
}

Strings sources_watched_paths(Arena *arena, Sources sources)
{
    Strings paths = {0};
    for (uint32_t i = 0; i < sources.count; i++) {
        const Source *source = &sources.at[i];
        if (source->kind == SOURCE_POSTGRES || is_standard_input(source->location))
            continue;
        if (!path_is_folder(source->location)) {
            vec_push(arena, &paths, source->location);
            continue;
        }
        FolderListing listing = folder_list(arena, source->location, forced_format(source), true);
        for (uint32_t j = 0; j < listing.folders.count; j++)
            vec_push(arena, &paths, listing.folders.at[j]);
        for (uint32_t j = 0; j < listing.files.count; j++)
            vec_push(arena, &paths, listing.files.at[j].path);
    }
    return paths;
}

double sources_refresh_period(Sources sources)
{
    double period = 0;
    for (uint32_t i = 0; i < sources.count; i++) {
        const Source *source = &sources.at[i];
        bool is_database = source->kind != SOURCE_PATH || file_is_sqlite(source->location);
        double own = source->refresh > 0 ? source->refresh : is_database ? DATABASE_REFRESH_SECONDS : 0;
        if (own > 0 && (period == 0 || own < period))
            period = own;
    }
    return period;
}
