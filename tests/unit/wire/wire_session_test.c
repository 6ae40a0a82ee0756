/* A conversation and a responder joined in memory, with the frames between them in the test's hands. */
#include "proto/wire/conversation.h"
#include "tests/support/echo_site.h"
#include "tests/support/unit.h"

typedef struct {
    Arena *arena;
    Endpoint endpoint;
    Responder *responder;
    CallerSession session;
    Call call;
    Conversation conversation;
    Frame asked, answered; /* the latest, as they crossed */
    unsigned handled;
} Pair;

static Frame copy_of(Arena *arena, Frame frame)
{
    return (Frame){arena_copy(arena, frame.at, frame.size), frame.size};
}

static void keep_answer(void *context, Route route, Frame frame)
{
    (void)route;
    Pair *pair = context;
    pair->answered = copy_of(pair->arena, frame);
}

static void start_agent(Pair *pair)
{
    pair->responder =
        responder_new(pair->arena, &(ResponderOptions){pair->endpoint.key, NULL, keep_answer, pair});
}

static Pair *pair_new(Arena *arena)
{
    Pair *pair = arena_struct(arena, Pair);
    *pair = (Pair){.arena = arena, .endpoint = {"there:1", {9}}};
    start_agent(pair);
    return pair;
}

static void deliver(Pair *pair, uint32_t connection, Frame frame)
{
    Incoming incoming;
    if (responder_receive(pair->responder, (Route){connection, 0}, copy_of(pair->arena, frame), &incoming)) {
        pair->handled++;
        responder_answer(pair->responder, &incoming, echo_handler, NULL);
    }
}

static void begin(Pair *pair, Text request)
{
    pair->call = (Call){.endpoint = &pair->endpoint, .request = request};
    pair->conversation = (Conversation){.arena = pair->arena,
                                        .compressor = compressor_new(pair->arena),
                                        .session = &pair->session,
                                        .call = &pair->call};
}

static ConversationState step(Pair *pair)
{
    pair->asked = copy_of(pair->arena, conversation_speak(&pair->conversation, pair->arena));
    deliver(pair, 1, pair->asked);
    return conversation_hear(&pair->conversation, copy_of(pair->arena, pair->answered));
}

static ConversationState converse(Pair *pair, Text request)
{
    begin(pair, request);
    ConversationState state;
    while ((state = step(pair)) == CONVERSATION_GOES_ON)
        continue;
    return state;
}

static void assert_refused(const Pair *pair, Refusal refusal)
{
    assert_int_equal(frame_kind(pair->answered), FRAME_REFUSAL);
    assert_int_equal(pair->answered.at[FRAME_HEADER_BYTES], refusal);
}

static void only_the_first_call_greets(Arena *arena)
{
    Pair *pair = pair_new(arena);
    assert_int_equal(converse(pair, text_of("one")), CONVERSATION_DONE);
    begin(pair, text_of("two"));
    assert_int_equal(step(pair), CONVERSATION_DONE);
    assert_true(text_is(pair->call.reply, "two"));
}

static void messages_are_paged_both_ways(Arena *arena)
{
    static const struct {
        size_t size;
        uint32_t pages;
    } CASES[] = {{0, 0}, {PAGE_BYTES, 0}, {PAGE_BYTES + 1, 2}, {2 * PAGE_BYTES + 5, 4}};
    Pair *pair = pair_new(arena);
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        Text request = noise_of_size(arena, CASES[i].size);
        assert_int_equal(converse(pair, request), CONVERSATION_DONE);
        assert_true(text_equal(pair->call.reply, request));
        assert_int_equal(pair->call.pages, CASES[i].pages);
        assert_int_equal(pair->handled, i + 1);
        assert_int_equal(responder_sweep(pair->responder, 1000), 0);
    }
}

static void the_tail_of_a_swept_request_is_not_taken_for_the_whole(Arena *arena)
{
    Pair *pair = pair_new(arena);
    begin(pair, noise_of_size(arena, PAGE_BYTES + 1));
    step(pair);
    step(pair);
    assert_int_equal(responder_sweep(pair->responder, 1000), 1);
    assert_int_equal(responder_sweep(pair->responder, 0), 0);
    assert_int_equal(step(pair), CONVERSATION_FORGOTTEN);
    assert_int_equal(pair->handled, 0);
}

static void a_replayed_request_is_refused_across_restarts_too(Arena *arena)
{
    Pair *pair = pair_new(arena);
    begin(pair, text_of("pay"));
    step(pair);
    Frame hello = pair->asked;
    step(pair);
    Frame request = pair->asked;

    deliver(pair, 1, request);
    assert_refused(pair, REFUSED_FRAME);
    deliver(pair, 2, request);
    assert_refused(pair, REFUSED_NO_SESSION);
    assert_int_equal(converse(pair, text_of("the session is unharmed")), CONVERSATION_DONE);
    start_agent(pair);
    deliver(pair, 1, hello);
    deliver(pair, 1, request);
    assert_refused(pair, REFUSED_FRAME);
    assert_int_equal(pair->handled, 2);
}

static void a_reply_fits_only_its_own_request(Arena *arena)
{
    Pair *pair = pair_new(arena);
    converse(pair, text_of("same"));
    begin(pair, text_of("same"));
    conversation_speak(&pair->conversation, arena);
    assert_int_equal(conversation_hear(&pair->conversation, pair->answered), CONVERSATION_FAILED);
    assert_null(pair->call.reply.at);
}

static void a_wrong_key_is_denied(Arena *arena)
{
    Pair *pair = pair_new(arena);
    pair->endpoint.key[31] ^= 1;
    assert_int_equal(converse(pair, text_of("x")), CONVERSATION_FAILED);
    assert_int_equal(pair->call.error.code, ERROR_DENIED);
    assert_string_equal(pair->call.error.message, "the agent at there:1 refuses the key");
}

static void a_newer_version_is_refused_by_either_end(Arena *arena)
{
    Pair *pair = pair_new(arena);
    Frame newer = {(char[]){WIRE_VERSION + 1, FRAME_HELLO}, 2};
    deliver(pair, 1, newer);
    assert_refused(pair, REFUSED_VERSION);
    begin(pair, text_of("x"));
    assert_int_equal(conversation_hear(&pair->conversation, newer), CONVERSATION_FAILED);
    assert_non_null(strstr(pair->call.error.message, "speaks version 2"));
    assert_string_equal(pair->call.error.hint, "upgrade the mediator");
}

static void the_oldest_session_makes_room(Arena *arena)
{
    Pair *pair = pair_new(arena);
    begin(pair, text_of("x"));
    step(pair);
    for (uint32_t other = 0; other < MAX_WIRE_SESSIONS; other++)
        deliver(pair, 2 + other, pair->asked);
    assert_int_equal(step(pair), CONVERSATION_FORGOTTEN);
}

static Text fail_as_busy(Arena *arena, void *context, Text request, bool urgent)
{
    (void)context, (void)request, (void)urgent;
    fail(arena, ERROR_BUSY, "not now");
}

static void a_failure_at_the_agent_reaches_the_caller(Arena *arena)
{
    Pair *pair = pair_new(arena);
    begin(pair, text_of("x"));
    step(pair);
    Incoming incoming;
    assert_true(responder_receive(pair->responder, (Route){1, 0},
                                  conversation_speak(&pair->conversation, arena), &incoming));
    responder_answer(pair->responder, &incoming, fail_as_busy, NULL);
    assert_int_equal(conversation_hear(&pair->conversation, pair->answered), CONVERSATION_FAILED);
    assert_int_equal(pair->call.error.code, ERROR_BUSY);
    assert_string_equal(pair->call.error.message, "not now");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(only_the_first_call_greets),
        arena_test(messages_are_paged_both_ways),
        arena_test(the_tail_of_a_swept_request_is_not_taken_for_the_whole),
        arena_test(a_replayed_request_is_refused_across_restarts_too),
        arena_test(a_reply_fits_only_its_own_request),
        arena_test(a_wrong_key_is_denied),
        arena_test(a_newer_version_is_refused_by_either_end),
        arena_test(the_oldest_session_makes_room),
        arena_test(a_failure_at_the_agent_reaches_the_caller),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
