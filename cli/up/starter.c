/* Brings the started daemons of `unql up` together. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/child.h"
#include "cli/client.h"
#include "cli/terminal.h"
#include "cli/up/stage.h"

enum { PROGRESS_MS = 200 };

static const char *await_address(Arena *arena, const Daemon *daemon, Progress *progress)
{
    Buffer address = {.arena = arena};
    for (char byte = 0; byte != '\n';) {
        if (poll(&(struct pollfd){daemon->ready_fd, POLLIN}, 1, PROGRESS_MS) <= 0)
            progress_show(progress, "waiting for %s", daemon->name ? daemon->name : "the daemons");
        else if (read(daemon->ready_fd, &byte, 1) != 1)
            pause(); /* The daemon has ended. The keeper knows how, and ends this process. */
        else if (byte != '\n')
            buffer_add_char(&address, byte);
    }
    return buffer_text(&address).at;
}

static void note_address(Arena *arena, const Stage *stage, const char *site, const char *address)
{
    const char *path = stage_address_file(arena, stage->state, site);
    FILE *file = fopen(path, "we");
    bool written = file && fputs(address, file) >= 0;
    if (!file || fclose(file) != 0 || !written)
        fail(arena, ERROR_STORAGE, "cannot write %s: %s", path, strerror(errno));
}

static bool has_site(const Stage *stage, const char *name)
{
    for (uint32_t i = 1; i < stage->daemons.count; i++)
        if (strcmp(stage->daemons.at[i].name, name) == 0)
            return true;
    return false;
}

/* Removes the sites that an earlier run started and that the folder no longer has. Their updates stay in the
 * state folder. Sites that were added by hand stay registered. */
static void remove_former_sites(Arena *arena, const Stage *stage, const Client *client)
{
    const json_t *sites = client_call_json(arena, client, "GET", "/v1/sites", NULL);
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const char *name = field_text(json_array_get(sites, i), "name");
        const char *note = stage_address_file(arena, stage->state, name);
        if (!has_site(stage, name) && access(note, F_OK) == 0) {
            client_call(arena, client, "DELETE", client_path(arena, "/v1/sites", name), NULL);
            unlink(note);
        }
    }
}

static void register_sites(Arena *arena, const Stage *stage, const Client *client, Progress *progress)
{
    size_t count = stage->daemons.count - 1;
    Exchange *exchanges = arena_array(arena, Exchange, count);
    for (size_t i = 0; i < count; i++) {
        const Daemon *agent = &stage->daemons.at[i + 1];
        const char *address = await_address(arena, agent, progress);
        note_address(arena, stage, agent->name, address);
        json_t *body = client_site_request(arena, client, agent->name, address,
                                           text_format(arena, "%s/key", agent->state));
        document_set(arena, body, "force", json_true());
        exchanges[i] = (Exchange){"POST", "/v1/sites", document_text(arena, body, false)};
    }
    progress_clear(progress);
    if (!stage->state_is_temporary)
        remove_former_sites(arena, stage, client);
    http_exchange(arena, client, exchanges, count);
    for (size_t i = 0; i < count; i++)
        client_check(arena, client, &exchanges[i]);
}

int stage_start(Arena *arena, void *context)
{
    const Stage *stage = context;
    if (stage->command)
        setpgid(0, stage->foreground_group);
    Progress *progress = progress_start(arena);
    Client client = {http_base_url(arena, await_address(arena, stage->daemons.at, progress))};
    register_sites(arena, stage, &client, progress);
    atomic_store(stage->ready, true);
    const char *ready = text_format(arena, "ready %s\n", client.url);
    if (!stage->command) {
        terminal_print(arena, text_of(ready));
        if (isatty(STDOUT_FILENO))
            terminal_hint(
                "open that address in a browser, or use `unql query` in another terminal; Ctrl-C stops it");
        return 0;
    }
    fputs(ready, stderr);
    setenv("UNQL_MEDIATOR", client.url, true);
    unsetenv("UNQL_TOKEN");
    return child_exec(stage->command);
}
