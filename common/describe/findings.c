#include "describe/findings.h"

#include "base/sort.h"
#include "lang/spell.h"

void findings_add(Findings *findings, const char *site, const Outline *reply)
{
    Outline *outline = findings->outline;
    const uint32_t *places = outline_include(outline, reply);
    vec_extend(outline->arena, &findings->by_path, outline->paths.count);
    outline->truncated |= reply->truncated;
    for (uint32_t path = 0; path < reply->paths.count; path++) {
        const OutlinePath *found = &reply->paths.at[path];
        OutlinePath *total = &outline->paths.at[places[path]];
        total->count += found->count;
        total->kinds |= found->kinds;
        total->open |= found->open;
        total->wide |= found->wide;
        outline_offer_sample(outline, places[path], found->sample);
        for (uint32_t i = 0; i < found->names.count; i++)
            vec_push(outline->arena, &total->names, found->names.at[i]);
        if (site && (found->count || found->sample.kind != LABEL_EPSILON))
            vec_push(outline->arena, &findings->by_path.at[places[path]].sites, site);
    }
}

static int compare_steps(void *context, uint32_t a, uint32_t b)
{
    const Outline *outline = context;
    return label_compare(outline->paths.at[a].step, outline->paths.at[b].step);
}

void findings_close(Findings *findings)
{
    Outline *outline = findings->outline;
    vec_extend(outline->arena, &findings->by_path, outline->paths.count);
    for (uint32_t path = ROOT_PATH + 1; path < outline->paths.count; path++)
        if (outline->paths.at[path].count)
            vec_push(outline->arena, &findings->by_path.at[outline->paths.at[path].parent].children, path);
    for (uint32_t path = 0; path < outline->paths.count; path++) {
        Ids children = findings->by_path.at[path].children;
        sort_ids(outline->arena, children.at, children.count, compare_steps, outline);
    }
}

Ids findings_paths(const Findings *findings)
{
    Ids paths = {0};
    vec_push(findings->outline->arena, &paths, ROOT_PATH);
    for (uint32_t at = 0; at < paths.count; at++) {
        Ids children = findings->by_path.at[paths.at[at]].children;
        for (uint32_t i = 0; i < children.count && paths.count < MAX_OUTLINE_PATHS; i++)
            vec_push(findings->outline->arena, &paths, children.at[i]);
    }
    return paths;
}

static const char *spell_path(Arena *arena, const char *parent, Label step)
{
    Buffer path = {.arena = arena};
    buffer_add_string(&path, parent);
    buffer_add_string(&path, step.kind == LABEL_INDEX ? "[]" : step.kind == LABEL_EPSILON ? "._" : ".");
    if (step.kind != LABEL_INDEX && step.kind != LABEL_EPSILON)
        spell_step(&path, step);
    return buffer_text(&path).at;
}

static DescribedPath describe_path(Arena *arena, const char *spelt, const OutlinePath *path, StringList sites)
{
    static const char *const KINDS[] = {"null", "boolean", "number", "string", "array", "record", "link"};
    Buffer sample = {.arena = arena};
    spell_constant(&sample, path->sample);
    DescribedPath described = {spelt, path->depth, path->depth ? path->count : 1,
                               .sample = buffer_text(&sample).at};
    for (size_t bit = 0; bit < COUNT_OF(KINDS); bit++)
        if (path->kinds >> bit & 1)
            vec_push(arena, &described.kinds, KINDS[bit]);
    for (uint32_t i = 0; i < sites.count; i++)
        vec_push(arena, &described.sites, sites.at[i]);
    return described;
}

Description findings_describe(Arena *arena, const Findings *findings)
{
    const Outline *outline = findings->outline;
    Ids shown = findings_paths(findings), waiting = {0};
    const char **spelt = arena_array(outline->arena, const char *, outline->paths.count);
    spelt[ROOT_PATH] = "db";
    for (uint32_t i = 1; i < shown.count; i++) {
        const OutlinePath *path = &outline->paths.at[shown.at[i]];
        spelt[shown.at[i]] = spell_path(arena, spelt[path->parent], path->step);
    }

    Description description = {.truncated = outline->truncated};
    vec_push(outline->arena, &waiting, ROOT_PATH);
    while (waiting.count) {
        uint32_t at = vec_pop(&waiting);
        const OutlinePath *path = &outline->paths.at[at];
        const Finding *finding = &findings->by_path.at[at];
        description.truncated |= !spelt[at] || path->wide || ((path->kinds & HOLDS_LINK) && !path->open);
        if (!spelt[at])
            continue;
        if (at != ROOT_PATH || path->sample.kind != LABEL_EPSILON)
            vec_push(arena, &description.paths, describe_path(arena, spelt[at], path, finding->sites));
        for (uint32_t i = finding->children.count; i--;)
            vec_push(outline->arena, &waiting, finding->children.at[i]);
    }
    return description;
}
