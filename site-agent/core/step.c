/* Runs one round of a query: summarise, or collect. */
#include "proto/codec/query.h"
#include "site-agent/core/session.h"
#include "split/walk/summarise.h"

typedef struct {
    Site *site;
    Session *session;
    const Wire__Step *step;
    Arena *scratch; /* a child of the session's, so that the round counts against the query's budget */
    Wire__StepReply reply;
    Text packed;
} Stepping;

static void check_version(Arena *arena, const Generation *generation, SiteVersion wanted)
{
    if (wanted.generation != generation->version.generation || wanted.update > generation->version.update)
        fail(arena, ERROR_STALE, "its data changed since it was linked");
}

static void open_machine(Arena *arena, Session *session, const Wire__Open *open)
{
    Generation *generation = session->generation;
    SiteVersion version = version_decode(open->version);
    check_version(arena, generation, version);
    if (open->numbering != generation->numbering || open->epoch > generation->epoch)
        fail(arena, ERROR_STALE, "its links are out of date");
    session->renumberings = generation->renumberings;
    session->machine = machine_new(session->arena, program_decode(session->arena, open->program),
                                   (Snapshot){generation->fragment, version.update}, &generation->boundary,
                                   &generation->shared);
}

static Wire__Summary *summarise_into(Arena *arena, Guards *guards, SummaryScope scope)
{
    Summary summary = summarise(arena, guards, &scope);
    return summary_encode(arena, &summary);
}

static void run_summarise(Stepping *stepping, SiteStarts starts, KeyList ports)
{
    Session *session = stepping->session;
    Arena *arena = stepping->scratch;
    const Wire__Summarise *asked = stepping->step->summarise;
    message_require(arena, asked->n_portable == session->machine->program->states.count, "list of states");
    bool *portable = arena_array(arena, bool, asked->n_portable);
    for (size_t i = 0; i < asked->n_portable; i++)
        portable[i] = asked->portable[i];

    /* What the first of two rounds learns of the guards serves the second. */
    bool for_collecting = !session->guards && asked->inputs != WIRE__SUMMARISE__INPUTS__LISTED;
    Guards *guards = guards_new(for_collecting ? session->arena : arena, session->machine);
    if (for_collecting)
        session->guards = guards;
    if (asked->inputs == WIRE__SUMMARISE__INPUTS__APART)
        stepping->reply.input_summary =
            summarise_into(arena, guards, (SummaryScope){.portable = portable, .all_inputs = true});
    stepping->reply.summary =
        summarise_into(arena, guards,
                       (SummaryScope){portable, starts, asked->inputs == WIRE__SUMMARISE__INPUTS__MERGED,
                                      ports, asked->traced});
}

static void run_collect(Stepping *stepping, SiteStarts starts, KeyList ports)
{
    Session *session = stepping->session;
    Arena *arena = stepping->scratch;
    const Wire__Collect *asked = stepping->step->collect;
    if (!session->collector) {
        if (!session->guards)
            session->guards = guards_new(session->arena, session->machine);
        guards_settle(session->guards, ports_decode(arena, wire_get(KeyList, asked, truths)));
        session->collector = collector_new(session->arena, session->guards);
    }
    SiteVersion later = version_decode(asked->catch_up);
    if (asked->catch_up) {
        check_version(arena, session->generation, later);
        message_require(arena, later.update >= session->machine->snapshot.version, "version");
    }
    Piece piece =
        collect(arena, session->collector,
                &(CollectScope){starts, ports, asked->report_passed, asked->catch_up != NULL, later.update});
    stepping->reply.piece = piece_encode(arena, &piece);
}

static void run_round(Arena *arena, void *context)
{
    Stepping *stepping = context;
    Session *session = stepping->session;
    const Wire__Step *step = stepping->step;
    if (step->open)
        open_machine(arena, session, step->open);
    SiteStarts starts = starts_decode(stepping->scratch, step);
    KeyList ports = ports_decode(stepping->scratch, wire_get(KeyList, step, ports));
    uint64_t pairs_before = session->machine->pairs;
    if (step->round_case == WIRE__STEP__ROUND_SUMMARISE)
        run_summarise(stepping, starts, ports);
    else
        run_collect(stepping, starts, ports);
    if (session->renumberings != session->generation->renumberings)
        fail(arena, ERROR_STALE, "it was linked anew during the query");
    stepping->reply.pairs = session->machine->pairs - pairs_before;
}

static void run_in_session(Arena *arena, void *context)
{
    Stepping *stepping = context;
    Session *session = stepping->session;
    if (stepping->step->open)
        session->generation = site_generation(session->arena, stepping->site);
    stepping->scratch = arena_child(session->arena);
    shared_read(session->arena, &session->generation->shared, run_round, stepping);
    Wire__Reply reply = WIRE__REPLY__INIT;
    reply.protocol = SITE_PROTOCOL;
    reply.step = &stepping->reply;
    stepping->packed = message_pack(arena, &reply);
    arena_free(stepping->scratch);
}

static void borrow_session(Arena *arena, void *context)
{
    arena_borrow(arena, ((Stepping *)context)->session->arena, run_in_session, context);
}

Text site_run_step(Arena *arena, Site *site, const Wire__Step *step)
{
    message_require(arena, step->session && step->round_case != WIRE__STEP__ROUND__NOT_SET, "step");
    Session *session = step->open ? session_begin(arena, site, step->session, step->open->seconds)
                                  : session_resume(arena, site, step->session, step->sequence);
    Stepping stepping = {.site = site, .session = session, .step = step, .reply = WIRE__STEP_REPLY__INIT};
    Error error;
    bool done = arena_try(arena, borrow_session, &stepping, &error);
    session_end(site, session,
                done && !(step->round_case == WIRE__STEP__ROUND_COLLECT && step->collect->last));
    if (!done)
        fail_with(arena, &error);
    return stepping.packed;
}
