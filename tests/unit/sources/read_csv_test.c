#include "tests/support/source_files.h"

static const char PRICES[] =
    "[{name: \"Zoë\", price: 1.5, zip: \"08123\"}, {name: \"B, b\", price: 20, zip: \"\"}]";

static void a_cell_is_a_number_only_if_it_prints_back(Arena *arena)
{
    expect_file(
        arena, "a.csv",
        "a\n7\n-1.5\n08123\n1.50\n1e3\n-0\n+1\n "
        "2\n0.00001\n0.1234567890123456789\n99999999999999999999\n\"\"\n",
        "[{a: 7}, {a: -1.5}, {a: \"08123\"}, {a: \"1.50\"}, {a: \"1e3\"}, {a: \"-0\"}, {a: \"+1\"}, {a: \" "
        "2\"},"
        " {a: \"0.00001\"}, {a: \"0.1234567890123456789\"}, {a: \"99999999999999999999\"}, {a: \"\"}]");
}

static void quotes_and_line_breaks_are_kept(Arena *arena)
{
    expect_file(
        arena, "a.csv", "a,b\r\n\"x\r\ny\",\"\"\"q\"\"\"\r\n5\" disk,1\r\n5\" disk,1",
        "[{a: \"x\\r\\ny\", b: \"\\\"q\\\"\"}, {a: \"5\\\" disk\", b: 1}, {a: \"5\\\" disk\", b: 1}]");
    expect_file(arena, "a.tsv", "a\tb\n\"big\" one\t1,5\n", "[{a: \"\\\"big\\\" one\", b: \"1,5\"}]");
}

static void files_as_people_save_them_read_as_a_clean_one(Arena *arena)
{
    const char *const texts[] = {
        "name,price,zip\nZoë,1.5,08123\n\"B, b\",20,\n",
        "name,price,zip\rZoë,1.5,08123\r\"B, b\",20",
        "name;price;zip\r\nZoë;1,5;08123\r\nB, b;20;\r\n",
        "name\tprice\tzip\nZoë\t1.5\t08123\nB, b\t20\t\n",
        "sep=|\nname|price|zip\nZoë|1.5|08123\nB, b|20|\n",
        "\n name , \"price\" ,zip \n\nZoë,1.5,08123\n,,\n  \n\"B, b\",20,\n\n",
        "Prices\nname,price,zip\nZoë,1.5,08123\n\"B, b\",20,\n",
        "Prices of May,,\n,,\nname,price,zip\nZoë,1.5,08123\n\"B, b\",20,\n",
        "Prices, May\nname;price;zip\nZoë;1,5;08123\nB, b;20;\n",
        "name,price,zip,\nZoë,1.5,08123,\n\"B, b\",20,,,\n",
        "name, price, zip\nZoë, 1.5, 08123\n\"B, b\", 20, \n",
        "\xEF\xBB\xBFname,price,zip\nZoë,1.5,08123\n\"B, b\",20,\n\x1A",
        "name,price,zip\nZo\xEB,1.5,08123\n\"B, b\",20,\n",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        expect_file(arena, "PRICES.CSV", texts[i], PRICES);
}

static void decimal_commas_read_as_points_would(Arena *arena)
{
    expect_file(arena, "a.csv", "a;b\n1,50;1.234,5\n-0,25;1\u00A0234,5\n08,5;1,2,3\n",
                "[{a: \"1.50\", b: 1234.5}, {a: -0.25, b: 1234.5}, {a: \"08,5\", b: \"1,2,3\"}]");
}

static void repeated_and_empty_names_lose_nothing(Arena *arena)
{
    expect_file(arena, "a.csv", ",a,a,a_2\n1,2,2,3\n", "[{column1: 1, a: 2, a_3: 2, a_2: 3}]");
    expect_file(arena, "a.csv", "name,\nAnn,5\nBob,6\n",
                "[{name: \"Ann\", column2: 5}, {name: \"Bob\", column2: 6}]");
}

static void a_guess_is_reported(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "a.csv", "Report\na,b\n\xE9,2\n");
    files_load(files, "a.csv");
    expect_warning(files, "2: this is taken as the header");
    expect_warning(files, "3: this is not UTF-8");
}

static void an_ambiguous_file_names_the_option_that_settles_it(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "a.csv", "a,b;c\n1,2;3\n");
    expect_refusal(files, "a.csv", ERROR_DATA, 1, "--delimiter");
    expect_data(files_load(files, "a.csv --delimiter=,"), "{a: [{a: 1, \"b;c\": \"2;3\"}]}");
    files_put(files, "a.csv", "a;b\n1,5;1\n2;1.234\n");
    expect_refusal(files, "a.csv", ERROR_DATA, 3, "--decimal");
    expect_data(files_load(files, "a.csv --decimal=comma"), "{a: [{a: 1.5, b: 1}, {a: 2, b: 1234}]}");
    expect_data(files_load(files, "a.csv --decimal=point"), "{a: [{a: \"1,5\", b: 1}, {a: 2, b: 1.234}]}");
    files_put(files, "a.csv", "Sales, May\na,b,c\n1,2,3\n");
    expect_refusal(files, "a.csv", ERROR_DATA, 2, "--header-line");
    expect_data(files_load(files, "a.csv --header-line=2"), "{a: [{a: 1, b: 2, c: 3}]}");
    files_put(files, "a.csv", "1,2\n");
    expect_data(files_load(files, "a.csv --header-line=0"), "{a: [{column1: 1, column2: 2}]}");
}

static void bad_csv_has_its_line(Arena *arena)
{
    expect_bad_file(arena, "a.csv", "a,b\n1,2\n3,\"open\n4,5\n", 3, "never closed");
    expect_bad_file(arena, "a.tsv", "a\tb\n1\t\"two\nlines\"\n3\t\"cut sho", 4, "never closed");
    expect_bad_file(arena, "a.csv", "a,b\n\"1\"x,2\n", 2, "closing quote");
    expect_bad_file(arena, "a.csv", "a,b\n1,2\n1,2,3\n", 3, "3 cells");
    expect_bad_file(arena, "a.csv", "name\nAnn\nSmith, Bob\nCy\n", 3, "2 cells");
    expect_bad_file(arena, "a.csv", "a\nZoë\nZo\xEB\n", 3, "--encoding");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(a_cell_is_a_number_only_if_it_prints_back),
        arena_test(quotes_and_line_breaks_are_kept),
        arena_test(files_as_people_save_them_read_as_a_clean_one),
        arena_test(decimal_commas_read_as_points_would),
        arena_test(repeated_and_empty_names_lose_nothing),
        arena_test(a_guess_is_reported),
        arena_test(an_ambiguous_file_names_the_option_that_settles_it),
        arena_test(bad_csv_has_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
