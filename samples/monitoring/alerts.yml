# Prometheus alert rules for a coded Stream1Bit link. Check them with: promtool check rules alerts.yml
groups:
  - name: stream1bit
    rules:
      - alert: LinkUnavailable
        expr: stream1bit_available == 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has had ten severely errored seconds in a row, and has not yet recovered."

      - alert: SeverelyErroredSeconds
        expr: increase(stream1bit_severely_errored_seconds_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has had severely errored seconds in the last 15 minutes."

      - alert: HighBlockErrorRate
        expr: rate(stream1bit_block_errors_total[1m]) / rate(stream1bit_blocks_total[1m]) > 0.01
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the blocks on {{ $labels.instance }} fail."

      - alert: CapacityHalved
        expr: stream1bit_link_bytes_per_second < 0.5 * max_over_time(stream1bit_link_bytes_per_second[1h])
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} carries under half the rate that it had in the last hour."

      - alert: PacketsLost
        expr: increase(stream1bit_packets_lost_total[5m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has lost packets although it sent them again."

      - alert: Congested
        expr: rate(stream1bit_packets_dropped_total[1m]) / rate(stream1bit_packets_offered_total[1m]) > 0.1
        for: 5m
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.instance }} drops {{ $value | humanizePercentage }} of the packets that it is offered."

      - alert: EmulatorTooSlow
        expr: stream1bit_vectors_per_second < 0.9 * stream1bit_target_vectors_per_second
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot hold its rate, so its delays are the computer's and not the link's."
