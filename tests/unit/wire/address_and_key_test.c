#include "base/vec.h"
#include "proto/address.h"
#include "proto/key.h"
#include "tests/support/unit.h"

static void addresses_read_back_as_written(Arena *arena)
{
    static const char *const GOOD[] = {"127.0.0.1:7411", "shop-1.example:65535", "[::1]:80", "localhost:0"};
    char spelt[MAX_ADDRESS_BYTES];
    for (size_t i = 0; i < COUNT_OF(GOOD); i++) {
        Address address = address_parse(arena, GOOD[i]);
        assert_string_equal(address_spell(&address, spelt), GOOD[i]);
    }
}

static void parse_address(Arena *arena, void *text)
{
    address_parse(arena, text);
}

static void bad_addresses_are_refused(Arena *arena)
{
    static char *const BAD[] = {"",          "host",    "host:",        ":80",          "host:65536",
                                "host:-1",   "host:8o", "::1:80",       "[::1]",        "[]:80",
                                "[host]:80", "a b:80",  "eth0;host:80", "tcp://host:80"};
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        expect_failure(arena, ERROR_USAGE, parse_address, BAD[i]);
    expect_failure(arena, ERROR_USAGE, parse_address, text_format(arena, "%0300d:80", 1));
}

static void parse_key(Arena *arena, void *text)
{
    key_parse(arena, text_of(text), (uint8_t[SITE_KEY_BYTES]){0});
}

static void a_key_is_exactly_its_digits(Arena *arena)
{
    uint8_t key[SITE_KEY_BYTES] = {0xAB, [31] = 1}, read[SITE_KEY_BYTES];
    char text[KEY_TEXT_SIZE];
    key_parse(arena, text_of(text_format(arena, " %s\r\n", key_spell(key, text))), read);
    assert_memory_equal(key, read, sizeof key);
    expect_failure(arena, ERROR_USAGE, parse_key, "");
    expect_failure(arena, ERROR_USAGE, parse_key, text + 2);
    expect_failure(arena, ERROR_USAGE, parse_key, text_format(arena, "%s00", text));
    expect_failure(arena, ERROR_USAGE, parse_key, text_format(arena, "%s x", text));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(addresses_read_back_as_written),
        arena_test(bad_addresses_are_refused),
        arena_test(a_key_is_exactly_its_digits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
