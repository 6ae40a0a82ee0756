#include "cli/commands/commands.h"
#include "cli/input.h"
#include "cli/listing.h"
#include "cli/question.h"
#include "cli/terminal.h"

static const OptionGroup EXPLAIN_OPTIONS = {
    "Options of explain",
    (const Option[]){
        {"analyze", .help = "Run the query too, and show time, pairs and bytes for each site and round"},
        {0}}};

static void add_round(Listing *listing, size_t number, json_t *round)
{
    json_t *sites = json_object_get(round, "sites");
    for (void *site = json_object_iter(sites); site; site = json_object_iter_next(sites, site)) {
        const json_t *cost = json_object_iter_value(site);
        listing_add(listing, "%zu %s", number, field_text(round, "kind"));
        listing_add(listing, "%s", json_object_iter_key(site));
        listing_add(listing, "%.1f ms", field_number(cost, "elapsed_ms"));
        listing_add_count(listing, field_number(cost, "pairs"));
        listing_add_count(listing, field_number(cost, "bytes_sent"));
        listing_add_count(listing, field_number(cost, "bytes_received"));
    }
}

static void add_analysis(Buffer *out, const json_t *report)
{
    const json_t *stats = json_object_get(report, "stats"), *rounds = json_object_get(stats, "rounds");
    Listing listing = listing_start(out->arena, "round|site|time|pairs|bytes sent|bytes received");
    for (size_t i = 0; i < json_array_size(rounds); i++)
        add_round(&listing, i + 1, json_array_get(rounds, i));
    buffer_add_char(out, '\n');
    if (json_array_size(rounds))
        table_draw(listing.table, out);
    buffer_format(out, "Total: %.1f ms; round trips: %.0f; sent %s, received %s; the answer is %s\n",
                  field_number(stats, "elapsed_ms"), field_number(stats, "round_trips"),
                  spell_bytes(out->arena, field_number(stats, "bytes_sent")),
                  spell_bytes(out->arena, field_number(stats, "bytes_received")),
                  spell_bytes(out->arena, field_number(report, "answer_bytes")));
}

static Text explanation_text(Arena *arena, const json_t *explanation)
{
    Buffer out = {.arena = arena};
    const char *sites = field_list(arena, explanation, "sites");
    const char *start_sites = field_list(arena, explanation, "start_sites");
    buffer_add_string(&out, field_text(explanation, "plan"));
    buffer_format(&out, "Sites: %s\nThe walk starts at: %s\n", *sites ? sites : "none",
                  *start_sites ? start_sites : "none");
    if (json_object_get(explanation, "report"))
        add_analysis(&out, json_object_get(explanation, "report"));
    return buffer_text(&out);
}

static int run_explain(Arena *arena, CommandLine *line)
{
    Question question = question_new(arena, line, input_take(line, 0, "QUERY"), NULL);
    input_expect_no_more(line, 0);
    Client client = client_from_line(line);
    json_t *body = question_request(arena, &question, &client);
    bool analyze = option_switch(line, "analyze") || option_switch(line, "stats");
    document_set(arena, body, "analyze", json_boolean(analyze));
    const json_t *explanation = client_call_json(arena, &client, "POST", "/v1/explain", body);
    if (!listing_print_json(line, explanation))
        terminal_print(arena, explanation_text(arena, explanation));
    if (analyze)
        question_print_report(&question, json_object_get(explanation, "report"));
    return 0;
}

const Command EXPLAIN_COMMAND = {
    "explain",
    .operands = "[QUERY]",
    .summary = "show how a mediator runs a query",
    .description =
        "Shows the form that the query gets and why, the states that are shipped to the sites, the "
        "rest that the mediator evaluates, and the sites. --stats implies --analyze.",
    .example = "unql explain --analyze '&curl.depends*.name'",
    .groups = {&EXPLAIN_OPTIONS, &FILE_OPTIONS, &ARGUMENT_OPTIONS, &LISTING_OPTIONS, &STATS_OPTIONS,
               &FEDERATION_OPTIONS, &MEDIATOR_OPTIONS},
    .run = run_explain};
