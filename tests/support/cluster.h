/* A whole federation in one process: real sites and a real coordinator, with calls in place of a network. */
#pragma once

#include "mediator/federation/federation.h"
#include "site-agent/core/site.h"

typedef struct {
    char name[16];
    Endpoint endpoint;
    Store *store;
    Arena *arena; /* the running agent; NULL while it is stopped */
    Site *site;
    Text source;
    uint32_t requests; /* that it has been sent, heartbeats aside */
} ClusterSite;

/* What goes wrong with each call, in percent. Zeroed, the network is perfect and keeps calls in order. */
typedef struct {
    uint32_t lost_requests, lost_replies, duplicates;
    uint32_t delays;   /* the call times out, and its request arrives during some later wave */
    uint32_t restarts; /* the agent restarts just before the request, or before it can reply */
    bool reorders;
} Faults;

typedef struct {
    ClusterSite *site;
    Text request;
    bool urgent;
} LateRequest;

typedef struct Cluster {
    Transport transport; /* first, so that it leads back to the cluster */
    Arena *arena;
    VEC(ClusterSite *) sites;
    const char *folder; /* of the stores; NULL for a cluster that keeps nothing */
    FederationOptions options;
    Arena *mediator;
    Federation *federation;

    Faults faults;
    uint64_t fault_seed;
    uint32_t fault_count;
    VEC(LateRequest) late;
    Buffer *story; /* is told of each fault; may be NULL */
} Cluster;

/* A mediator with no sites. With `durable`, it and its sites have stores in a temporary folder, and take
 * updates. */
Cluster *cluster_new(Arena *arena, bool durable);

/* Starts and registers a site named s0, s1, … that holds this .unql text. */
ClusterSite *cluster_add(Cluster *cluster, const char *source);

/* Loads other text, as when the site's files change. */
void cluster_reload(Cluster *cluster, ClusterSite *site, const char *source);

void cluster_stop_site(ClusterSite *site);
void cluster_start_site(Cluster *cluster, ClusterSite *site);

/* With `options` as they are now. */
void cluster_restart_mediator(Cluster *cluster);

/* One heartbeat and the maintenance after it. A site that does not answer is down at once. */
void cluster_tick(Cluster *cluster);

QueryResult cluster_query(Arena *arena, Cluster *cluster, QueryRequest request);

/* The simulated network, which is the cluster's Transport. */
void cluster_exchange(Transport *transport, Arena *arena, Wave *wave);

/* Ends the faults, delivers the late requests, starts every site, and lets the mediator notice. */
void cluster_heal(Cluster *cluster);
