// Printing, downloading and going on take an unsaved conclusion with them.
import { bodyOf, markSent } from "./page.js";
import { ask, follow, showError } from "./requests.js";

const form = document.getElementById("concluding");
const PENDING = "link to follow";
let saving = false;

/** One that waits to be confirmed is never confirmed in passing: only new words are saved. */
function hasUnsaved() {
  const changed = (field) => field.value !== field.defaultValue;
  const { conclusion, specialist } = form.elements;
  return changed(conclusion) || (changed(specialist) && !("withheld" in form.dataset));
}

async function saveThenOpen(link) {
  const answer = await ask(form.getAttribute("action"), bodyOf(form));
  markSent(form);
  if (link.pathname.endsWith("/next")) return follow({ ...answer, go: link.href });
  // The page is loaded afresh, to show the new version; a download that had begun would be cut off by that.
  if (!link.target || !open(link.href, link.target)) sessionStorage.setItem(PENDING, link.href);
  follow({ ...answer, go: "" });
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-saves-first]");
  if (!link || !form || !hasUnsaved()) return;
  event.preventDefault();
  if (saving) return;
  saving = true;
  saveThenOpen(link).catch((error) => {
    saving = false;
    showError(form, error.message);
  });
});

addEventListener("pageshow", () => {
  const pending = sessionStorage.getItem(PENDING);
  sessionStorage.removeItem(PENDING);
  saving = false;
  if (pending) location.assign(pending);
});
