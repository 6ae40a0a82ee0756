# Alerts for a mediator that Prometheus scrapes as the job "unql".
groups:
  - name: unql
    rules:
      - alert: UnqlMediatorDown
        expr: up{job="unql"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The mediator {{ $labels.instance }} cannot be scraped."

      - alert: UnqlSiteDown
        expr: unql_site_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The site {{ $labels.site }} does not answer. `unql sites` says why."

      - alert: UnqlSiteFlapping
        expr: changes(unql_site_up[30m]) >= 6
        labels: {severity: warning}
        annotations:
          summary: "The site {{ $labels.site }} keeps going away and coming back."

      - alert: UnqlSiteServesOldData
        expr: unql_site_load_error == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The site {{ $labels.site }} cannot load its sources. `unql sites` says why."

      - alert: UnqlViewStale
        expr: unql_view_stale == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The view {{ $labels.view }} is stale. `unql view list` says why."

      # A mistake in a query, a cancellation and a refused caller are not the service's failures.
      - alert: UnqlQueriesFailing
        expr: |
          sum by (instance) (rate(unql_queries_total{outcome=~"unreachable|timeout|stale|storage|internal"}[5m]))
            / sum by (instance) (rate(unql_queries_total[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Over 5% of the queries on {{ $labels.instance }} fail."

      - alert: UnqlOverloaded
        expr: sum by (instance) (rate(unql_errors_total{code="busy"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The mediator {{ $labels.instance }} keeps turning requests away."

      - alert: UnqlQueriesSlow
        expr: histogram_quantile(0.99, sum by (instance, le) (rate(unql_query_duration_seconds_bucket[5m]))) > 10
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "One query in a hundred on {{ $labels.instance }} takes over 10 seconds."

      - alert: UnqlStorageFailing
        expr: sum by (instance) (increase(unql_errors_total{code="storage"}[10m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "A disk refused a write for {{ $labels.instance }}. Its log names the file."
