# For /etc/unql/mediator.yaml. Each key is an option of unql-mediator, and the command line wins.
# The values shown are the defaults. A relative path starts at this file's folder.

listen: 127.0.0.1:7410      # on any address but loopback, clients need a token
require_token: false
# tls_cert: /etc/unql/cert.pem
# tls_key: /etc/unql/key.pem
log_format: text            # or json
log_level: info             # debug adds every request

# Queries can take up to workers x query_memory.
workers: 16
queue: 256
query_memory: 2G
cache: 256M
max_answer: 512M

# Changes to sites, data, views and tokens have workers of their own.
admin_workers: 4
admin_queue: 256
admin_memory: 4G
view_memory: 2G

max_request: 16M
max_connections: 1024
max_watchers: 256
watcher_backlog: 8M

timeout: 60
admin_timeout: 5m
max_timeout: 1d
client_timeout: 60
drain_timeout: 20

# Raise the last two for sites that are far away.
heartbeat_interval: 1
heartbeat_timeout: 1.5
down_after: 3
