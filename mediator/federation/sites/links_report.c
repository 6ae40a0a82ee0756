/* Who links to whom, and which names dangle or are shared. */
#include <stdlib.h>

#include "mediator/federation/roster.h"

enum { MAX_REPORTED_NAMES = 100000 };

typedef struct {
    NameReports *list;
    uint32_t place;
} Unspelt;

/* The names that one site will be asked to spell. */
typedef struct {
    Buffer hashes;
    VEC(Unspelt) names;
} Question;

typedef struct {
    const Directory *directory;
    const Roster *roster;
    uint32_t max_names;
    Links links;
    uint64_t *counts; /* by the slots of the two sites */
    Question *questions;
} Survey;

static void report_name(Arena *arena, Survey *survey, const DirectoryName *name, NameReports *list,
                        bool definers_only)
{
    if (list->count >= survey->max_names)
        return;
    NameReport report = {.name = text_of("")};
    Question *question = NULL;
    for (uint32_t at = name->first_use; at != NO_ID; at = survey->directory->uses.at[at].next) {
        Use use = survey->directory->uses.at[at];
        const RosterSite *site = survey->roster->by_slot[use.slot];
        if (site && (!definers_only || (use.flags & USE_DEFINES)))
            vec_push(arena, &report.sites, site->peer.name);
        if (site && !site->away)
            question = &survey->questions[use.slot];
    }
    if (question) {
        question->hashes.arena = arena;
        name_hash_write(&question->hashes, name->hash);
        vec_push(arena, &question->names, (Unspelt){list, list->count});
    }
    vec_push(arena, list, report);
}

static void survey_names(Arena *arena, void *context)
{
    Survey *survey = context;
    const Use *uses = survey->directory->uses.at;
    for (uint32_t i = 0; i < survey->directory->names.count; i++) {
        const DirectoryName *name = &survey->directory->names.at[i];
        if (name_hash_equal(name->hash, root_hash()))
            continue;
        uint32_t definers = 0;
        for (uint32_t to = name->first_use; to != NO_ID; to = uses[to].next) {
            definers += uses[to].flags & USE_DEFINES;
            for (uint32_t from = name->first_use; (uses[to].flags & USE_DEFINES) && from != NO_ID;
                 from = uses[from].next)
                survey->counts[uses[from].slot * MAX_SITES + uses[to].slot] +=
                    from != to && uses[from].arrival;
        }
        if (definers == 0 && name->first_use != NO_ID) {
            survey->links.dangling_count++;
            report_name(arena, survey, name, &survey->links.dangling, false);
        } else if (definers > 1) {
            survey->links.shared_count++;
            report_name(arena, survey, name, &survey->links.shared, true);
        }
    }
}

static void spell_names(Arena *arena, Federation *federation, const Survey *survey)
{
    Round round = {.kind = "spell"};
    for (uint32_t slot = 0; slot < MAX_SITES; slot++) {
        if (!survey->questions[slot].names.count)
            continue;
        Wire__Request *request = asks_add(arena, &round.asks, &survey->roster->by_slot[slot]->peer);
        request->body_case = WIRE__REQUEST__BODY_SPELL;
        request->spell = message_new(arena, &wire__spell__descriptor);
        request->spell->hashes = wire_bytes(buffer_text(&survey->questions[slot].hashes));
    }
    round_run(arena, federation, &round);
    for (uint32_t i = 0; i < round.asks.count; i++) {
        const Ask *ask = &round.asks.at[i];
        const Question *question = &survey->questions[ask->peer->slot];
        for (uint32_t j = 0; ask->reply && j < question->names.count && j < ask->reply->n_spellings; j++)
            question->names.at[j].list->at[question->names.at[j].place].name =
                wire_text(ask->reply->spellings[j]);
    }
}

static int compare_strings(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static int compare_reports(const void *a, const void *b)
{
    return text_compare(((const NameReport *)a)->name, ((const NameReport *)b)->name);
}

static int compare_links(const void *a, const void *b)
{
    const SiteLink *x = a, *y = b;
    int order = strcmp(x->from, y->from);
    return order ? order : strcmp(x->to, y->to);
}

static void sort_items(void *items, size_t count, size_t size, int (*compare)(const void *, const void *))
{
    if (count > 1)
        qsort(items, count, size, compare);
}

static void sort_reports(NameReports reports)
{
    sort_items(reports.at, reports.count, sizeof *reports.at, compare_reports);
    for (uint32_t i = 0; i < reports.count; i++)
        sort_items(reports.at[i].sites.at, reports.at[i].sites.count, sizeof(const char *), compare_strings);
}

Links federation_links(Arena *arena, Federation *federation, uint32_t max_names)
{
    Survey survey = {.directory = &federation->directory,
                     .roster = roster_take(arena, federation),
                     .max_names = max_names < MAX_REPORTED_NAMES / 2 ? max_names : MAX_REPORTED_NAMES / 2,
                     .counts = arena_array(arena, uint64_t, (size_t)MAX_SITES * MAX_SITES),
                     .questions = arena_array(arena, Question, MAX_SITES)};
    shared_read(arena, &federation->shared_directory, survey_names, &survey);
    spell_names(arena, federation, &survey);
    for (uint32_t i = 0; i < survey.roster->sites.count; i++) {
        for (uint32_t j = 0; j < survey.roster->sites.count; j++) {
            const Peer *from = &survey.roster->sites.at[i].peer, *to = &survey.roster->sites.at[j].peer;
            uint64_t names = survey.counts[from->slot * MAX_SITES + to->slot];
            if (names)
                vec_push(arena, &survey.links.links, (SiteLink){from->name, to->name, names});
        }
    }
    sort_items(survey.links.links.at, survey.links.links.count, sizeof(SiteLink), compare_links);
    sort_reports(survey.links.dangling);
    sort_reports(survey.links.shared);
    return survey.links;
}
