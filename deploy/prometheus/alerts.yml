# Every replica exports every monitor, so the rules about monitors drop `instance`. The word of one
# replica is enough. They quote no bounds, since templates round to the nearest and not outwards.
groups:
  - name: whenabouts-risk
    rules:
      - alert: WhenaboutsRiskAboveThreshold
        expr: max by (job, monitor, model) (whenabouts_monitor_verdict{verdict="above"}) == 1
        # Bridges a restart of the server.
        keep_firing_for: 2m
        labels:
          severity: critical
        annotations:
          summary: The risk of {{ $labels.monitor }} is above its threshold under every timing.

      - alert: WhenaboutsRiskDependsOnTiming
        expr: max by (job, monitor, model) (whenabouts_monitor_verdict{verdict="depends_on_timing"}) == 1
        keep_firing_for: 2m
        labels:
          severity: warning
        annotations:
          summary: The risk of {{ $labels.monitor }} is above its threshold under some timings.

      - alert: WhenaboutsMonitorOverdue
        # A verdict is as of the last observation, so this may fire beside "below".
        expr: max by (job, monitor, model) (whenabouts_monitor_overdue) == 1
        keep_firing_for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.monitor }} is overdue for inspection, so its risk may have passed the threshold since it was last seen."

      - alert: WhenaboutsVerdictUnsettled
        expr: max by (job, monitor, model) (whenabouts_monitor_verdict{verdict="unsettled"}) == 1
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The bounds of {{ $labels.monitor }} are too wide for a verdict, so its risk may be above the threshold.

      - alert: WhenaboutsMonitorFailed
        expr: max by (job, monitor, model) (whenabouts_monitor_failed) == 1
        # The server tries again every minute, and reports no failure while it does.
        keep_firing_for: 5m
        labels:
          severity: critical
        annotations:
          summary: The risk of {{ $labels.monitor }} could not be computed. `whenabouts monitor show` gives the cause.

      - alert: WhenaboutsMonitorUnanswered
        # The least, since a replica that has lost the store does not hear of answers.
        expr: min by (job, monitor, model) (whenabouts_monitor_unanswered_seconds) > 300
        labels:
          severity: warning
        annotations:
          summary: The newest evidence of {{ $labels.monitor }} has had no final answer for five minutes.

  - name: whenabouts-service
    rules:
      - alert: WhenaboutsDown
        expr: absent(up{job="whenabouts"} == 1)
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: No replica can be scraped, so no risk is being watched.

      - alert: WhenaboutsReplicaDown
        expr: up{job="whenabouts"} == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."

      - alert: WhenaboutsStoreDown
        expr: max by (job) (whenabouts_store_up) == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: No replica reaches the store. Observations are refused, and bounds are out of date.

      - alert: WhenaboutsReplicaLostStore
        expr: whenabouts_store_up == 0 and on (job) max by (job) (whenabouts_store_up) == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} does not reach the store, though others do."

      - alert: WhenaboutsCallsRefused
        expr: |
          sum by (job) (rate(whenabouts_calls_total{code=~"INTERNAL|DATA_LOSS|RESOURCE_EXHAUSTED|UNAVAILABLE"}[5m]))
            / sum by (job) (rate(whenabouts_calls_total[5m])) > 0.05
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: More than 5% of the calls meet a limit, a full disk or a fault of the service.

      - alert: WhenaboutsMemoryNearLimit
        expr: whenabouts_memory_bytes / whenabouts_memory_limit_bytes > 0.9
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} uses over 90% of its memory budget, so analyses may end with wider bounds."

      - alert: WhenaboutsFrequentTakeovers
        # By duration and not by number, since one crash may leave dozens.
        expr: sum by (job) (increase(whenabouts_takeovers_total[10m])) > 0
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: Work keeps being taken over from replicas that died or lost the store.
