// What an operator follows over time: bit rates, the SNR, the mode and the packets' delay, each on a linear axis.
import { byId, color, element, label, line, seriesColor, surface, tinted } from "./dom.js";
import { scaled } from "./format.js";
import { drawTimes, margin, timeAxis } from "./time-axis.js";

const strips = [
  { title: "Bit/s", unit: "", series: { link: "link rate", goodput: "processed", traffic: "packets" }, isFromZero: true },
  { title: "SNR", unit: "dB", series: { snr_db: "" } },
  { title: "Mode", unit: "information bits per channel use", series: { mode_bits: "" }, isFromZero: true },
  { title: "Packet delay", unit: "mean, ms", series: { delay_ms: "" }, isFromZero: true },
];

export function showStrips({ history, packets, availability, channel }) {
  const [rates, snr, mode, delay] = strips, isFaded = (channel?.attenuation_db ?? null) !== null;
  const shown = packets ? [rates, snr, mode, delay] : availability ? [rates, snr, mode] : isFaded ? [snr] : [];
  const panel = byId("strips");
  panel.hidden = !shown.length;
  if (panel.children.length !== shown.length) panel.replaceChildren(...shown.map(strip => frame(strip, Boolean(packets))));
  shown.forEach((strip, index) => draw(panel.children[index].querySelector("canvas"), strip, history));
}

function frame({ title, unit, series }, hasPackets) {
  const names = Object.values(series).filter(name => name && (hasPackets || name !== series.traffic));
  const legend = names.map((name, index) => tinted(element("b", {}, `━ ${name}`), index));
  return element("section", {},
    element("h2", {}, title, element("span", { className: "legend" }, ...legend, unit)),
    element("canvas", { role: "img", ariaLabel: `${title} over time` }));
}

/** Round levels that cover the values, three or so of them. */
export function levelsFor(values, isFromZero) {
  const low = isFromZero ? 0 : Math.min(...values), high = Math.max(...values, low + 1);
  const power = 10 ** Math.floor(Math.log10((high - low) / 3));
  const step = power * [1, 2, 5, 10].find(each => each * power * 3 >= high - low);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

function draw(canvas, { series, isFromZero }, history) {
  const { pen, width, height } = surface(canvas), top = 8;
  const curves = Object.keys(series)
    .map(key => history.filter(point => point[key] !== null).map(point => [point.seconds, point[key]]));
  const values = curves.flat().map(([, value]) => value);
  if (!values.length) return label(pen, "Nothing yet", width / 2, height / 2, "center");

  const levels = levelsFor(values, isFromZero), time = timeAxis(history, width);
  const y = value => top + (levels.at(-1) - value) / (levels.at(-1) - levels[0]) * (height - top - margin.bottom);
  for (const level of levels) {
    line(pen, [[time.x(time.start), y(level)], [time.x(time.end), y(level)]], color("line"));
    label(pen, (level < 0 ? "−" : "") + scaled(Math.abs(level)), margin.left - 8, y(level), "right");
  }

  drawTimes({ pen, width, ...time }, height);
  curves.forEach((curve, index) => line(
    pen, curve.map(([seconds, value]) => [time.x(seconds), y(value)]), seriesColor(index), index || curves.length === 1 ? 2 : 4));
}
