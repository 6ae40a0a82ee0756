# promtool test rules alerts_test.yaml. Each alert is checked once while quiet, and once while it fires.
rule_files: [alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="unql", instance="m"}', values: 1 1 0x5}
    alert_rule_test:
      - {alertname: UnqlMediatorDown, eval_time: 2m}
      - alertname: UnqlMediatorDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, job: unql, instance: m}
            exp_annotations: {summary: "The mediator m cannot be scraped."}

  - interval: 1m
    input_series:
      - {series: 'unql_site_up{site="crm"}', values: 1 0 1 0x5}
      - {series: 'unql_site_up{site="shop"}', values: 1x8}
    alert_rule_test:
      - {alertname: UnqlSiteDown, eval_time: 2m}
      - alertname: UnqlSiteDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, site: crm}
            exp_annotations: {summary: "The site crm does not answer. `unql sites` says why."}

  - interval: 1m
    input_series:
      - {series: 'unql_site_up{site="crm"}', values: 1 0 1 0 1 0 1 1}
    alert_rule_test:
      - {alertname: UnqlSiteFlapping, eval_time: 3m}
      - alertname: UnqlSiteFlapping
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, site: crm}
            exp_annotations: {summary: "The site crm keeps going away and coming back."}

  - interval: 1m
    input_series:
      - {series: 'unql_site_load_error{site="crm"}', values: 0 1x15}
    alert_rule_test:
      - {alertname: UnqlSiteServesOldData, eval_time: 9m}
      - alertname: UnqlSiteServesOldData
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, site: crm}
            exp_annotations: {summary: "The site crm cannot load its sources. `unql sites` says why."}

  - interval: 1m
    input_series:
      - {series: 'unql_view_stale{view="owners"}', values: 0 1x10}
    alert_rule_test:
      - {alertname: UnqlViewStale, eval_time: 4m}
      - alertname: UnqlViewStale
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, view: owners}
            exp_annotations: {summary: "The view owners is stale. `unql view list` says why."}

  - interval: 1m
    input_series:
      - {series: 'unql_queries_total{instance="m", outcome="ok"}', values: 0+100x30}
      - {series: 'unql_queries_total{instance="m", outcome="query"}', values: 0+50x30}
      - {series: 'unql_queries_total{instance="m", outcome="timeout"}', values: 0x10 0+20x20}
    alert_rule_test:
      - {alertname: UnqlQueriesFailing, eval_time: 10m}
      - alertname: UnqlQueriesFailing
        eval_time: 25m
        exp_alerts:
          - exp_labels: {severity: critical, instance: m}
            exp_annotations: {summary: "Over 5% of the queries on m fail."}

  - interval: 1m
    input_series:
      - {series: 'unql_errors_total{instance="m", code="busy"}', values: 0 3x15 4+5x20}
    alert_rule_test:
      - {alertname: UnqlOverloaded, eval_time: 14m}
      - alertname: UnqlOverloaded
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, instance: m}
            exp_annotations: {summary: "The mediator m keeps turning requests away."}

  - interval: 1m
    input_series:
      - {series: 'unql_query_duration_seconds_bucket{instance="m", le="10"}', values: 0+100x15 1550+50x20}
      - {series: 'unql_query_duration_seconds_bucket{instance="m", le="30"}', values: 0+100x36}
      - {series: 'unql_query_duration_seconds_bucket{instance="m", le="+Inf"}', values: 0+100x36}
    alert_rule_test:
      - {alertname: UnqlQueriesSlow, eval_time: 15m}
      - alertname: UnqlQueriesSlow
        eval_time: 32m
        exp_alerts:
          - exp_labels: {severity: warning, instance: m}
            exp_annotations: {summary: "One query in a hundred on m takes over 10 seconds."}

  - interval: 1m
    input_series:
      - {series: 'unql_errors_total{instance="m", code="storage"}', values: 0x4 1x4}
    alert_rule_test:
      - {alertname: UnqlStorageFailing, eval_time: 3m}
      - alertname: UnqlStorageFailing
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: m}
            exp_annotations: {summary: "A disk refused a write for m. Its log names the file."}
