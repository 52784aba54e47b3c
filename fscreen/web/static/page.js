// What every page does. Posted forms are sent from here, so that a refusal leaves all the input in place.
//
// On a form:   data-fills="id"  put the answer, which is HTML, into that element, which then gets the event "filled"
//              data-live        send it as the user types
//              data-precious    warn before leaving with changes unsent
//              data-checked-at  an address that looks at the form as the user types; its HTML goes into [data-check]
//              data-any-size    its files may be larger than an upload's limit
// On a button: data-confirm     a question to ask first
import { watch } from "./jobs.js";
import "./journal_view.js";
import { debounced, follow, send, showError } from "./requests.js";

const TYPING_PAUSE_MS = 150;
const latestRequest = new WeakMap();
const unsent = new Set();

export function bodyOf(form, button) {
  const fields = new FormData(form, button);
  const files = [...fields.values()].filter((value) => value instanceof File);
  const { largestUpload, tooLarge } = document.body.dataset;
  const size = files.reduce((sum, file) => sum + file.size, 0);
  if (size > Number(largestUpload) && !("anySize" in form.dataset)) throw new Error(tooLarge);
  return files.length ? fields : new URLSearchParams(fields);
}

export const markSent = (form) => unsent.delete(form);

/** Ends only if the user may stay or comes back: until the next page shows, a second press must send nothing. */
async function carryOut(form, answer) {
  if (answer.watch) await watch(form, answer.watch);
  await new Promise((resume) => {
    addEventListener("beforeunload", (event) => event.defaultPrevented && resume(), { once: true });
    addEventListener("pageshow", resume, { once: true });
    follow(answer);
  });
}

function fill(place, html) {
  place.innerHTML = html;
  place.dispatchEvent(new Event("filled"));
}

function refill(form, fields) {
  for (const [name, value] of Object.entries(fields)) {
    const field = form.elements[name];
    if (field.type === "checkbox") field.checked = Boolean(value);
    else field.value = value;
  }
}

async function submit(form, button) {
  const request = Symbol();
  latestRequest.set(form, request);
  const setBusy = (busy) => [form, button].forEach((element) => element?.setAttribute("aria-busy", busy));
  setBusy(true);
  showError(form, "");
  try {
    const address = button?.getAttribute("formaction") ?? form.getAttribute("action");
    const answer = await (await send(address, bodyOf(form, button))).text();
    if (latestRequest.get(form) !== request) return;
    markSent(form);
    if (form.dataset.fills) fill(document.getElementById(form.dataset.fills), answer);
    else await carryOut(form, JSON.parse(answer));
  } catch (error) {
    refill(form, error.fields ?? {});
    showError(form, error.message);
    if (form.dataset.checkedAt) check(form);
  } finally {
    setBusy(false);
  }
}

document.addEventListener("submit", (event) => {
  const { target: form, submitter: button } = event;
  if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
  event.preventDefault();
  if (form.getAttribute("aria-busy") === "true" && !("live" in form.dataset)) return;
  if (!button?.dataset.confirm || confirm(button.dataset.confirm)) submit(form, button);
});

/** Only a help: the server checks again on saving. */
async function check(form) {
  const sent = String(bodyOf(form));
  const html = await send(form.dataset.checkedAt, bodyOf(form)).then((response) => response.text(), () => null);
  if (html !== null && sent === String(bodyOf(form))) form.querySelector("[data-check]").innerHTML = html;
}

const [submitSoon, checkSoon] = [submit, check].map((work) => debounced(work, TYPING_PAUSE_MS));
document.addEventListener("input", ({ target, target: { form } }) => {
  if (form?.dataset.checkedAt && !target.closest("[data-check]")) checkSoon(form);
  if (form && "live" in form.dataset) submitSoon(form);
  if (form && "precious" in form.dataset) unsent.add(form);
});
addEventListener("beforeunload", (event) => unsent.size && event.preventDefault());

// A job that was started earlier, perhaps in another tab.
for (const place of document.querySelectorAll("[data-watches]")) {
  watch(place, place.dataset.watches).then(() => location.reload(), (error) => showError(place, error.message));
}

/** A browser words its own file button in its own language, so ours stands in front. */
function relabel(picker) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: picker.dataset.label });
  const chosen = Object.assign(document.createElement("output"), { className: "chosen" });
  button.addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    const [first] = picker.files;
    const folder = first?.webkitRelativePath.split("/")[0];
    chosen.textContent = folder ? `${folder} (${picker.files.length})` : (first?.name ?? "");
  });
  picker.hidden = true;
  picker.after(button, chosen);
}
document.querySelectorAll("[type=file][data-label]").forEach(relabel);

// The cookie holds the token from now on.
const address = new URL(location);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(history.state, "", address);
}

// By now every script of the page has run.
addEventListener("DOMContentLoaded", () => {
  document.body.classList.add("ready");
  document.querySelector("[autofocus]")?.focus();
});

document.getElementById("notice").textContent = sessionStorage.getItem("notice") ?? "";
sessionStorage.removeItem("notice");
