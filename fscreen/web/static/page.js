// What every page does. Posted forms are sent from here, so that a refusal leaves all the input in place.
//
// On a form:   data-fills="id"  put the answer, which is HTML, into that element
//              data-live        send it as the user types
//              data-precious    warn before leaving with changes unsent
// On a button: data-confirm     a question to ask first
import { debounced, follow, send, showError } from "./requests.js";

const TYPING_PAUSE_MS = 150;
const latestRequest = new WeakMap();
const unsent = new Set();

function bodyOf(form, button) {
  const fields = new FormData(form, button);
  const files = [...fields.values()].filter((value) => value instanceof File);
  const { largestUpload, tooLarge } = document.body.dataset;
  if (files.reduce((sum, file) => sum + file.size, 0) > Number(largestUpload)) throw new Error(tooLarge);
  return files.length ? fields : new URLSearchParams(fields);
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
    unsent.delete(form);
    if (form.dataset.fills) document.getElementById(form.dataset.fills).innerHTML = answer;
    else follow(JSON.parse(answer));
  } catch (error) {
    showError(form, error.message);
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

const submitSoon = debounced(submit, TYPING_PAUSE_MS);
document.addEventListener("input", ({ target: { form } }) => {
  if (form && "live" in form.dataset) submitSoon(form);
  if (form && "precious" in form.dataset) unsent.add(form);
});
addEventListener("beforeunload", (event) => unsent.size && event.preventDefault());

// The cookie holds the token from now on.
const address = new URL(location);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

document.getElementById("notice").textContent = sessionStorage.getItem("notice") ?? "";
sessionStorage.removeItem("notice");
