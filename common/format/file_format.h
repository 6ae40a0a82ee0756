/* The formats of files, how to tell them apart, and the data files of a folder. */
#pragma once

#include "format/read/reader.h"

typedef struct {
    const char *name;
    const char *extensions;         /* each between spaces */
    NodeId (*read)(Reader *reader); /* NULL for SQLite, which is no text */
    bool joins_root;                /* else it sits under its stem */
    bool has_refs;                  /* `$ref` is a link in it */
    bool declares_encoding;
    bool may_be_legacy; /* it is Windows-1252 when it is not UTF-8 */
} FileFormat;

/* The format with that name or extension, or NULL. */
const FileFormat *file_format_named(const char *name);

/* The format that the file's extension names, or NULL. A .txt or .db file has one only if it looks the part.
 */
const FileFormat *file_format_of(Arena *arena, const char *path);

bool file_is_sqlite(const char *path);

/* The likeliest format of text that has no name. */
const FileFormat *file_format_guess(Arena *arena, Text text);

/* The file's name without its extension, and without .gz or .zst. */
const char *file_stem(Arena *arena, const char *path);

typedef struct {
    const char *path;
    const FileFormat *format;
} DataFile;

/* In a fixed order. Hidden files and folders are in none of the lists. */
typedef struct {
    VEC(DataFile) files;
    Strings folders; /* the folder itself, and those below it */
    Strings skipped;
} FolderListing;

/* Lists a folder at any depth, or only its own entries. `format` may be NULL, or overrides the extensions. */
FolderListing folder_list(Arena *arena, const char *folder, const FileFormat *format, bool deep);

/* Tells the observer which files of the folder were skipped, if any. */
void folder_report_skipped(Arena *arena, const char *folder, Strings skipped, const LoadObserver *observer);
