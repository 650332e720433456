// The status line and the row of headline figures.
import { byId, element, percent, setText, tinted } from "./dom.js";
import { clock, count, ratio, scaled, zeroErrorBound } from "./format.js";

const statuses = {
  starting: ["Starting", ""],
  flat_out: ["Running flat out", "good"],
  holding_rate: ["Holding the rate", "good"],
  falling_behind: ["Falling behind", "warn"],
  degrading: ["Degrading to BLMMSE", "warn"],
  dropping: ["Dropping frames", "bad"],
  searching: ["Searching for pilots", "warn"],
  stalled: ["Waiting for a peer", "warn"],
  preparing: ["Preparing a channel", "warn"],
  finished: ["Finished", ""],
  offline: ["Link ended or unreachable", "bad"],
};

export function showStatus(status) {
  const [text, tone] = statuses[status];
  setText("status", text);
  byId("status").className = tone;
  document.body.classList.toggle("offline", status === "offline");
}

export function showFigures(view) {
  const { link, mode, channel, target_rate: target, recent_vectors_per_second: rate } = view;
  setText("title", view.title ?? (view.emulated ? "emulated link" : "decoded samples"));
  setText("shape", [
    `${link.tx} × ${link.rx} antennas`, "1-bit DACs", ...link.transmitter ? [link.transmitter] : [],
    ...mode ? [`${mode.streams} × ${mode.modulation.toUpperCase()}`] : [],
    ...mode?.code_rate ? [`LDPC rate ${Number(mode.code_rate.toPrecision(3))}`] : [],
    ...link.adapt ? [`adaptive, ${count(view.mode_changes)} changes`] : [],
    ...channel && channel.attenuation_db !== null ? [`fade ${channel.attenuation_db.toFixed(1)} dB`] : [], view.simd,
  ].join(" · "));
  setText("clock", clock(view.seconds));
  setText("link-rate", view.recent_link_bits_per_second === null ? "–" : scaled(view.recent_link_bits_per_second));
  setText("link-rate-note", `${view.availability ? "goodput" : "uncoded"} at a symbol rate of ${scaled(view.symbol_rate)}baud`);
  setText("throughput", scaled(rate));
  byId("throughput-bar").style.width = percent(rate / (target ?? Math.max(...view.history.map(point => point.rate))));
  setText("target", `${target ? `target ${scaled(target)}` : "no target"} · ${scaled(view.recent_bits_per_second)}bit/s`);
  setText("vectors", count(view.vectors_since_reset));
  setText("losses", describeLosses(view));
  Object.entries(view.detectors).forEach(([name, figures], index) => showErrors(name, figures.since_reset, index));
  if (view.goodput_bits_per_second === null) return;
  Object.entries(view.detectors).forEach(([name, figures], index) => showBlocks(name, figures.coded.since_reset, index));
}

/** A reset restarts only the count of dropped vectors. */
function describeLosses(view) {
  const others = [["decoded by BLMMSE to catch up", view.degraded_vectors], ["missing from the input", view.lost_vectors],
    ["passed over without lock", view.unlocked_vectors]].filter(([, vectors]) => vectors > 0);
  return [
    view.dropped_since_reset ? `${count(view.dropped_since_reset)} dropped for being late` : "None dropped",
    ...others.map(([what, vectors]) => `${count(vectors)} ${what}${view.resets ? " since the start" : ""}`),
    ...view.loss_of_signal_seconds ? [`${count(Math.floor(view.loss_of_signal_seconds))} s without signal`] : [],
  ].join(" · ");
}

function showBlocks(name, { blocks, block_errors: errors, bler, ber, undetected_errors: undetected }, index) {
  if (!byId(`bler-${name}`)) {
    byId("tiles").append(element("section", { className: "detector" },
      element("h2", {}, `BLER, ${name}`),
      tinted(element("p", { id: `bler-${name}`, className: "figure" }), index),
      element("p", { id: `blocks-${name}`, className: "note" }),
      element("p", { id: `decoded-${name}`, className: "note" })));
  }

  setText(`bler-${name}`, !blocks ? "–" : errors ? ratio(bler) : `< ${ratio(zeroErrorBound(blocks))}`);
  setText(`blocks-${name}`, `${count(errors)} errors in ${scaled(blocks)} blocks`
    + (undetected === null ? "" : `, ${count(undetected)} undetected`));
  setText(`decoded-${name}`, ber === null ? "" : `BER after decoding: ${ratio(ber)}`);
}

function showErrors(name, { bits, bit_errors: errors, ber, ber_ci95: interval }, index) {
  if (!byId(`ber-${name}`)) {
    byId("tiles").append(element("section", { className: "detector" },
      element("h2", {}, `BER, ${name}`),
      tinted(element("p", { id: `ber-${name}`, className: "figure" }), index),
      element("p", { id: `interval-${name}`, className: "note" }),
      element("p", { id: `errors-${name}`, className: "note" })));
  }

  setText(`ber-${name}`, !bits ? "–" : errors ? ratio(ber) : `< ${ratio(interval[1])}`);
  setText(`interval-${name}`, !bits ? "nothing to compare against" : `95%: ${interval.map(ratio).join(" to ")}`);
  setText(`errors-${name}`, bits ? `${count(errors)} errors in ${scaled(bits)} bits` : "");
}
