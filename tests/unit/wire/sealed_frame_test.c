#include "proto/wire/frame.h"
#include "tests/support/echo_site.h"
#include "tests/support/unit.h"

static const Seal SEAL = {{7, 7, 7}, 41};

static Frame page_of(Arena *arena, Text message)
{
    frames_prepare(arena);
    return frame_page(arena, compressor_new(arena), message, &(size_t){0}, false);
}

static Frame copy_of(Arena *arena, Frame frame)
{
    return (Frame){arena_copy(arena, frame.at, frame.size), frame.size};
}

static void sealing_hides_the_body_and_opening_restores_it(Arena *arena)
{
    Frame frame = page_of(arena, text_of("a secret"));
    frame_seal(frame, &SEAL, TO_AGENT);
    assert_false(text_contains((Text){frame.at, frame.size}, text_of("secret")));
    assert_true(frame_open(frame, &SEAL, TO_AGENT));
    assert_true(text_is(frame_body(frame), "a secret"));
}

static void no_altered_or_shortened_frame_opens(Arena *arena)
{
    Frame frame = page_of(arena, noise_of_size(arena, 40));
    frame_seal(frame, &SEAL, TO_AGENT);
    for (size_t bit = 0; bit < frame.size * 8; bit++) {
        Frame altered = copy_of(arena, frame);
        altered.at[bit / 8] ^= (char)(1 << bit % 8);
        assert_false(frame_open(altered, &SEAL, TO_AGENT));
    }
    for (size_t size = 0; size < frame.size; size++)
        assert_false(frame_open(copy_of(arena, (Frame){frame.at, size}), &SEAL, TO_AGENT));
}

static void a_frame_opens_only_with_its_key_number_and_direction(Arena *arena)
{
    Frame frame = page_of(arena, text_of("x"));
    frame_seal(frame, &SEAL, TO_AGENT);
    assert_false(frame_open(copy_of(arena, frame), &SEAL, TO_MEDIATOR));
    assert_false(frame_open(copy_of(arena, frame), &(Seal){{7, 7, 8}, 41}, TO_AGENT));
    assert_false(frame_open(copy_of(arena, frame), &(Seal){{7, 7, 7}, 42}, TO_AGENT));
    assert_false(frame_open(copy_of(arena, frame), &(Seal){{7, 7, 7}, 41 + (1ull << 32)}, TO_AGENT));
}

static void a_page_is_compressed_only_when_that_pays(Arena *arena)
{
    Text zeroes = {arena_zeroed(arena, 100000, 1), 100000}, read = {0};
    Frame small = page_of(arena, zeroes), noisy = page_of(arena, noise_of_size(arena, 100000));
    assert_in_range(small.size, 1, 100);
    assert_int_equal(frame_body(noisy).size, 100000);
    assert_true(frame_append_page(arena, compressor_new(arena), small, &read, &(Error){0}));
    assert_true(text_equal(read, zeroes));
}

static void a_page_that_would_swell_past_the_limit_is_refused_unread(Arena *arena)
{
    Compressor *compressor = compressor_new(arena);
    char bytes[4096] = {WIRE_VERSION, (char)(FRAME_PAGE | FRAME_COMPRESSED)};
    Text huge = {arena_zeroed(arena, PAGE_BYTES + 1, 1), PAGE_BYTES + 1}, read = {0};
    size_t size = compressor_pack(compressor, huge, bytes + FRAME_HEADER_BYTES, 4000);
    Frame frame = {bytes, FRAME_HEADER_BYTES + size + FRAME_TAG_BYTES};
    Error error;
    assert_true(size > 0);
    assert_false(frame_append_page(arena, compressor, frame, &read, &error));
    assert_int_equal(error.code, ERROR_LIMIT);
    assert_int_equal(read.size, 0);
}

static void a_message_cannot_grow_past_its_limit(Arena *arena)
{
    Text full = {"", MAX_MESSAGE_BYTES};
    Error error;
    assert_false(frame_append_page(arena, NULL, page_of(arena, text_of("x")), &full, &error));
    assert_string_equal(error.message, "a message passes the limit of 1024 MiB");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(sealing_hides_the_body_and_opening_restores_it),
        arena_test(no_altered_or_shortened_frame_opens),
        arena_test(a_frame_opens_only_with_its_key_number_and_direction),
        arena_test(a_page_is_compressed_only_when_that_pays),
        arena_test(a_page_that_would_swell_past_the_limit_is_refused_unread),
        arena_test(a_message_cannot_grow_past_its_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
