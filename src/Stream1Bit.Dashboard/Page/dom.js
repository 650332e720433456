// Elements and canvases. Text only ever enters the page as text.

export const byId = id => document.getElementById(id);

export function setText(id, text) {
  // Screen readers announce a status each time that it is written.
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const percent = share => `${100 * Math.min(1, share || 0)}%`;

export function bar(share) {
  const fill = element("i", {});
  fill.style.width = percent(share);
  return element("div", { className: "bar" }, fill);
}

export const color = name => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

export const seriesColor = index => color(`series-${index % 5}`);

export function tinted(node, series) {
  node.style.color = `var(--series-${series % 5})`;
  return node;
}

/** Clears a canvas, and returns a pen that works in CSS pixels at the screen's full resolution. */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round" });
  return { pen, width, height };
}

export function line(pen, points, strokeStyle, lineWidth = 1, dash = []) {
  Object.assign(pen, { strokeStyle, lineWidth });
  pen.setLineDash(dash);
  pen.beginPath();
  points.forEach(([x, y]) => pen.lineTo(x, y));
  pen.stroke();
}

export function label(pen, text, x, y, textAlign = "left", fillStyle = color("muted")) {
  Object.assign(pen, { textAlign, fillStyle }).fillText(text, x, y);
}
