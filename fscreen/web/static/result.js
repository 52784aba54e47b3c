// Printing, downloading and going on take an unsaved conclusion with them, unless it waits to be confirmed.
import { bodyOf, markSent } from "./page.js";
import { ask, follow, showError } from "./requests.js";

const form = document.getElementById("concluding");
const PENDING = "link to follow";
let saving = false;

const withheld = form?.dataset.withheld; // what to tell someone who has changed such a conclusion and not confirmed it
const changed = (field) => field.value.replace(/\s/g, "") !== field.defaultValue.replace(/\s/g, "");

function hasUnsaved() {
  const { conclusion, specialist } = form.elements;
  return withheld ? changed(conclusion) : [conclusion, specialist].some((field) => field.value !== field.defaultValue);
}

// Enter in a field would press the form's button.
form?.elements.specialist.addEventListener("keydown", (event) => {
  if (withheld && event.key === "Enter") event.preventDefault();
});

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
  if (!link || !form) return;
  if (!hasUnsaved()) return void markSent(form);
  event.preventDefault();
  if (withheld) {
    showError(form, withheld);
    return form.scrollIntoView({ block: "center" });
  }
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
