# Each alert is silent on a healthy link, and fires when its fault begins.
rule_files: [../../samples/monitoring/alerts.yml]
evaluation_interval: 30s
tests:
  - interval: 30s
    input_series:
      - {series: 'stream1bit_available{instance="a"}', values: '1x5 0x5'}
    alert_rule_test:
      - {eval_time: 2m, alertname: LinkUnavailable, exp_alerts: []}
      - eval_time: 4m
        alertname: LinkUnavailable
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "a has had ten severely errored seconds in a row, and has not yet recovered."}
  - interval: 30s
    input_series:
      - {series: 'stream1bit_severely_errored_seconds_total{instance="a"}', values: '0x5 3x5'}
    alert_rule_test:
      - {eval_time: 2m, alertname: SeverelyErroredSeconds, exp_alerts: []}
      - eval_time: 4m
        alertname: SeverelyErroredSeconds
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "a has had severely errored seconds in the last 15 minutes."}
  - interval: 30s
    input_series:
      - {series: 'stream1bit_blocks_total{instance="a"}', values: '0+1000x20'}
      - {series: 'stream1bit_block_errors_total{instance="a"}', values: '0x5 50+50x14'}
    alert_rule_test:
      - {eval_time: 2m, alertname: HighBlockErrorRate, exp_alerts: []}
      - eval_time: 8m
        alertname: HighBlockErrorRate
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "5% of the blocks on a fail."}
  - interval: 30s
    input_series:
      - {series: 'stream1bit_link_bytes_per_second{instance="a"}', values: '100x5 40x8'}
    alert_rule_test:
      - {eval_time: 2m, alertname: CapacityHalved, exp_alerts: []}
      - eval_time: 5m
        alertname: CapacityHalved
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "a carries under half the rate that it had in the last hour."}
  - interval: 30s
    input_series:
      - {series: 'stream1bit_packets_lost_total{instance="a"}', values: '0x5 3x5'}
    alert_rule_test:
      - {eval_time: 2m, alertname: PacketsLost, exp_alerts: []}
      - eval_time: 4m
        alertname: PacketsLost
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "a has lost packets although it sent them again."}
  - interval: 30s
    input_series:
      - {series: 'stream1bit_packets_offered_total{instance="a"}', values: '0+1000x20'}
      - {series: 'stream1bit_packets_dropped_total{instance="a"}', values: '0x5 250+250x14'}
    alert_rule_test:
      - {eval_time: 2m, alertname: Congested, exp_alerts: []}
      - eval_time: 10m
        alertname: Congested
        exp_alerts:
          - exp_labels: {severity: info, instance: a}
            exp_annotations: {summary: "a drops 25% of the packets that it is offered."}
  - interval: 30s
    input_series:
      - {series: 'stream1bit_target_vectors_per_second{instance="a"}', values: '100x14'}
      - {series: 'stream1bit_vectors_per_second{instance="a"}', values: '100x5 70x8'}
    alert_rule_test:
      - {eval_time: 2m, alertname: EmulatorTooSlow, exp_alerts: []}
      - eval_time: 5m
        alertname: EmulatorTooSlow
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "a cannot hold its rate, so its delays are the computer's and not the link's."}
