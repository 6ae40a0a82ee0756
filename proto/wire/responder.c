#include "proto/wire/responder.h"

#include <pthread.h>

#include "base/clock.h"
#include "base/vec.h"

typedef VEC(Frame) Frames;

/* A message of several pages on its way in or out. */
typedef struct {
    Arena *arena; /* NULL when there is none */
    Text request;
    Frames reply; /* still to be sealed */
    uint32_t next_page;
} Transfer;

/* nanomsg never tells when a connection closes, so a session stays until its place is needed. */
typedef struct {
    uint32_t connection;
    double used_at;
    Seal seal;
    Transfer transfer;
} Session;

struct Responder {
    ResponderOptions options;
    uint8_t key[SITE_KEY_BYTES];
    Compressor *compressor;

    pthread_mutex_t lock;
    Session *sessions;
    size_t session_count;
    double complained_at[REFUSED_FRAME + 1];
};

static void drop_transfer(Session *session)
{
    arena_free(session->transfer.arena);
    session->transfer = (Transfer){0};
}

static void responder_free(void *resource)
{
    Responder *responder = resource;
    for (size_t i = 0; i < responder->session_count; i++)
        drop_transfer(&responder->sessions[i]);
    pthread_mutex_destroy(&responder->lock);
}

Responder *responder_new(Arena *arena, const ResponderOptions *options)
{
    frames_prepare(arena);
    Responder *responder = arena_struct(arena, Responder);
    responder->options = *options;
    memcpy(responder->key, options->key, sizeof responder->key);
    responder->compressor = compressor_new(arena);
    responder->sessions = arena_alloc(arena, MAX_WIRE_SESSIONS * sizeof(Session));
    pthread_mutex_init(&responder->lock, NULL);
    arena_defer(arena, responder_free, responder);
    return responder;
}

static Session *find_session(Responder *responder, uint32_t connection)
{
    for (size_t i = 0; i < responder->session_count; i++)
        if (responder->sessions[i].connection == connection)
            return &responder->sessions[i];
    return NULL;
}

static Session *start_session(Responder *responder, uint32_t connection)
{
    Session *session = find_session(responder, connection);
    if (!session && responder->session_count == MAX_WIRE_SESSIONS) {
        session = responder->sessions;
        for (size_t i = 1; i < MAX_WIRE_SESSIONS; i++)
            if (responder->sessions[i].used_at < session->used_at)
                session = &responder->sessions[i];
    }
    if (session)
        drop_transfer(session);
    else
        session = &responder->sessions[responder->session_count++];
    *session = (Session){.connection = connection, .used_at = clock_now()};
    return session;
}

static void send_sealed(Responder *responder, Route route, const Seal *seal, Frame frame)
{
    frame_seal(frame, seal, TO_MEDIATOR);
    responder->options.send(responder->options.context, route, frame);
}

static void send_failure(Responder *responder, Route route, const Seal *seal, const Error *error)
{
    SmallFrame room;
    send_sealed(responder, route, seal, frame_failure(&room, error));
}

/* Anyone can cause a refusal, so each kind is logged at most once in a while. */
static void refuse(Responder *responder, Route route, Refusal refusal)
{
    enum { QUIET_SECONDS = 10 };
    static const char *const CAUSES[] = {
        [REFUSED_VERSION] = "of another version of the wire",
        [REFUSED_KEY] = "that is not sealed under this site's key",
        [REFUSED_NO_SESSION] = "from a connection that has not greeted, such as a replay",
        [REFUSED_FRAME] = "that was damaged or replayed",
    };
    double now = clock_now(), *last = &responder->complained_at[refusal];
    if (*last == 0 || now - *last > QUIET_SECONDS) {
        *last = now;
        log_write(responder->options.log, LOG_WARNING, "refused a frame %s", CAUSES[refusal]);
    }
    SmallFrame room;
    responder->options.send(responder->options.context, route, frame_refusal(&room, refusal));
}

static void receive_hello(Responder *responder, Route route, Frame frame)
{
    GreetingRandom theirs;
    if (!frame_open_hello(frame, responder->key, &theirs)) {
        refuse(responder, route, REFUSED_KEY);
        return;
    }
    SmallFrame room;
    Session *session = start_session(responder, route.connection);
    responder->options.send(responder->options.context, route,
                            frame_welcome(&room, responder->key, &theirs, &session->seal));
}

static void receive_next(Responder *responder, Session *session, Route route)
{
    Transfer *transfer = &session->transfer;
    if (transfer->next_page == transfer->reply.count) {
        Error error;
        error_set(&error, ERROR_INTERNAL, "the agent has no further page to send");
        send_failure(responder, route, &session->seal, &error);
        return;
    }
    send_sealed(responder, route, &session->seal, transfer->reply.at[transfer->next_page++]);
    if (transfer->next_page == transfer->reply.count)
        drop_transfer(session);
}

typedef struct {
    Compressor *compressor;
    Frame page;
    Text *message;
} PageToAppend;

static void append_page(Arena *arena, void *context)
{
    const PageToAppend *append = context;
    Error error;
    if (!frame_append_page(arena, append->compressor, append->page, append->message, &error))
        fail_with(arena, &error);
}

static bool receive_page(Responder *responder, Session *session, Route route, Frame page, Incoming *incoming)
{
    Transfer *transfer = &session->transfer;
    if (transfer->reply.count)
        drop_transfer(session);
    if (!transfer->arena)
        transfer->arena = arena_new(0);

    Error error;
    PageToAppend append = {responder->compressor, page, &transfer->request};
    if (!transfer->arena || !arena_try(transfer->arena, append_page, &append, &error)) {
        if (!transfer->arena)
            error_set(&error, ERROR_LIMIT, "out of memory");
        drop_transfer(session);
        send_failure(responder, route, &session->seal, &error);
        return false;
    }
    if (frame_has(page, FRAME_MORE)) {
        SmallFrame room;
        send_sealed(responder, route, &session->seal, frame_next(&room));
        return false;
    }
    *incoming =
        (Incoming){transfer->arena, transfer->request, frame_has(page, FRAME_URGENT), route, session->seal};
    *transfer = (Transfer){0};
    return true;
}

static bool receive_sealed(Responder *responder, Route route, Frame frame, Incoming *incoming)
{
    Session *session = find_session(responder, route.connection);
    if (!session) {
        refuse(responder, route, REFUSED_NO_SESSION);
        return false;
    }
    Seal expected = session->seal;
    expected.number++;
    FrameKind kind = frame_kind(frame);
    if ((kind != FRAME_PAGE && kind != FRAME_NEXT) || !frame_open(frame, &expected, TO_AGENT)) {
        refuse(responder, route, REFUSED_FRAME);
        return false;
    }
    session->seal = expected;
    session->used_at = clock_now();
    if (kind == FRAME_PAGE)
        return receive_page(responder, session, route, frame, incoming);
    receive_next(responder, session, route);
    return false;
}

bool responder_receive(Responder *responder, Route route, Frame frame, Incoming *incoming)
{
    bool complete = false;
    pthread_mutex_lock(&responder->lock);
    if (frame.size < FRAME_HEADER_BYTES)
        refuse(responder, route, REFUSED_FRAME);
    else if (frame_version(frame) != WIRE_VERSION)
        refuse(responder, route, REFUSED_VERSION);
    else if (frame_kind(frame) == FRAME_HELLO)
        receive_hello(responder, route, frame);
    else
        complete = receive_sealed(responder, route, frame, incoming);
    pthread_mutex_unlock(&responder->lock);
    return complete;
}

typedef struct {
    Responder *responder;
    const Incoming *incoming;
    RequestHandler handler;
    void *context;
    Frame first_page;
    Transfer rest;
} Answering;

static void make_pages(Arena *arena, void *context)
{
    Answering *answering = context;
    Compressor *compressor = answering->responder->compressor;
    Text reply =
        answering->handler(arena, answering->context, answering->incoming->body, answering->incoming->urgent);
    if (reply.size > MAX_MESSAGE_BYTES)
        fail(arena, ERROR_LIMIT, "a site's reply passes the limit of %d MiB", MAX_MESSAGE_BYTES >> 20);

    size_t offset = 0;
    answering->first_page = frame_page(arena, compressor, reply, &offset, false);
    if (offset == reply.size)
        return;
    Transfer *rest = &answering->rest;
    rest->arena = arena_child(arena);
    while (offset < reply.size)
        vec_push(rest->arena, &rest->reply, frame_page(rest->arena, compressor, reply, &offset, false));
    arena_detach(rest->arena);
}

/* Leaves the pages with the session, unless it has moved on since the request. */
static void keep_pages(Responder *responder, const Incoming *incoming, const Transfer *pages)
{
    pthread_mutex_lock(&responder->lock);
    Session *session = find_session(responder, incoming->route.connection);
    if (session && session->seal.number == incoming->seal.number &&
        memcmp(session->seal.key, incoming->seal.key, sizeof session->seal.key) == 0) {
        session->transfer = *pages;
        session->used_at = clock_now();
    } else {
        arena_free(pages->arena);
    }
    pthread_mutex_unlock(&responder->lock);
}

void responder_answer(Responder *responder, Incoming *incoming, RequestHandler handler, void *context)
{
    Answering answering = {
        .responder = responder, .incoming = incoming, .handler = handler, .context = context};
    Error error;
    if (!arena_try(incoming->arena, make_pages, &answering, &error)) {
        responder_decline(responder, incoming, &error);
        return;
    }
    if (answering.rest.arena)
        keep_pages(responder, incoming, &answering.rest);
    send_sealed(responder, incoming->route, &incoming->seal, answering.first_page);
    arena_free(incoming->arena);
}

void responder_decline(Responder *responder, Incoming *incoming, const Error *error)
{
    send_failure(responder, incoming->route, &incoming->seal, error);
    arena_free(incoming->arena);
}

size_t responder_sweep(Responder *responder, double patience)
{
    size_t left = 0;
    double now = clock_now();
    pthread_mutex_lock(&responder->lock);
    /* The session goes too, so that the last pages of a request are never taken for the whole. */
    for (size_t i = responder->session_count; i-- > 0;) {
        Session *session = &responder->sessions[i];
        if (!session->transfer.arena)
            continue;
        if (now - session->used_at < patience) {
            left++;
            continue;
        }
        drop_transfer(session);
        *session = responder->sessions[--responder->session_count];
    }
    pthread_mutex_unlock(&responder->lock);
    return left;
}
