/* A network that, from a seed, loses, delays, duplicates and reorders. */
#include "tests/support/random_data.h"

#include <stdlib.h>

#include "tests/support/cluster.h"

static uint32_t draw(Cluster *cluster, uint32_t bound)
{
    Random random = {cluster->fault_seed};
    uint32_t number = random_below(&random, bound);
    cluster->fault_seed = random.state;
    return number;
}

static bool strikes(Cluster *cluster, const ClusterSite *site, uint32_t percent, const char *fault)
{
    if (!percent || draw(cluster, 100) >= percent)
        return false;
    cluster->fault_count++;
    if (cluster->story)
        buffer_format(cluster->story, "    %s: %s\n", site->name, fault);
    return true;
}

static Text deliver(Arena *arena, ClusterSite *site, Text request, bool urgent)
{
    site->requests += !urgent;
    Arena *scratch = arena_child(arena);
    Text reply = text_copy(arena, site_handle(scratch, site->site, request, urgent));
    arena_free(scratch);
    return reply;
}

static void deliver_late(Cluster *cluster, uint32_t percent)
{
    for (uint32_t i = cluster->late.count; i--;) {
        LateRequest late = cluster->late.at[i];
        if (!strikes(cluster, late.site, percent, "a late request arrives"))
            continue;
        cluster->late.at[i] = vec_pop(&cluster->late);
        if (late.site->site)
            deliver(cluster->arena, late.site, late.request, late.urgent);
    }
}

static bool restarts(Cluster *cluster, ClusterSite *site, const char *fault)
{
    if (!strikes(cluster, site, cluster->faults.restarts, fault))
        return false;
    cluster_stop_site(site);
    cluster_start_site(cluster, site);
    return true;
}

static void carry(Cluster *cluster, Arena *arena, Call *call, bool urgent)
{
    ClusterSite *site = cluster->sites.at[strtoul(call->endpoint->address + 1, NULL, 10)];
    const Faults *faults = &cluster->faults;
    if (!site->site || (call->abandon && *call->abandon)) {
        error_set(&call->error, ERROR_UNREACHABLE, "connection refused");
        return;
    }
    call->bytes_sent = call->request.size;
    error_set(&call->error, ERROR_TIMEOUT, "no reply came in time");
    if (strikes(cluster, site, faults->lost_requests, "a request is lost"))
        return;
    if (strikes(cluster, site, faults->delays, "a request is delayed")) {
        vec_push(cluster->arena, &cluster->late,
                 (LateRequest){site, text_copy(cluster->arena, call->request), urgent});
        return;
    }
    restarts(cluster, site, "restarts before a request");
    Text reply = deliver(arena, site, call->request, urgent);
    if (strikes(cluster, site, faults->duplicates, "a request comes twice")) {
        Text second = deliver(arena, site, call->request, urgent);
        reply = draw(cluster, 2) ? second : reply;
    }
    if (restarts(cluster, site, "restarts before it replies")) {
        error_set(&call->error, ERROR_UNREACHABLE, "connection reset");
    } else if (!strikes(cluster, site, faults->lost_replies, "a reply is lost")) {
        call->error = (Error){0};
        call->reply = reply;
        call->bytes_received = reply.size;
    }
}

/* The calls run in one order and end in another. An early end leaves some of them unsent. */
void cluster_exchange(Transport *transport, Arena *arena, Wave *wave)
{
    Cluster *cluster = (Cluster *)transport;
    bool reorders = cluster->faults.reorders;
    Ids unsent = {0}, open = {0};
    for (size_t i = wave->count; i--;)
        vec_push(arena, &unsent, (uint32_t)i);
    while (unsent.count || open.count) {
        deliver_late(cluster, 15);
        bool sends = unsent.count && (!open.count || (reorders && draw(cluster, 3)));
        Ids *from = sends ? &unsent : &open;
        uint32_t place = reorders ? draw(cluster, from->count) : from->count - 1, call = from->at[place];
        from->at[place] = vec_last(from);
        from->count--;
        if (sends) {
            carry(cluster, arena, &wave->calls[call], wave->urgent);
            vec_push(arena, &open, call);
        } else if (wave->ended) {
            wave->ended(wave->context, &wave->calls[call]);
        }
    }
}

void cluster_heal(Cluster *cluster)
{
    cluster->faults = (Faults){.reorders = cluster->faults.reorders};
    deliver_late(cluster, 100);
    for (uint32_t i = 0; i < cluster->sites.count; i++)
        if (!cluster->sites.at[i]->site)
            cluster_start_site(cluster, cluster->sites.at[i]);
    cluster_tick(cluster);
}
