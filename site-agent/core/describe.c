/* One round of `describe`. The site keeps nothing between rounds, and surveys its newest data. */
#include "describe/survey.h"
#include "proto/codec/outline.h"
#include "site-agent/core/site_state.h"

typedef struct {
    const Generation *generation;
    const Wire__Describe *request;
    Wire__Reply *reply;
} Describing;

static void survey_generation(Arena *arena, void *context)
{
    const Describing *describing = context;
    const Generation *generation = describing->generation;
    if (describing->request->numbering != generation->numbering)
        fail(arena, ERROR_STALE, "its links are out of date");
    const Outline *found =
        survey_fragment(arena, (Snapshot){generation->fragment, generation->version.update},
                        &generation->boundary, outline_decode(arena, describing->request->guide));
    describing->reply->outline = outline_encode(arena, found, outline_names(arena, found));
}

void site_describe(Arena *arena, Site *site, const Wire__Describe *request, Wire__Reply *reply)
{
    Generation *generation = site_generation(arena, site);
    shared_read(arena, &generation->shared, survey_generation, &(Describing){generation, request, reply});
}
