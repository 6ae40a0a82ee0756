# For /etc/unql/sites/NAME.yaml: one site's entry of a federation.yaml, with any option of unql-agent.
# The command line wins. A relative path starts at this file's folder.

listen: 0.0.0.0:7411
writable: false
log_format: text            # or json

sources:
  - path: /srv/shop/orders.csv
    id: {id: "order/{}"}
    ref: {customer_id: "customer/{}"}
  # - postgres: "host=localhost dbname=crm user=unql"
  #   tables: [customer]
  #   refresh: 60s
