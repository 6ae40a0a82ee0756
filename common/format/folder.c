#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

#include "format/file_format.h"
#include "format/path.h"

enum { SKIPPED_SHOWN = 20 };

static int compare_strings(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void close_folder(void *folder)
{
    closedir(folder);
}

static Strings visible_entries(Arena *arena, const char *folder)
{
    Arena *scratch = arena_child(arena);
    DIR *stream = opendir(folder);
    if (!stream)
        fail(arena, ERROR_DATA, "cannot open the folder %s: %s", folder, strerror(errno));
    arena_defer(scratch, close_folder, stream);
    Strings paths = {0};
    for (const struct dirent *entry; (entry = readdir(stream));)
        if (entry->d_name[0] != '.')
            vec_push(arena, &paths, path_join(arena, folder, text_copy(arena, text_of(entry->d_name)).at));
    arena_free(scratch);
    if (paths.count)
        qsort(paths.at, paths.count, sizeof *paths.at, compare_strings);
    return paths;
}

static const FileFormat *format_in_folder(Arena *arena, const char *path, const FileFormat *forced)
{
    const char *name = path_last(path), *extension = strrchr(name, '.');
    if (strncmp(name, "~$", 2) == 0) /* a spreadsheet's lock */
        return NULL;
    /* The notes that lie beside a feed's .txt tables are no table, whatever the flag says. */
    bool may_be_notes = forced == file_format_named("csv") && extension && strcasecmp(extension, ".txt") == 0;
    return forced && !may_be_notes ? forced : file_format_of(arena, path);
}

/* False when a symbolic link leads to a folder a second time. */
static bool first_visit(Arena *arena, IdMap *visited, const struct stat *status)
{
    return id_map_add(arena, visited, hash_mix(status->st_dev, status->st_ino));
}

FolderListing folder_list(Arena *arena, const char *folder, const FileFormat *format, bool deep)
{
    FolderListing listing = {0};
    IdMap visited = {0};
    struct stat status;
    if (stat(folder, &status) == 0)
        first_visit(arena, &visited, &status);
    vec_push(arena, &listing.folders, folder);
    for (uint32_t next = 0; next < (deep ? listing.folders.count : 1); next++) {
        Strings paths = visible_entries(arena, listing.folders.at[next]);
        for (uint32_t i = 0; i < paths.count; i++) {
            const char *path = paths.at[i];
            bool exists = stat(path, &status) == 0;
            const FileFormat *found =
                exists && S_ISREG(status.st_mode) ? format_in_folder(arena, path, format) : NULL;
            if (found)
                vec_push(arena, &listing.files, (DataFile){path, found});
            else if (exists && S_ISDIR(status.st_mode) && first_visit(arena, &visited, &status))
                vec_push(arena, &listing.folders, path);
            else
                vec_push(arena, &listing.skipped, path);
        }
    }
    return listing;
}

void folder_report_skipped(Arena *arena, const char *folder, Strings skipped, const LoadObserver *observer)
{
    if (!skipped.count || !observer || !observer->warn)
        return;
    const char *root = path_absolute(arena, folder);
    Buffer names = {.arena = arena};
    uint32_t shown = 0;
    for (; shown < skipped.count && shown < SKIPPED_SHOWN && names.size < 300; shown++)
        buffer_format(&names, "%s%s", shown ? ", " : "",
                      path_relative(arena, root, path_absolute(arena, skipped.at[shown])));
    if (shown < skipped.count)
        buffer_format(&names, " and %u more", skipped.count - shown);
    Error warning;
    error_set(&warning, ERROR_DATA, "skipped what is in no known format: %s", buffer_text(&names).at);
    snprintf(warning.file, sizeof warning.file, "%s", folder);
    observer->warn(observer->context, &warning);
}
