# For `promtool test rules`. Each check lists all the alerts that fire at that minute.
rule_files: [../../deploy/prometheus/alerts.yml]
evaluation_interval: 1m

tests:
  - name: a busy platform, with a little of every trouble, raises nothing
    interval: 1m
    input_series:
      - &gateway {series: 'up{job="comoga", service="gateway", instance="a"}', values: 1x30}
      - &evaluator {series: 'up{job="comoga", service="evaluator", instance="b"}', values: 1x30}
      - {series: 'comoga_workers', values: 4x30}
      - {series: 'comoga_store_up', values: 1x30}
      - {series: 'comoga_store_bytes', values: 60x30}
      - {series: 'comoga_store_max_bytes', values: 100x30}
      - {series: 'comoga_stalled_seconds', values: 90x30}
      - {series: 'comoga_queue_oldest_seconds', values: 200x30}
      - {series: 'comoga_jobs_ended_total{state="failed"}', values: 3x30}
      - {series: 'comoga_retries_total{instance="a"}', values: 0+0.5x30}
      - {series: 'comoga_retries_total{instance="c"}', values: 0+0.5x30}
      - {series: 'comoga_rpcs_total{service="gateway", status="OK"}', values: 0+100x30}
      - {series: 'comoga_rpcs_total{service="gateway", status="NOT_FOUND"}', values: 0+100x30}
      - {series: 'comoga_rpcs_total{service="gateway", status="UNAVAILABLE"}', values: 0+2x30}
      - {series: 'comoga_http_requests_total{route="ready", status="503"}', values: 0+10x30}
      - {series: 'comoga_http_requests_total{route="get_job", status="200"}', values: 0+10x30}
      - {series: 'comoga_rpc_seconds_bucket{method="CancelJob", le="2.5"}', values: 0x30}
      - {series: 'comoga_rpc_seconds_bucket{method="CancelJob", le="+Inf"}', values: 0+10x30}
      - {series: 'comoga_evaluations_total', values: 0+100000x30}
      - {series: 'comoga_solver_failures_total', values: 0+100x30}
      - {series: 'comoga_cache_hits_total', values: 0+9000x30}
      - {series: 'comoga_cache_misses_total', values: 0+100x30}
    promql_expr_test:
      - expr: &firing 'count by (alertname) (ALERTS{alertstate="firing"})'
        eval_time: 30m
        exp_samples: []

  - name: an idle platform, and a store without maxmemory, raise nothing
    interval: 1m
    input_series:
      - *gateway
      - *evaluator
      - {series: 'comoga_stalled_seconds', values: 0x30}
      - {series: 'comoga_evaluations_total', values: 7x30}
      - {series: 'comoga_solver_failures_total', values: 7x30}
      - {series: 'comoga_store_bytes', values: 60x30}
      - {series: 'comoga_store_max_bytes', values: 0x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: []

  - name: the services stop answering
    interval: 1m
    input_series:
      - {series: 'up{job="comoga", service="gateway", instance="a"}', values: 1 0x30}
      - {series: 'up{job="comoga", service="evaluator", instance="b"}', values: 1 0x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples: []
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="ComogaNoGateway"}', value: 1}
          - {labels: '{alertname="ComogaNoEvaluator"}', value: 1}
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - {labels: '{alertname="ComogaNoGateway"}', value: 1}
          - {labels: '{alertname="ComogaNoEvaluator"}', value: 1}
          - {labels: '{alertname="ComogaReplicaDown"}', value: 2}

  - name: the services' names resolve to nothing
    interval: 1m
    input_series:
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="ComogaNoGateway"}', value: 1}
          - {labels: '{alertname="ComogaNoEvaluator"}', value: 1}

  - name: one gateway loses the store, and then the other
    interval: 1m
    input_series:
      - *gateway
      - *evaluator
      - {series: 'comoga_store_up{instance="a"}', values: 0x30}
      - {series: 'comoga_store_up{instance="c"}', values: 1x9 0x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 9m
        exp_samples: []
      - expr: *firing
        eval_time: 11m
        exp_samples:
          - {labels: '{alertname="ComogaStoreDown"}', value: 1}

  - name: the store fills, and is cleared
    interval: 1m
    input_series:
      - *gateway
      - *evaluator
      - {series: 'comoga_store_bytes', values: 75x10 20x20}
      - {series: 'comoga_store_max_bytes', values: 100x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 4m
        exp_samples: []
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="ComogaStoreFilling"}', value: 1}
      - expr: *firing
        eval_time: 11m
        exp_samples: []

  - name: the workers are gone, and their metrics with them
    interval: 1m
    input_series:
      - *gateway
      - *evaluator
      - {series: 'comoga_workers', values: 0x30}
      - {series: 'comoga_stalled_seconds', values: 0+60x30}
      - {series: 'comoga_queue_oldest_seconds', values: 0+60x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="ComogaNoWorker"}', value: 1}
      - expr: *firing
        eval_time: 11m
        exp_samples:
          - {labels: '{alertname="ComogaNoWorker"}', value: 1}
          - {labels: '{alertname="ComogaWorkStalled"}', value: 1}
          - {labels: '{alertname="ComogaQueueSlow"}', value: 1}

  - name: jobs are unfinished, the queue is empty, and nothing advances
    interval: 1m
    input_series:
      - *gateway
      - *evaluator
      - {series: 'comoga_queue_depth', values: 0x30}
      - {series: 'comoga_stalled_seconds', values: 0+60x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - {labels: '{alertname="ComogaWorkStalled"}', value: 1}

  - name: jobs kill their workers for a while
    interval: 1m
    input_series:
      - *gateway
      - *evaluator
      - {series: 'comoga_jobs_ended_total{state="failed"}', values: 0 0 3x28}
      - {series: 'comoga_retries_total', values: 0 4 12x28}
    promql_expr_test:
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="ComogaJobFailed"}', value: 1}
          - {labels: '{alertname="ComogaRetrying"}', value: 1}
      - expr: *firing
        eval_time: 20m
        exp_samples: []

  - name: the gateway is overloaded
    interval: 1m
    input_series:
      - *gateway
      - *evaluator
      - {series: 'comoga_rpcs_total{service="gateway", status="OK"}', values: 0+90x30}
      - {series: 'comoga_rpcs_total{service="gateway", status="RESOURCE_EXHAUSTED"}', values: 0+10x30}
      - {series: 'comoga_http_requests_total{route="get_job", status="200"}', values: 0+90x30}
      - {series: 'comoga_http_requests_total{route="get_job", status="503"}', values: 0+10x30}
      - {series: 'comoga_rpc_seconds_bucket{method="GetJob", le="1"}', values: 0+80x30}
      - {series: 'comoga_rpc_seconds_bucket{method="GetJob", le="2.5"}', values: 0+100x30}
      - {series: 'comoga_rpc_seconds_bucket{method="GetJob", le="+Inf"}', values: 0+100x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - {labels: '{alertname="ComogaCallsFailing"}', value: 1}
          - {labels: '{alertname="ComogaHttpFailing"}', value: 1}
      - expr: *firing
        eval_time: 11m
        exp_samples:
          - {labels: '{alertname="ComogaCallsFailing"}', value: 1}
          - {labels: '{alertname="ComogaHttpFailing"}', value: 1}
          - {labels: '{alertname="ComogaGatewaySlow"}', value: 1}

  - name: the evaluators are in trouble
    interval: 1m
    input_series:
      - *gateway
      - *evaluator
      - {series: 'comoga_evaluations_total', values: 0+1000x30}
      - {series: 'comoga_solver_failures_total', values: 0+20x30}
      - {series: 'comoga_cache_hits_total', values: 0+200x30}
      - {series: 'comoga_cache_misses_total', values: 0+100x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 11m
        exp_samples:
          - {labels: '{alertname="ComogaSolverFailing"}', value: 1}
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="ComogaSolverFailing"}', value: 1}
          - {labels: '{alertname="ComogaCacheThrashing"}', value: 1}
