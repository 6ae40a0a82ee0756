#include "cli/commands/commands.h"
#include "cli/input.h"
#include "cli/listing.h"
#include "cli/question.h"
#include "cli/terminal.h"

static const OptionGroup CREATE_OPTIONS = {
    "Options of view create",
    (const Option[]){
        {"virtual", .help = "Keep only the definition, and fuse it with each query that uses it"}, {0}}};

static const char *view_path(const CommandLine *line)
{
    return client_path(line->arena, "/v1/views", line->operands.at[0]);
}

static int run_create(Arena *arena, CommandLine *line)
{
    Question question = question_new(arena, line, input_take(line, 1, "QUERY"), NULL);
    input_expect_no_more(line, 1);
    Client client = client_from_line(line);
    json_t *body = client_body(arena, &client);
    document_set_text(arena, body, "query", question.text);
    document_set(arena, body, "virtual", json_boolean(option_switch(line, "virtual")));
    const json_t *reply = client_call_json(arena, &client, "PUT", view_path(line), body);
    terminal_confirm(text_format(arena, "view %s is ready", line->operands.at[0]));
    client_print_stats(line, reply);
    return 0;
}

static void add_freshness(Listing *listing, const json_t *view)
{
    const char *sites = field_list(listing->arena, view, "stale_sites"), *error = field_text(view, "error");
    if (field_flag(view, "stale"))
        listing_add(listing, "stale since %s: %s%s%s", field_text(view, "stale_since"), sites,
                    *sites && *error ? "; " : "", error);
    else
        listing_add(listing, "%s", field_flag(view, "virtual") ? "-" : "fresh");
}

static int run_list(Arena *arena, CommandLine *line)
{
    Client client = client_from_line(line);
    const json_t *views = client_call_json(arena, &client, "GET", "/v1/views", NULL);
    if (listing_print_json(line, views))
        return 0;
    Listing listing = listing_start(arena, "name|kind|state|size|query");
    for (size_t i = 0; i < json_array_size(views); i++) {
        const json_t *view = json_array_get(views, i);
        bool is_virtual = field_flag(view, "virtual");
        listing_add(&listing, "%s", field_text(view, "name"));
        listing_add(&listing, "%s", is_virtual ? "virtual" : "materialised");
        add_freshness(&listing, view);
        listing_add(&listing, "%s", is_virtual ? "-" : spell_bytes(arena, field_number(view, "bytes")));
        listing_add(&listing, "%s", field_text(view, "query"));
    }
    listing_print(&listing);
    return 0;
}

static int run_drop(Arena *arena, CommandLine *line)
{
    Client client = client_from_line(line);
    client_call(arena, &client, "DELETE", view_path(line), NULL);
    terminal_confirm(text_format(arena, "view %s is dropped", line->operands.at[0]));
    return 0;
}

typedef struct {
    const Client *client;
    const char *view;
    char event[16]; /* the kind of the event that is being read */
    bool finished;
} Watch;

static void take_event(Arena *arena, Watch *watch, Text data)
{
    if (strcmp(watch->event, "error") == 0) {
        Error error = client_problem(client_parse(arena, watch->client, data));
        fail_with(arena, &error);
    } else if (strcmp(watch->event, "ready") == 0) {
        fprintf(stderr, "watching %s\n", watch->view);
    } else if (strcmp(watch->event, "dropped") == 0) {
        fprintf(stderr, "view %s was dropped\n", watch->view);
        watch->finished = true;
    } else {
        Buffer line = {.arena = arena_child(arena)};
        buffer_add_text(&line, data);
        buffer_add_char(&line, '\n');
        watch->finished = !terminal_print_json(line.arena, buffer_text(&line));
        arena_free(line.arena);
    }
}

/* Takes the name of a server-sent event's field off the front of the line, if it is this one. */
static bool take_field(Text *line, const char *name)
{
    size_t size = strlen(name);
    if (line->size < size || memcmp(line->at, name, size) != 0)
        return false;
    size += line->size > size && line->at[size] == ' ';
    *line = (Text){line->at + size, line->size - size};
    return true;
}

static bool take_line(Arena *arena, void *context, Text line)
{
    Watch *watch = context;
    if (take_field(&line, "event:"))
        snprintf(watch->event, sizeof watch->event, "%.*s", TEXT_ARG(line));
    else if (take_field(&line, "data:"))
        take_event(arena, watch, line);
    return !watch->finished;
}

static int run_watch(Arena *arena, CommandLine *line)
{
    Client client = client_from_line(line);
    Watch watch = {&client, line->operands.at[0]};
    Exchange exchange = {"GET", text_format(arena, "%s/events", view_path(line)), .on_line = take_line,
                         .context = &watch};
    http_exchange(arena, &client, &exchange, 1);
    client_check(arena, &client, &exchange);
    if (!watch.finished)
        fail(arena, ERROR_UNREACHABLE, "the mediator at %s ended the stream of changes", client.url);
    return 0;
}

static const Command CREATE = {
    "create",
    .operands = "NAME [QUERY]",
    .summary = "define a view, to be read as view(NAME)",
    .description =
        "Stores the query's answer at the mediator, which keeps it fresh as the sites change. Reading "
        "it asks no site.",
    .example = "unql view create friends '&ann.knows+.name'\nunql query 'view(friends)'",
    .groups = {&CREATE_OPTIONS, &FILE_OPTIONS, &STATS_OPTIONS, &MEDIATOR_OPTIONS},
    .run = run_create};

static const Command LIST = {"list", .summary = "list the views, and whether each is fresh",
                             .example = "unql view list", .groups = {&LISTING_OPTIONS, &MEDIATOR_OPTIONS},
                             .run = run_list};

static const Command DROP = {"drop",
                             .operands = "NAME",
                             .summary = "remove a view that no other view uses",
                             .example = "unql view drop friends",
                             .groups = {&MEDIATOR_OPTIONS},
                             .run = run_drop};

static const OptionGroup WATCH_OPTIONS = {
    "Options of view watch",
    (const Option[]){
        {"format", .value = "FORMAT", .help = "Either is one line for each change", .choices = "json|jsonl"},
        {0}}};

static const Command WATCH = {
    "watch",
    .operands = "NAME",
    .summary = "follow a view's changes",
    .description =
        "Prints one line of JSON for each change, with the rows that were `added` and `removed` and "
        "whether the view is `stale`, until it is interrupted or the view is dropped.",
    .example = "unql view watch friends",
    .groups = {&WATCH_OPTIONS, &MEDIATOR_OPTIONS},
    .run = run_watch};

const Command VIEW_COMMAND = {"view", .summary = "manage stored views",
                              .example = "unql view create friends '&ann.knows+.name'",
                              .commands = (const Command *const[]){&CREATE, &LIST, &DROP, &WATCH, NULL}};
