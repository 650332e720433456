// Each stream's soft estimates. A few polls are drawn together, for a denser cloud.
import { byId, color, element, label, line, seriesColor, surface } from "./dom.js";

const pollsShown = 6;
let clouds = [], cloudsOf = "";

export function showConstellations({ scatter, channel, mode, vectors }) {
  // Points from before a change belong to other centroids.
  const state = JSON.stringify([channel?.index, channel?.snr_db, channel?.dither_dbm, mode]);
  const kept = state === cloudsOf ? clouds.filter(cloud => cloud.vectors !== vectors) : [];
  [clouds, cloudsOf] = [[...kept, { vectors, scatter }].slice(-pollsShown), state];

  const panel = byId("constellations");
  if (panel.children.length !== scatter.length) {
    panel.replaceChildren(...scatter.map((_, stream) => element("canvas", { role: "img", ariaLabel: `Stream ${stream + 1}` })));
  }

  scatter.forEach(({ centroids }, stream) => draw(
    panel.children[stream], stream, centroids, clouds.flatMap(cloud => cloud.scatter[stream]?.estimates ?? [])));
}

function draw(canvas, stream, centroids, estimates) {
  const { pen, width } = surface(canvas);
  const middle = width / 2, scale = middle / (1.55 * Math.max(...centroids.map(Math.abs), 1e-3));
  const each = (points, mark) => {
    for (let i = 0; i < points.length; i += 2) mark(middle + scale * points[i], middle - scale * points[i + 1]);
  };
  line(pen, [[0, middle], [width, middle]], color("line"));
  line(pen, [[middle, 0], [middle, width]], color("line"));

  Object.assign(pen, { fillStyle: seriesColor(0), globalAlpha: 0.55 });
  each(estimates, (x, y) => pen.fillRect(x - 1, y - 1, 2, 2));
  pen.globalAlpha = 1;

  const ink = color("ink"), arm = centroids.length > 128 ? 2 : 4;
  each(centroids, (x, y) => {
    line(pen, [[x - arm, y], [x + arm, y]], ink, 1.4);
    line(pen, [[x, y - arm], [x, y + arm]], ink, 1.4);
  });
  label(pen, `Stream ${stream + 1}`, 9, 13);
}
