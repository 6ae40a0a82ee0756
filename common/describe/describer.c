#include "describe/describer.h"

#include "describe/findings.h"
#include "describe/survey.h"

struct Describer {
    Arena *arena;
    Outline *guide;
    Ids opened_in; /* by the guide's path: the round, from 1 */
    IdMap starts;  /* the pairs of a path and a name that the guide has */
    uint32_t round;
    Findings findings;
};

static void start_round(Describer *describer)
{
    if (describer->findings.outline)
        arena_free(describer->findings.outline->arena);
    describer->findings = (Findings){.outline = outline_new(arena_child(describer->arena))};
    describer->round++;
}

Describer *describer_new(Arena *arena)
{
    Describer *describer = arena_struct(arena, Describer);
    describer->arena = arena;
    describer->guide = outline_new(arena);
    start_round(describer);
    return describer;
}

const Outline *describer_guide(const Describer *describer)
{
    return describer->guide;
}

void describer_add(Describer *describer, const char *site, const Outline *reply)
{
    findings_add(&describer->findings, site, reply);
}

/* The guide's path for one that was found, added if need be. */
static uint32_t guide_path(Describer *describer, uint32_t found)
{
    const OutlinePath *paths = describer->findings.outline->paths.at;
    Label steps[MAX_OUTLINE_DEPTH];
    uint32_t count = 0, path = ROOT_PATH;
    for (; found != ROOT_PATH && count < MAX_OUTLINE_DEPTH; found = paths[found].parent)
        steps[count++] = paths[found].step;
    while (count)
        path = outline_extend(describer->guide, path, steps[--count]);
    vec_extend(describer->arena, &describer->opened_in, describer->guide->paths.count);
    return path;
}

static bool add_starts(Describer *describer, uint32_t found)
{
    Ids names = describer->findings.outline->paths.at[found].names;
    uint32_t path = names.count ? guide_path(describer, found) : NO_ID,
             before = describer->starts.entries.count;
    for (uint32_t i = 0; i < names.count; i++)
        if (id_map_add(describer->arena, &describer->starts, pair_key(path, names.at[i])))
            vec_push(describer->arena, &describer->guide->paths.at[path].names, names.at[i]);
    return describer->starts.entries.count > before;
}

/* Keys that one site takes together, or that are too many in all, must be taken together everywhere. */
static bool widen(Describer *describer, uint32_t found)
{
    const Outline *outline = describer->findings.outline;
    Ids children = describer->findings.by_path.at[found].children;
    uint32_t keys = 0;
    for (uint32_t i = 0; i < children.count; i++) {
        LabelKind kind = outline->paths.at[children.at[i]].step.kind;
        keys += kind != LABEL_INDEX && kind != LABEL_EPSILON;
    }
    if (keys <= (outline->paths.at[found].wide ? 0 : MAX_OUTLINE_KEYS))
        return false;
    uint32_t path = guide_path(describer, found);
    bool was_wide = describer->guide->paths.at[path].wide;
    describer->guide->paths.at[path].wide = true;
    return !was_wide;
}

static bool has_all_steps_of(const Findings *findings, uint32_t path, uint32_t other)
{
    Ids children = findings->by_path.at[other].children;
    for (uint32_t i = 0; i < children.count; i++)
        if (outline_find(findings->outline, path, findings->outline->paths.at[children.at[i]].step) == NO_ID)
            return false;
    return true;
}

typedef struct {
    uint32_t path, round;
} Opened;

typedef VEC(Opened) OpenedPaths;

/* Whether a record has no key but those of one that was opened earlier. An array has no kind of its own. */
static bool is_familiar(const Findings *findings, OpenedPaths opened, Opened record)
{
    if (!(findings->outline->paths.at[record.path].kinds & HOLDS_RECORD))
        return false;
    for (uint32_t i = 0; i < opened.count; i++)
        if (opened.at[i].round < record.round && has_all_steps_of(findings, opened.at[i].path, record.path))
            return true;
    return false;
}

static OpenedPaths opened_paths(Describer *describer, Ids paths)
{
    const Outline *outline = describer->findings.outline;
    OpenedPaths opened = {0};
    for (uint32_t i = 1; i < paths.count; i++)
        if (outline->paths.at[paths.at[i]].open) {
            uint32_t path = guide_path(describer, paths.at[i]);
            vec_push(outline->arena, &opened, (Opened){paths.at[i], describer->opened_in.at[path]});
        }
    return opened;
}

static bool open_links(Describer *describer, Ids paths)
{
    const Outline *outline = describer->findings.outline;
    OpenedPaths opened = opened_paths(describer, paths);
    bool *familiar = arena_array(outline->arena, bool, outline->paths.count), changed = false;
    for (uint32_t i = 0; i < opened.count; i++)
        familiar[opened.at[i].path] = is_familiar(&describer->findings, opened, opened.at[i]);
    for (uint32_t i = 1; i < paths.count; i++) {
        const OutlinePath *found = &outline->paths.at[paths.at[i]];
        familiar[paths.at[i]] |= familiar[found->parent];
        if (familiar[paths.at[i]] || found->open || !(found->kinds & HOLDS_LINK))
            continue;
        uint32_t path = guide_path(describer, paths.at[i]);
        describer->guide->paths.at[path].open = changed = true;
        describer->opened_in.at[path] = describer->round;
    }
    return changed;
}

bool describer_next_round(Describer *describer)
{
    findings_close(&describer->findings);
    Ids paths = findings_paths(&describer->findings);
    bool changed = false;
    for (uint32_t i = 0; i < paths.count; i++) {
        changed |= add_starts(describer, paths.at[i]);
        changed |= widen(describer, paths.at[i]);
    }
    if (!changed && !open_links(describer, paths))
        return false;
    if (describer->round == MAX_DESCRIBE_ROUNDS) {
        describer->findings.outline->truncated = true;
        return false;
    }
    start_round(describer);
    return true;
}

Description describer_finish(Describer *describer)
{
    return findings_describe(describer->arena, &describer->findings);
}

Description describe_database(Arena *arena, Database *database)
{
    Arena *scratch = arena_child(arena);
    Snapshot snapshot = {fragment_open(scratch, fragment_pack(scratch, database)), 0};
    Describer *describer = describer_new(arena);
    do
        describer_add(describer, NULL, survey_fragment(scratch, snapshot, NULL, describer_guide(describer)));
    while (describer_next_round(describer));
    arena_free(scratch);
    return describer_finish(describer);
}
