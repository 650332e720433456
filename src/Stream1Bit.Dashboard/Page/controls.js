// The forms that steer the link. A field follows the link, except while it is being edited.
import { byId, setText } from "./dom.js";

const forms = [...document.querySelectorAll("form[data-key]")];

export function connectControls() {
  byId("token").value = new URLSearchParams(location.hash.slice(1)).get("token") ?? "";
  byId("new-channel").addEventListener("click", () => send({ new_channel: true }));
  byId("reset").addEventListener("click", () => send({ reset: true }));
  for (const form of forms) {
    const [field, slider] = form.querySelectorAll("input");
    form.addEventListener("input", () => form.classList.add("edited"));
    slider?.addEventListener("input", () => { field.value = slider.value; });
    slider?.addEventListener("change", () => form.requestSubmit());
    form.addEventListener("submit", async event => {
      event.preventDefault();
      await send({ [form.dataset.key]: field.value });
      form.classList.remove("edited");
    });
  }
}

export function showControls({ channel, target_rate: rate, controls, needs_token: needsToken }) {
  // The field sets the SNR under a clear sky.
  const snr = channel && Number((channel.snr_db + (channel.attenuation_db ?? 0)).toFixed(9));
  const values = { snr_db: snr, dither_dbm: channel?.dither_dbm, rate: rate ?? "max" };
  byId("token-row").hidden = !needsToken;
  byId("controls").hidden = !controls.length;
  byId("new-channel").hidden = !controls.includes("new_channel");
  for (const form of forms) {
    const value = values[form.dataset.key] ?? "";
    form.hidden = !controls.includes(form.dataset.key);
    for (const control of form.elements) {
      if (control.tagName === "INPUT" && control !== document.activeElement && !form.classList.contains("edited")) {
        control.value = value === "off" && control.type === "range" ? control.min : value;
      }
    }
  }
}

async function send(change) {
  setText("outcome", "Preparing…");
  const { error } = await post(change).catch(() => ({ error: "The link did not answer." }));
  setText("outcome", error ?? "Applied.");
  byId("outcome").classList.toggle("bad", Boolean(error));
}

async function post(change) {
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${byId("token").value}` };
  return (await fetch("api/control", { method: "POST", headers, body: JSON.stringify(change) })).json();
}
