// Watching work that runs in the server.
import { ask } from "./requests.js";

const WATCH_EVERY_MS = 400;

/** Show the job's progress at the end of `place` until it ends. Throws if it fails or is stopped. */
export async function watch(place, address) {
  const [panel, progress, stop] = ["div", "div", "button"].map((tag) => document.createElement(tag));
  Object.assign(stop, { type: "button", onclick: () => ask(`${address}/stop`, {}).then(() => (stop.disabled = true)) });
  panel.className = "job";
  panel.append(progress, stop);
  try {
    for (;;) {
      const job = await ask(address);
      if (job.failure) throw new Error(job.failure);
      if (!job.running) return;
      [progress.innerHTML, stop.textContent] = [job.html, job.stop];
      if (!panel.isConnected) place.appendChild(panel).scrollIntoView({ block: "nearest" });
      await new Promise((resolve) => setTimeout(resolve, WATCH_EVERY_MS));
    }
  } finally {
    panel.remove();
  }
}
