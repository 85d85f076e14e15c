# Every gateway reports the same job store, so the store's metrics are taken by max, never summed.
groups:
  - name: comoga-availability
    rules:
      - alert: ComogaNoGateway
        expr: absent(up{job="comoga", service="gateway"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No gateway answers
          description: Clients cannot submit or read jobs. Accepted jobs run on.

      - alert: ComogaNoEvaluator
        expr: absent(up{job="comoga", service="evaluator"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No evaluator answers
          description: Every job waits, and designs cannot be checked.

      - alert: ComogaNoWorker
        expr: max(comoga_workers) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No worker is alive
          description: Jobs are accepted, but none runs. See the optimizers' logs.

      - alert: ComogaReplicaDown
        expr: up{job="comoga"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.service }} at {{ $labels.instance }} cannot be scraped"
          description: It is down, or Prometheus has the wrong token.

      - alert: ComogaStoreDown
        expr: max(comoga_store_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The job store is down, or takes no writes
          description: New jobs are refused, and workers wait. See Valkey's log and its disk.

      # The gateway refuses new jobs from 80%.
      - alert: ComogaStoreFilling
        expr: max(comoga_store_bytes / (comoga_store_max_bytes > 0)) > 0.7
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The job store uses {{ $value | humanizePercentage }} of its maxmemory"
          description: At 80% new jobs are refused. Delete jobs, set COMOGA_RETENTION, or raise maxmemory.

  - name: comoga-work
    rules:
      - alert: ComogaWorkStalled
        expr: max(comoga_stalled_seconds) > 240
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Jobs are waiting, and none has advanced for five minutes
          description: The optimizers' and gateways' logs say what they wait for.

      - alert: ComogaQueueSlow
        expr: max(comoga_queue_oldest_seconds) > 300
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A job has waited {{ $value | humanizeDuration }} to start"
          description: Add optimizers.

      - alert: ComogaJobFailed
        expr: max(increase(comoga_jobs_ended_total{state="failed"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A job has failed
          description: "`comoga jobs show` gives the reason."

      - alert: ComogaRetrying
        expr: max(increase(comoga_retries_total[15m])) > 10
        labels: {severity: warning}
        annotations:
          summary: Pieces of work keep being tried again
          description: Workers or evaluators are dying. See whether they run out of memory.

      - alert: ComogaCallsFailing
        expr: |
          sum by (service) (rate(comoga_rpcs_total{status=~"INTERNAL|UNAVAILABLE|RESOURCE_EXHAUSTED"}[5m]))
          / sum by (service) (rate(comoga_rpcs_total[5m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.service }} fails or refuses {{ $value | humanizePercentage }} of gRPC calls"
          description: RESOURCE_EXHAUSTED is a limit that was reached. For the other statuses, see its log.

      - alert: ComogaHttpFailing
        expr: |
          sum(rate(comoga_http_requests_total{status=~"5..|429", route!~"alive|ready|metrics"}[5m]))
          / sum(rate(comoga_http_requests_total{route!~"alive|ready|metrics"}[5m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The gateway fails or refuses {{ $value | humanizePercentage }} of HTTP requests"
          description: 429 is a limit that was reached. For the other statuses, see its log.

      # The other calls take as long as their network is large, or wait for a worker.
      - alert: ComogaGatewaySlow
        expr: |
          histogram_quantile(0.95, sum by (le) (rate(comoga_rpc_seconds_bucket{method=~"GetJob|ListJobs"}[5m]))) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: One in twenty reads of a job takes over a second
          description: See the CPU of the gateways and of the job store.

  - name: comoga-solver
    rules:
      - alert: ComogaSolverFailing
        expr: sum(rate(comoga_solver_failures_total[5m])) / sum(rate(comoga_evaluations_total[5m])) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of designs do not converge"
          description: They count as infeasible, so results stay safe but may cost more than they need.

      - alert: ComogaCacheThrashing
        expr: |
          sum(rate(comoga_cache_misses_total[5m]))
          / sum(rate(comoga_cache_misses_total[5m]) + rate(comoga_cache_hits_total[5m])) > 0.2
          and sum(rate(comoga_cache_misses_total[5m])) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Evaluators keep loading networks again
          description: The running jobs' networks may not fit in the cache. Raise COMOGA_CACHE_MB.
