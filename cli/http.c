#include "cli/http.h"

#include <curl/curl.h>

#include "base/clock.h"
#include "cli/terminal.h"

enum {
    MAX_CONNECTIONS = 16,
    POLL_MS = 100,
    /* After this long without a byte, /healthz is asked; and it has this long to answer. */
    SILENCE_SECONDS = 5,
    PROBE_SECONDS = 10,
    /* Beyond the work's timeout, so that the mediator's own account of it arrives first. */
    GRACE_SECONDS = 2,
};

typedef struct Batch Batch;

typedef struct {
    Batch *batch;
    Exchange *exchange;
    CURL *easy;
    struct curl_slist *headers;
    Buffer reply;
    Text chunk;
    bool hung_up, failed;
    char detail[CURL_ERROR_SIZE];
} Transfer;

struct Batch {
    Arena *arena;
    const Client *client;
    CURLM *multi;
    Transfer *probe; /* while one is out */
    Arena *probe_arena;
    double last_heard, last_probe;
    double doubted_since; /* when the silence was found too long, or 0 */
    size_t unfinished;
};

static void require(Arena *arena, bool allocated)
{
    if (!allocated)
        fail(arena, ERROR_LIMIT, "out of memory");
}

static void release_multi(void *multi)
{
    curl_multi_cleanup(multi);
}

static void release_transfer(void *context)
{
    Transfer *transfer = context;
    curl_multi_remove_handle(transfer->batch->multi, transfer->easy);
    curl_easy_cleanup(transfer->easy);
    curl_slist_free_all(transfer->headers);
}

static void deliver_lines(Arena *arena, Transfer *transfer, size_t searched)
{
    Buffer *reply = &transfer->reply;
    Exchange *exchange = transfer->exchange;
    size_t start = 0;
    for (char *end;
         !transfer->hung_up && (end = memchr(reply->at + searched, '\n', reply->size - searched));) {
        Text line = {reply->at + start, end - (reply->at + start)};
        transfer->hung_up = !exchange->on_line(arena, exchange->context, line);
        start = searched = end + 1 - reply->at;
    }
    if (start)
        memmove(reply->at, reply->at + start, reply->size -= start);
}

static void take_chunk(Arena *arena, void *context)
{
    Transfer *transfer = context;
    size_t before = transfer->reply.size;
    buffer_add_text(&transfer->reply, transfer->chunk);
    long status = 0;
    curl_easy_getinfo(transfer->easy, CURLINFO_RESPONSE_CODE, &status);
    if (transfer->exchange->on_line && status == 200 && transfer->chunk.size)
        deliver_lines(arena, transfer, before);
}

static size_t on_chunk(char *bytes, size_t size, size_t count, void *context)
{
    Transfer *transfer = context;
    transfer->chunk = (Text){bytes, size * count};
    transfer->failed = !arena_try(transfer->reply.arena, take_chunk, transfer, &transfer->exchange->failure);
    transfer->batch->last_heard = clock_now();
    return transfer->failed || transfer->hung_up ? 0 : size * count;
}

static void add_header(Transfer *transfer, const char *header)
{
    struct curl_slist *longer = curl_slist_append(transfer->headers, header);
    require(transfer->batch->arena, longer);
    transfer->headers = longer;
}

static void set_request(Arena *arena, Transfer *transfer)
{
    const Exchange *exchange = transfer->exchange;
    const Client *client = transfer->batch->client;
    CURL *easy = transfer->easy;
    curl_easy_setopt(easy, CURLOPT_URL, text_format(arena, "%s%s", client->url, exchange->path));
    curl_easy_setopt(easy, CURLOPT_CUSTOMREQUEST, exchange->method);
    curl_easy_setopt(easy, CURLOPT_USERAGENT, "unql/" UNQL_VERSION);
    if (client->token)
        add_header(transfer, text_format(arena, "Authorization: Bearer %s", client->token));
    if (exchange->request.at) {
        add_header(transfer, "Content-Type: application/json");
        curl_easy_setopt(easy, CURLOPT_POSTFIELDS, exchange->request.at);
        curl_easy_setopt(easy, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)exchange->request.size);
    }
    curl_easy_setopt(easy, CURLOPT_HTTPHEADER, transfer->headers);
}

static void set_connection(Transfer *transfer)
{
    const Client *client = transfer->batch->client;
    CURL *easy = transfer->easy;
    /* A proxy from the environment would see the token, and cannot reach this machine's loopback. */
    curl_easy_setopt(easy, CURLOPT_PROXY, "");
    curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(easy, CURLOPT_TCP_KEEPALIVE, 1L);
    curl_easy_setopt(easy, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
    curl_easy_setopt(easy, CURLOPT_CONNECTTIMEOUT, (long)PROBE_SECONDS);
    curl_easy_setopt(easy, CURLOPT_BUFFERSIZE, (long)CURL_MAX_READ_SIZE);
    if (client->ca_file) {
        curl_easy_setopt(easy, CURLOPT_CAINFO, client->ca_file);
        curl_easy_setopt(easy, CURLOPT_CAPATH, NULL);
    }
}

static Transfer *start_transfer(Arena *arena, Batch *batch, Exchange *exchange, Arena *reply_arena)
{
    Transfer *transfer = arena_struct(arena, Transfer);
    *transfer = (Transfer){batch, exchange, curl_easy_init(), .reply = {.arena = reply_arena}};
    require(batch->arena, transfer->easy);
    arena_defer(arena, release_transfer, transfer);
    set_request(arena, transfer);
    set_connection(transfer);
    curl_easy_setopt(transfer->easy, CURLOPT_PRIVATE, transfer);
    curl_easy_setopt(transfer->easy, CURLOPT_WRITEDATA, transfer);
    curl_easy_setopt(transfer->easy, CURLOPT_WRITEFUNCTION, on_chunk);
    curl_easy_setopt(transfer->easy, CURLOPT_ERRORBUFFER, transfer->detail);
    require(batch->arena, curl_multi_add_handle(batch->multi, transfer->easy) == CURLM_OK);
    return transfer;
}

static void explain_failure(Transfer *transfer, CURLcode code)
{
    Error *error = &transfer->exchange->failure;
    const char *url = transfer->batch->client->url;
    long system_error = 0;
    curl_easy_getinfo(transfer->easy, CURLINFO_OS_ERRNO, &system_error);
    const char *cause = code == CURLE_COULDNT_CONNECT && system_error ? strerror((int)system_error)
                        : transfer->detail[0]                         ? transfer->detail
                                                                      : curl_easy_strerror(code);
    error_set(error, code == CURLE_SSL_CACERT_BADFILE ? ERROR_USAGE : ERROR_UNREACHABLE,
              "%s the mediator at %s: %s",
              transfer->exchange->sent ? "lost the connection to" : "cannot reach", url, cause);
    if (code == CURLE_COULDNT_CONNECT || code == CURLE_COULDNT_RESOLVE_HOST)
        error_hint(error, "name a mediator with -m URL, start one with `unql up DIR`, or query files with "
                          "`unql eval`");
    else if (code == CURLE_PEER_FAILED_VERIFICATION)
        error_hint(error, "name the certificate, or the authority that signed it, with --ca-file");
    else if (code == CURLE_SSL_CONNECT_ERROR)
        error_hint(error, "if the mediator has no certificate, its URL starts with http://");
}

static void finish_transfer(Batch *batch, Transfer *transfer, CURLcode code)
{
    Exchange *exchange = transfer->exchange;
    if (transfer->failed)
        fail_with(batch->arena, &exchange->failure);
    long request_size = 0;
    curl_easy_getinfo(transfer->easy, CURLINFO_REQUEST_SIZE, &request_size);
    exchange->sent = request_size > 0;
    exchange->reply = buffer_text(&transfer->reply);
    if (code == CURLE_OK || transfer->hung_up)
        curl_easy_getinfo(transfer->easy, CURLINFO_RESPONSE_CODE, &exchange->status);
    else
        explain_failure(transfer, code);
    if (exchange->status)
        batch->last_heard = clock_now();
    if (transfer == batch->probe)
        batch->probe = NULL;
    else
        batch->unfinished--;
}

static void advance(Batch *batch)
{
    int running, queued;
    require(batch->arena, curl_multi_perform(batch->multi, &running) == CURLM_OK);
    for (CURLMsg *message; (message = curl_multi_info_read(batch->multi, &queued));) {
        char *transfer = NULL;
        curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &transfer);
        if (message->msg == CURLMSG_DONE && transfer)
            finish_transfer(batch, (Transfer *)transfer, message->data.result);
    }
}

static void start_probe(Batch *batch)
{
    arena_free(batch->probe_arena);
    Arena *arena = batch->probe_arena = arena_child(batch->arena);
    batch->last_probe = clock_now();
    Exchange *probe = arena_copy(arena, &(Exchange){"GET", "/healthz"}, sizeof *probe);
    batch->probe = start_transfer(arena, batch, probe, arena);
}

static void check_patience(Batch *batch, double started)
{
    const Client *client = batch->client;
    double now = clock_now(), silence = now - batch->last_heard;
    if (client->timeout > 0 && silence > GRACE_SECONDS && now - started > client->timeout + GRACE_SECONDS)
        fail(batch->arena, ERROR_TIMEOUT, "time ran out: the mediator at %s gave no answer in %g s",
             client->url, client->timeout);
    if (silence < SILENCE_SECONDS)
        batch->doubted_since = 0;
    else if (batch->doubted_since == 0)
        batch->doubted_since = now;
    else if (now - batch->doubted_since > PROBE_SECONDS)
        fail(batch->arena, ERROR_UNREACHABLE, "the mediator at %s does not answer", client->url);
    else if (!batch->probe && now - batch->last_probe > 1)
        start_probe(batch);
}

typedef struct {
    Batch batch;
    Exchange *exchanges;
    size_t count;
} Run;

static void run_batch(Arena *arena, void *context)
{
    Run *run = context;
    Batch *batch = &run->batch;
    batch->multi = curl_multi_init();
    require(arena, batch->multi);
    arena_defer(batch->arena, release_multi, batch->multi);
    Progress *progress = progress_start(batch->arena);
    double started = batch->last_heard = clock_now();
    for (size_t next = 0;;) {
        for (; next < run->count && batch->unfinished < MAX_CONNECTIONS; batch->unfinished++)
            start_transfer(batch->arena, batch, &run->exchanges[next++], arena);
        advance(batch);
        if (!batch->unfinished && next == run->count)
            return;
        check_patience(batch, started);
        if (!run->exchanges->on_line)
            progress_show(progress, "waiting for the mediator, %.0f s", clock_now() - started);
        if (batch->unfinished)
            curl_multi_poll(batch->multi, NULL, 0, POLL_MS, NULL);
    }
}

void http_exchange(Arena *arena, const Client *client, Exchange *exchanges, size_t count)
{
    Run run = {{arena_child(arena), client}, exchanges, count};
    Error error;
    bool done = arena_try(arena, run_batch, &run, &error);
    /* Its transfer must go before the handle that the parent releases. */
    arena_free(run.batch.probe_arena);
    arena_free(run.batch.arena);
    if (!done)
        fail_with(arena, &error);
}

const char *http_base_url(Arena *arena, const char *text)
{
    char *url = text_format(arena, "%s%s", strstr(text, "://") ? "" : "http://", text);
    CURLU *parsed = curl_url();
    require(arena, parsed);
    bool valid = curl_url_set(parsed, CURLUPART_URL, url, CURLU_DISALLOW_USER) == CURLUE_OK;
    curl_url_cleanup(parsed);
    if (!valid || strpbrk(url, "?#") || (strncmp(url, "http://", 7) != 0 && strncmp(url, "https://", 8) != 0))
        fail(arena, ERROR_USAGE, "the mediator's URL must look like http://HOST:PORT or https://HOST:PORT");
    for (size_t size = strlen(url); url[size - 1] == '/';)
        url[--size] = '\0';
    return url;
}

const char *http_escape(Arena *arena, const char *text)
{
    char *escaped = curl_easy_escape(NULL, text, 0);
    require(arena, escaped);
    arena_defer(arena, curl_free, escaped);
    return escaped;
}
