# For `promtool test rules`. A series has one value a minute. Replicas are a and b.
rule_files:
  - ../../deploy/prometheus/alerts.yml
evaluation_interval: 1m

tests:
  - name: two replicas give one alert for each verdict, which outlasts a short gap
    interval: 1m
    input_series:
      - series: whenabouts_monitor_verdict{job="w", instance="a", monitor="p1", model="m", verdict="above"}
        values: 1 1 stale 1 1 stale
      - series: whenabouts_monitor_verdict{job="w", instance="b", monitor="p1", model="m", verdict="above"}
        values: 1 1 stale 1 1 stale
      - series: whenabouts_monitor_verdict{job="w", instance="a", monitor="p2", model="m", verdict="depends_on_timing"}
        values: 1x12
      - series: whenabouts_monitor_verdict{job="w", instance="b", monitor="p2", model="m", verdict="depends_on_timing"}
        values: 1x12
      - series: whenabouts_monitor_verdict{job="w", instance="a", monitor="p3", model="m", verdict="unsettled"}
        values: 1x12
      - series: whenabouts_monitor_verdict{job="w", instance="b", monitor="p3", model="m", verdict="unsettled"}
        values: 1x12
      - series: whenabouts_monitor_verdict{job="w", instance="a", monitor="p4", model="m", verdict="below"}
        values: 1x12
    alert_rule_test:
      - alertname: WhenaboutsRiskAboveThreshold
        eval_time: 0m
        exp_alerts: &above
          - exp_labels: {job: w, monitor: p1, model: m, severity: critical}
            exp_annotations:
              summary: The risk of p1 is above its threshold under every timing.
      - {alertname: WhenaboutsRiskAboveThreshold, eval_time: 2m, exp_alerts: *above}
      - {alertname: WhenaboutsRiskAboveThreshold, eval_time: 9m, exp_alerts: []}
      - alertname: WhenaboutsRiskDependsOnTiming
        eval_time: 1m
        exp_alerts:
          - exp_labels: {job: w, monitor: p2, model: m, severity: warning}
            exp_annotations:
              summary: The risk of p2 is above its threshold under some timings.
      - {alertname: WhenaboutsVerdictUnsettled, eval_time: 9m, exp_alerts: []}
      - alertname: WhenaboutsVerdictUnsettled
        eval_time: 11m
        exp_alerts:
          - exp_labels: {job: w, monitor: p3, model: m, severity: warning}
            exp_annotations:
              summary: The bounds of p3 are too wide for a verdict, so its risk may be above the threshold.

  - name: a monitor that falls overdue gives one alert, through a restart and until it is inspected
    interval: 1m
    input_series:
      - series: whenabouts_monitor_overdue{job="w", instance="a", monitor="p1", model="m"}
        values: 0 0 1 stale 1 1 0x6
      - series: whenabouts_monitor_overdue{job="w", instance="b", monitor="p1", model="m"}
        values: 0 0 1 stale 0 1 0x6
      - series: whenabouts_monitor_verdict{job="w", instance="a", monitor="p1", model="m", verdict="below"}
        values: 1x12
      - series: whenabouts_monitor_overdue{job="w", instance="a", monitor="p2", model="m"}
        values: 0x12
    alert_rule_test:
      - {alertname: WhenaboutsMonitorOverdue, eval_time: 1m, exp_alerts: []}
      - alertname: WhenaboutsMonitorOverdue
        eval_time: 2m
        exp_alerts: &overdue
          - exp_labels: {job: w, monitor: p1, model: m, severity: critical}
            exp_annotations:
              summary: p1 is overdue for inspection, so its risk may have passed the threshold since it was last seen.
      - {alertname: WhenaboutsMonitorOverdue, eval_time: 3m, exp_alerts: *overdue}
      - {alertname: WhenaboutsMonitorOverdue, eval_time: 4m, exp_alerts: *overdue}
      - {alertname: WhenaboutsMonitorOverdue, eval_time: 10m, exp_alerts: []}

  - name: a failure stands through retries, and a replica that lags makes no monitor unanswered
    interval: 1m
    input_series:
      - series: whenabouts_monitor_failed{job="w", instance="a", monitor="p1", model="m"}
        values: 1 1 0 1 0x10
      - series: whenabouts_monitor_failed{job="w", instance="b", monitor="p1", model="m"}
        values: 1 1 0 1 0x10
      - series: whenabouts_monitor_failed{job="w", instance="a", monitor="p2", model="m"}
        values: 0x14
      - series: whenabouts_monitor_unanswered_seconds{job="w", instance="a", monitor="p2", model="m"}
        values: 0+60x10
      - series: whenabouts_monitor_unanswered_seconds{job="w", instance="b", monitor="p2", model="m"}
        values: 0+60x10
      - series: whenabouts_monitor_unanswered_seconds{job="w", instance="a", monitor="p3", model="m"}
        values: 0x10
      - series: whenabouts_monitor_unanswered_seconds{job="w", instance="b", monitor="p3", model="m"}
        values: 0+60x10
    alert_rule_test:
      - alertname: WhenaboutsMonitorFailed
        eval_time: 2m
        exp_alerts:
          - exp_labels: {job: w, monitor: p1, model: m, severity: critical}
            exp_annotations:
              summary: The risk of p1 could not be computed. `whenabouts monitor show` gives the cause.
      - {alertname: WhenaboutsMonitorFailed, eval_time: 12m, exp_alerts: []}
      - {alertname: WhenaboutsMonitorUnanswered, eval_time: 4m, exp_alerts: []}
      - alertname: WhenaboutsMonitorUnanswered
        eval_time: 6m
        exp_alerts:
          - exp_labels: {job: w, monitor: p2, model: m, severity: warning}
            exp_annotations:
              summary: The newest evidence of p2 has had no final answer for five minutes.

  - name: one replica goes, then the other, then both leave the DNS
    interval: 1m
    input_series:
      - {series: 'up{job="whenabouts", instance="a"}', values: 0x12 stale}
      - {series: 'up{job="whenabouts", instance="b"}', values: 1x8 0x3 stale}
    alert_rule_test:
      - {alertname: WhenaboutsReplicaDown, eval_time: 4m, exp_alerts: []}
      - alertname: WhenaboutsReplicaDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {job: whenabouts, instance: a, severity: warning}
            exp_annotations:
              summary: a cannot be scraped.
      - {alertname: WhenaboutsDown, eval_time: 8m, exp_alerts: []}
      - alertname: WhenaboutsDown
        eval_time: 11m
        exp_alerts: &down
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No replica can be scraped, so no risk is being watched.
      - {alertname: WhenaboutsDown, eval_time: 20m, exp_alerts: *down}

  - name: one replica loses the store, then the other
    interval: 1m
    input_series:
      - {series: 'whenabouts_store_up{job="w", instance="a"}', values: 0x12}
      - {series: 'whenabouts_store_up{job="w", instance="b"}', values: 1x8 0x3}
    alert_rule_test:
      - alertname: WhenaboutsReplicaLostStore
        eval_time: 6m
        exp_alerts:
          - exp_labels: {job: w, instance: a, severity: warning}
            exp_annotations:
              summary: a does not reach the store, though others do.
      - {alertname: WhenaboutsStoreDown, eval_time: 8m, exp_alerts: []}
      - {alertname: WhenaboutsReplicaLostStore, eval_time: 11m, exp_alerts: []}
      - alertname: WhenaboutsStoreDown
        eval_time: 11m
        exp_alerts:
          - exp_labels: {job: w, severity: critical}
            exp_annotations:
              summary: No replica reaches the store. Observations are refused, and bounds are out of date.

  - name: callers' mistakes, half-full memory and a single crash raise nothing
    interval: 1m
    input_series:
      - {series: 'whenabouts_calls_total{job="sick", code="OK"}', values: 0+90x40}
      - {series: 'whenabouts_calls_total{job="sick", code="RESOURCE_EXHAUSTED"}', values: 0+10x40}
      - {series: 'whenabouts_calls_total{job="well", code="INVALID_ARGUMENT"}', values: 0+99x40}
      - {series: 'whenabouts_calls_total{job="well", code="UNAVAILABLE"}', values: 0+1x40}
      - {series: 'whenabouts_memory_bytes{job="w", instance="a"}', values: 95x40}
      - {series: 'whenabouts_memory_bytes{job="w", instance="b"}', values: 50x40}
      - {series: 'whenabouts_memory_limit_bytes{job="w", instance="a"}', values: 100x40}
      - {series: 'whenabouts_memory_limit_bytes{job="w", instance="b"}', values: 100x40}
      - {series: 'whenabouts_takeovers_total{job="sick"}', values: 0+1x40}
      - {series: 'whenabouts_takeovers_total{job="well"}', values: 0x30 50x9}
    alert_rule_test:
      - alertname: WhenaboutsCallsRefused
        eval_time: 15m
        exp_alerts:
          - exp_labels: {job: sick, severity: warning}
            exp_annotations:
              summary: More than 5% of the calls meet a limit, a full disk or a fault of the service.
      - alertname: WhenaboutsMemoryNearLimit
        eval_time: 11m
        exp_alerts:
          - exp_labels: {job: w, instance: a, severity: warning}
            exp_annotations:
              summary: a uses over 90% of its memory budget, so analyses may end with wider bounds.
      - alertname: WhenaboutsFrequentTakeovers
        eval_time: 35m
        exp_alerts:
          - exp_labels: {job: sick, severity: warning}
            exp_annotations:
              summary: Work keeps being taken over from replicas that died or lost the store.
