// The tiles of a coded link: goodput against the net rate, packets, and the counters of ITU-T G.826.
import { byId, percent, setText } from "./dom.js";
import { count, scaled } from "./format.js";

export function showOperatorTiles(view) {
  if (!view.availability) return;
  showGoodput(view);
  showAvailability(view.availability);
  if (view.packets) showPackets(view.packets);
}

function showGoodput(view) {
  const { recent_goodput_bits_per_second: goodput, recent_capacity_bits_per_second: netRate } = view;
  byId("goodput-tile").hidden = false;
  setText("goodput", scaled(goodput));
  byId("goodput-bar").style.width = percent(goodput / netRate);
  setText("goodput-note",
    `net rate ${scaled(netRate)}bit/s · ${view.goodput_bits_per_vector.toFixed(2)} bits per channel use so far`);
}

function showAvailability({ es, ses, bbe, uas, seconds, available }) {
  byId("availability-tile").hidden = false;
  setText("availability", available ? "Available" : "Unavailable");
  byId("availability").className = `figure ${available ? "good" : "bad"}`;
  setText("g826", `ES ${count(es)} · SES ${count(ses)} · BBE ${count(bbe)} · UAS ${count(uas)}`);
  setText("availability-note", seconds ? `available for ${(100 * (1 - uas / seconds)).toFixed(2)}% of ${count(seconds)} s` : "");
}

function showPackets({ delivered, dropped, lost, retransmitted_blocks: again, delay_ms: delay }) {
  byId("packets-tile").hidden = false;
  setText("packets", count(delivered));
  setText("packet-losses", `${count(dropped)} dropped · ${count(lost)} lost · blocks sent again: ${count(again)}`);
  setText("packet-delay", delivered ? `delay: median ${delay.p50.toFixed(1)} ms, p99 ${delay.p99.toFixed(1)} ms` : "");
}
