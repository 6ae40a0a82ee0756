/* Where data comes from: described by a command line or a configuration file, then loaded into a database. */
#pragma once

#include "base/options.h"
#include "format/config.h"
#include "graph/database.h"

typedef enum {
    SOURCE_PATH, /* a file, a folder, or "-" for standard input */
    SOURCE_POSTGRES,
    SOURCE_SQLITE
} SourceKind;

/* `--id` or `--ref`. */
typedef struct {
    bool is_ref;
    const char *field, *template;
    const Config *written_at; /* NULL on a command line */
} LinkRule;

typedef VEC(const char *) Strings;

/* Text that is not given is NULL. */
typedef struct {
    SourceKind kind;
    const char *location; /* a path, or a connection string, which may hold a password */
    const char *root;     /* the folder from which files are named for `$ref`s, pages and blank nodes */
    const char *as, *format, *encoding;
    const char *base_url; /* the address of a folder of HTML or RDF */
    VEC(const LinkRule *) rules;
    bool follow_refs;
    Strings tables;
    double refresh;          /* seconds; 0 for the default */
    char delimiter, decimal; /* of CSV; 0 to detect */
    int header_line;         /* of CSV, from 1; 0 to detect, or NO_HEADER */
} Source;

enum { NO_HEADER = -1 };

typedef VEC(Source) Sources;

/* One source flag as the command line gave it, such as {"id", "name=user/{}"} or {"follow-refs", NULL}. */
typedef struct {
    const char *name, *value;
} SourceFlag;

typedef VEC(SourceFlag) SourceFlags;

/* The source flags, for a command's table, and those of them that a line has. */
extern const OptionGroup SOURCE_OPTIONS;
SourceFlags source_flags(const CommandLine *line);

/* Whether the sources are one site's or everything. A lone folder is then a site, or holds the sites. */
typedef enum { SOURCES_OF_SITE, SOURCES_OF_FEDERATION } SourceScope;

/* The sources that the operands and `--postgres` and `--sqlite` name, with the other flags applied to each.
 * For a federation, a federation.yaml, or a folder that holds one, stands for the sources of all its sites.
 */
Sources sources_from_operands(Arena *arena, const char *const *operands, size_t count, SourceFlags flags,
                              SourceScope scope);

/* Applies flags to sources that came from a configuration file. */
void sources_apply_flags(Arena *arena, Sources *sources, SourceFlags flags);

/* Either callback may be NULL, and so may the observer. */
typedef struct {
    void (*warn)(void *context, const Error *warning); /* has a message, and often a place and a hint */
    void (*progress)(void *context, const char *name, uint64_t done, uint64_t total); /* total 0: unknown */
    void *context;
} LoadObserver;

/* Adds the sources to the database. The caller calls database_finish(). */
void sources_load(Database *database, Sources sources, const LoadObserver *observer);

/* The files and folders, at any depth, whose change calls for a reload. Ask again after each load. */
Strings sources_watched_paths(Arena *arena, Sources sources);

/* Seconds between reloads on a timer, or 0 for none. */
double sources_refresh_period(Sources sources);

/* What to call the source in a message: never a password. */
const char *source_title(Arena *arena, const Source *source);

typedef struct {
    const char *name;
    Sources sources;
    const Config *entry; /* may hold the agent's own options; NULL for a site that was discovered */
} SiteEntry;

typedef VEC(SiteEntry) SiteEntries;

/* The sites of a federation.yaml, or of a folder: those of its federation.yaml, or else one for each data
 * file and folder in it. Fails if there are none. */
SiteEntries sites_read(Arena *arena, const char *path, const LoadObserver *observer);

/* An agent's `--config PATH [--site NAME]`. With a name, PATH is what sites_read() takes, which is how
 * `unql up` hands a site to its agent; with NULL it is a file that holds one entry. The entry's keys other
 * than `sources` are the caller's to check, with config_check_keys(). */
SiteEntry site_entry_read(Arena *arena, const char *path, const char *name);
