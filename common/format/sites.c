/* Which sources there are: those of a command line, of a federation.yaml, or of the sites found in a folder.
 */
#include <unistd.h>

#include "format/file_format.h"
#include "format/path.h"
#include "format/source_settings.h"

static const char FEDERATION_FILE[] = "federation.yaml";

static SiteEntry entry_from_config(Arena *arena, const Config *entry, bool needs_sources)
{
    SiteEntry site = {.name = entry->key, .entry = entry};
    const Config *list = config_get(entry, "sources");
    if (entry->kind != CONFIG_MAP)
        config_fail(arena, entry, "a site needs `sources:`, with a list below it");
    for (uint32_t i = 0; i < entry->items.count; i++) {
        if (source_has_key(entry->items.at[i]->key))
            config_fail(arena, entry->items.at[i], "\"%s\" belongs to a source, in the list under `sources:`",
                        entry->items.at[i]->key);
        Nearest nearest = {.word = text_of(entry->items.at[i]->key)};
        nearest_offer(&nearest, text_of("sources"));
        if (!list && (nearest.best.at || (needs_sources && entry->items.count == 1)))
            config_fail_unknown(arena, entry->items.at[i], (const char *const[]){"sources", NULL});
    }
    if (!list && needs_sources)
        config_fail(arena, entry, "a site needs `sources:`, with a list below it");
    for (uint32_t i = 0; list && list->kind == CONFIG_LIST && i < list->items.count; i++)
        vec_push(arena, &site.sources, source_from_config(arena, list->items.at[i]));
    if (list && list->kind != CONFIG_LIST)
        vec_push(arena, &site.sources, source_from_config(arena, list));
    return site;
}

static SiteEntries configured_sites(Arena *arena, const char *path)
{
    const Config *top = config_read(arena, path), *map = config_get(top, "sites");
    config_check_keys(arena, top, (const char *const[]){"sites", NULL});
    if (!map || map->kind != CONFIG_MAP || !map->items.count)
        config_fail(arena, map ? map : top, "expected `sites:`, with a name and its sources for each site");
    SiteEntries sites = {0};
    for (uint32_t i = 0; i < map->items.count; i++)
        vec_push(arena, &sites, entry_from_config(arena, map->items.at[i], true));
    return sites;
}

/* Files that share a stem share a site. */
static void add_discovered(Arena *arena, SiteEntries *sites, const char *name, Source source)
{
    uint32_t i = 0;
    while (i < sites->count && strcmp(sites->at[i].name, name) != 0)
        i++;
    if (i == sites->count)
        vec_push(arena, sites, (SiteEntry){.name = name});
    vec_push(arena, &sites->at[i].sources, source);
}

static SiteEntries discovered_sites(Arena *arena, const char *folder, const LoadObserver *observer)
{
    FolderListing listing = folder_list(arena, folder, NULL, false);
    SiteEntries sites = {0};
    for (uint32_t i = 0; i < listing.files.count; i++) {
        const char *path = listing.files.at[i].path;
        add_discovered(arena, &sites, file_stem(arena, path), (Source){.location = path, .root = folder});
    }
    for (uint32_t i = 1; i < listing.folders.count; i++) {
        const char *path = listing.folders.at[i];
        add_discovered(arena, &sites, path_last(path), (Source){.location = path, .root = folder});
    }
    folder_report_skipped(arena, folder, listing.skipped, observer);
    if (!sites.count)
        fail(arena, ERROR_USAGE, "%s has no %s, data file or folder", folder, FEDERATION_FILE);
    return sites;
}

/* The federation.yaml that `path` is or holds, or NULL. */
static const char *federation_file(Arena *arena, const char *path)
{
    if (!path_is_folder(path))
        return strcmp(path_last(path), FEDERATION_FILE) == 0 ? path : NULL;
    const char *file = path_join(arena, path, FEDERATION_FILE);
    return access(file, F_OK) == 0 ? file : NULL;
}

SiteEntries sites_read(Arena *arena, const char *path, const LoadObserver *observer)
{
    const char *file = path_is_folder(path) ? federation_file(arena, path) : path;
    return file ? configured_sites(arena, file) : discovered_sites(arena, path, observer);
}

SiteEntry site_entry_read(Arena *arena, const char *path, const char *name)
{
    if (!name)
        return entry_from_config(arena, config_read(arena, path), false);
    SiteEntries sites = sites_read(arena, path, NULL);
    Nearest nearest = {.word = text_of(name)};
    for (uint32_t i = 0; i < sites.count; i++) {
        if (strcmp(sites.at[i].name, name) == 0)
            return sites.at[i];
        nearest_offer(&nearest, text_of(sites.at[i].name));
    }
    Error error;
    error_set(&error, ERROR_USAGE, "%s has no site \"%s\"", path, name);
    if (nearest.best.at)
        error_hint(&error, "did you mean \"%.*s\"?", TEXT_ARG(nearest.best));
    fail_with(arena, &error);
}

/* The deepest folder that holds all the sources that have no root yet. */
static const char *common_root(Arena *arena, Sources sources, SourceScope scope)
{
    const char *root = NULL;
    for (uint32_t i = 0; i < sources.count; i++) {
        const Source *source = &sources.at[i];
        if (source->root || source->kind == SOURCE_POSTGRES || strcmp(source->location, "-") == 0)
            continue;
        const char *path = path_absolute(arena, source->location);
        if (scope == SOURCES_OF_FEDERATION && sources.count == 1 && path_is_folder(path))
            return path;
        root = root ? root : path_parent(arena, path);
        while (strncmp(path_relative(arena, root, path_parent(arena, path)), "../", 3) == 0)
            root = path_parent(arena, root);
    }
    return root ? root : ".";
}

static void add_operand(Arena *arena, Sources *sources, const char *operand, SourceScope scope)
{
    const char *file = scope == SOURCES_OF_FEDERATION ? federation_file(arena, operand) : NULL;
    SiteEntries sites = file ? configured_sites(arena, file) : (SiteEntries){0};
    for (uint32_t i = 0; i < sites.count; i++)
        for (uint32_t j = 0; j < sites.at[i].sources.count; j++)
            vec_push(arena, sources, sites.at[i].sources.at[j]);
    if (!file)
        vec_push(arena, sources, source_from_operand(operand));
}

Sources sources_from_operands(Arena *arena, const char *const *operands, size_t count, SourceFlags flags,
                              SourceScope scope)
{
    Sources sources = {0};
    for (size_t i = 0; i < count; i++)
        add_operand(arena, &sources, operands[i], scope);
    for (uint32_t i = 0; i < flags.count; i++) {
        bool postgres = strcmp(flags.at[i].name, "postgres") == 0;
        if (postgres || strcmp(flags.at[i].name, "sqlite") == 0)
            vec_push(
                arena, &sources,
                (Source){.kind = postgres ? SOURCE_POSTGRES : SOURCE_SQLITE, .location = flags.at[i].value});
    }
    const char *root = common_root(arena, sources, scope);
    for (uint32_t i = 0; i < sources.count; i++)
        sources.at[i].root = sources.at[i].root ? sources.at[i].root : root;
    sources_apply_flags(arena, &sources, flags);
    return sources;
}
