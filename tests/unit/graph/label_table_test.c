#include <stdlib.h>

#include "graph/label.h"
#include "tests/support/unit.h"

static void a_position_has_one_id_in_whatever_order_it_comes(Arena *arena)
{
    Labels labels;
    labels_init(&labels, arena);
    LabelId early = labels_intern(&labels, label_index(2));
    assert_int_equal(labels_find(&labels, label_index(0)), NO_ID);
    for (int64_t i = 0; i < 5; i++) {
        LabelId id = labels_intern(&labels, label_index(i));
        assert_int_equal(labels_find(&labels, label_index(i)), id);
        assert_int_equal(id == early, i == 2);
    }
    assert_int_equal(labels.all.count, 6);
}

static void short_decimals_round_as_strtod_does(Arena *arena)
{
    Random random = {1};
    for (int i = 0; i < 5000; i++) {
        const char *text =
            text_format(arena, "%s%u.%0*u", i % 2 ? "-" : "", random_below(&random, 1u << (i % 30)), i % 12,
                        random_below(&random, 1u << (i % 23)));
        Label number;
        assert_true(label_parse_number(text_of(text), &number));
        assert_true(label_equal(number, label_number(strtod(text, NULL))));
    }
}

static Label random_label(Arena *arena, Random *random)
{
    static const Text PIECES[] = {{"", 0},  {"\0", 1}, {"1", 1},      {".0", 2},
                                  {"-", 1}, {"é", 2},  {"urn:a:b", 7}};
    LabelKind kind = random_below(random, LABEL_KIND_COUNT);
    int64_t number = (int64_t)random_below(random, 40) - 20 + (random_below(random, 2) ? INT64_MAX / 2 : 0);
    if (kind == LABEL_INTEGER || kind == LABEL_INDEX)
        return kind == LABEL_INDEX ? label_index(llabs(number)) : label_integer(number);
    if (kind == LABEL_REAL)
        return label_number((double)number / 8);
    if (kind != LABEL_STRING && kind != LABEL_SYMBOL)
        return (Label){.kind = kind};
    Buffer text = {.arena = arena};
    for (uint32_t pieces = random_below(random, 7); pieces > 0; pieces--)
        buffer_add_text(&text, PIECES[random_below(random, COUNT_OF(PIECES))]);
    return label_with_text(kind, buffer_text(&text));
}

static void sorting_gives_the_canonical_order(Arena *arena)
{
    Random random = {2};
    for (uint32_t count = 2; count < 30000; count *= 3) {
        Labels labels;
        labels_init(&labels, arena);
        Ids ids = {0};
        uint64_t sum = 0;
        for (uint32_t i = 0; i < count; i++) {
            vec_push(arena, &ids, labels_intern(&labels, random_label(arena, &random)));
            sum += hash_mix(0, vec_last(&ids));
        }
        labels_sort(arena, &labels, ids.at, ids.count);
        for (uint32_t i = 0; i < count; i++) {
            sum -= hash_mix(0, ids.at[i]);
            assert_true(i == 0 || label_compare(labels_get(&labels, ids.at[i - 1]),
                                                labels_get(&labels, ids.at[i])) <= 0);
        }
        assert_int_equal(sum, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(a_position_has_one_id_in_whatever_order_it_comes),
        arena_test(sorting_gives_the_canonical_order),
        arena_test(short_decimals_round_as_strtod_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
