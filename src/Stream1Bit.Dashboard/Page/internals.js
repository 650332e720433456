// Why the link does as it does: the pipeline's load, the latency and the channel.
import { bar, byId, color, element, label, seriesColor, setText, surface } from "./dom.js";

const queueBefore = { map: "work", sinks: "output" };
const stageNames = { dac: "1-bit DAC", adc: "ADC" };

const block = (className, name, figure, share) => element("li", { className }, name, element("b", {}, figure), bar(share));

export function showPipeline({ stages, queues }) {
  const blocks = [];
  for (const [name, { share }] of Object.entries(stages)) {
    const queue = queues[queueBefore[name]];
    if (queue) {
      const { depth, capacity } = queue;
      blocks.push(block("queue", `${queueBefore[name]} queue`, `${depth} / ${capacity}`, depth / capacity));
    }

    if (share > 0) blocks.push(block("stage", stageNames[name] ?? name, `${(100 * share).toFixed(1)}%`, share));
  }

  byId("pipeline").replaceChildren(...blocks);
}

export function showLatency({ latency_ms: latency }) {
  byId("latency").replaceChildren(...Object.entries(latency).map(([name, value]) => element("div", {},
    element("span", { className: "note" }, name), bar(value / latency.max), element("b", {}, value.toFixed(2)))));
}

export function showChannel({ channel, mode }) {
  if (!channel) return;
  const values = channel.singular_values, { pen, width, height } = surface(byId("singular-values"));
  const step = width / values.length;
  setText("channel", `channel ${channel.index}`);
  values.forEach((value, index) => {
    const tall = Math.max(1, (height - 4) * value / values[0]);
    pen.fillStyle = index < mode?.streams ? seriesColor(0) : color("muted");
    pen.fillRect(index * step, height - tall, step * 0.75, tall);
  });
  label(pen, `largest ${values[0].toPrecision(3)}`, width, 10, "right");
}
