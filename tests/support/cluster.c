#include "tests/support/cluster.h"

#include <ftw.h>
#include <stdlib.h>

#include "base/shared.h"
#include "lang/unql_reader.h"

static void forget(Transport *transport, const Endpoint *endpoint)
{
    (void)transport;
    (void)endpoint;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static void stop_all(void *resource)
{
    Cluster *cluster = resource;
    arena_free(cluster->mediator);
    for (uint32_t i = 0; i < cluster->sites.count; i++)
        cluster_stop_site(cluster->sites.at[i]);
    if (cluster->folder)
        nftw(cluster->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

Cluster *cluster_new(Arena *arena, bool durable)
{
    Cluster *cluster = arena_struct(arena, Cluster);
    cluster->transport = (Transport){cluster_exchange, forget};
    cluster->arena = arena;
    cluster->options =
        (FederationOptions){.transport = &cluster->transport, .heartbeat_timeout = 1, .cache_bytes = 1 << 24};
    arena_defer(arena, stop_all, cluster);
    if (durable) {
        const char *temporary = getenv("TMPDIR");
        cluster->folder =
            mkdtemp(text_format(arena, "%s/unql-cluster-XXXXXX", temporary ? temporary : "/tmp"));
        if (!cluster->folder)
            fail(arena, ERROR_STORAGE, "no temporary folder can be made");
        /* In a child, which outlasts stop_all(). */
        cluster->options.store =
            store_open(arena_child(arena), cluster->folder, "federation", FEDERATION_STORE_VERSION, false);
    }
    cluster_restart_mediator(cluster);
    return cluster;
}

void cluster_restart_mediator(Cluster *cluster)
{
    arena_free(cluster->mediator);
    cluster->mediator = NULL;
    cluster->mediator = arena_child(cluster->arena);
    cluster->federation = federation_new(cluster->mediator, &cluster->options);
}

void cluster_reload(Cluster *cluster, ClusterSite *site, const char *source)
{
    site->source = text_copy(cluster->arena, text_of(source));
    if (!site->site)
        return;
    Arena *scratch = arena_child(cluster->arena), *owner = arena_child(scratch);
    Database *database = database_new(scratch);
    unql_read(database, site->source, site->name, database->root);
    database_finish(database);
    Text packed = text_copy(owner, site_pack(scratch, database));
    arena_detach(owner);
    site_install(scratch, site->site, owner, packed);
    arena_free(scratch);
}

void cluster_stop_site(ClusterSite *site)
{
    arena_free(site->arena);
    site->arena = NULL;
    site->site = NULL;
}

void cluster_start_site(Cluster *cluster, ClusterSite *site)
{
    site->arena = arena_child(cluster->arena);
    site->site = site_new(site->arena, &(SiteOptions){.store = site->store, .writable = true});
    cluster_reload(cluster, site, site->source.at);
}

ClusterSite *cluster_add(Cluster *cluster, const char *source)
{
    ClusterSite *site = arena_struct(cluster->arena, ClusterSite);
    snprintf(site->name, sizeof site->name, "s%u", cluster->sites.count);
    snprintf(site->endpoint.address, sizeof site->endpoint.address, "%s:1", site->name);
    site->source = text_of(source);
    if (cluster->folder)
        site->store = store_open(cluster->arena, cluster->folder, site->name, SITE_STORE_VERSION, false);
    vec_push(cluster->arena, &cluster->sites, site);
    cluster_start_site(cluster, site);
    Arena *scratch = arena_child(cluster->arena);
    federation_add_site(scratch, cluster->federation, site->name, &site->endpoint, false, NULL);
    arena_free(scratch);
    return site;
}

void cluster_tick(Cluster *cluster)
{
    Arena *scratch = arena_child(cluster->arena);
    federation_heartbeat(scratch, cluster->federation);
    federation_maintain(scratch, cluster->federation);
    arena_free(scratch);
}

QueryResult cluster_query(Arena *arena, Cluster *cluster, QueryRequest request)
{
    QueryResult result = {0};
    federation_query(arena, cluster->federation, &request, &result);
    return result;
}
