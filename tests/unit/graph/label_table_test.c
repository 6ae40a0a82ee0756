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

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(a_position_has_one_id_in_whatever_order_it_comes),
        arena_test(short_decimals_round_as_strtod_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
