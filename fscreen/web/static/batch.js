// A batch may come back with questions or a preview. The form stays, since only it still holds the folder.
import { watch } from "./jobs.js";
import { bodyOf } from "./page.js";
import { ask, follow, send, showError } from "./requests.js";

const form = document.getElementById("batch");
const questions = document.getElementById("questions");

async function start() {
  const answer = await ask(form.getAttribute("action"), bodyOf(form));
  await watch(form, answer.watch);
  const sent = document.createElement("template");
  sent.innerHTML = await (await send("/batch/questions")).text();
  const open = [...sent.content.children];
  if (!open.length) {
    follow(answer);
    return new Promise((resume) => addEventListener("pageshow", resume, { once: true }));
  }
  const preview = sent.content.getElementById("preview");
  if (preview) {
    showPreview(preview);
    throw new Error(form.dataset.lookFirst);
  }
  // Earlier answers stay: a new question may follow from one of them.
  questions.append(...open.filter((question) => !document.getElementById(question.id)));
  throw new Error(form.dataset.answerFirst);
}

/** A tick is named after what it agrees to, so it stays only where that is still the same. */
function showPreview(preview) {
  const earlier = document.getElementById("preview");
  for (const tick of preview.querySelectorAll("[type=checkbox]")) {
    tick.checked = earlier?.querySelector(`[name="${tick.name}"]`)?.checked ?? tick.checked;
  }
  earlier?.remove();
  questions.append(preview);
}

form?.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (form.getAttribute("aria-busy") === "true") return;
  const setBusy = (busy) => [form, event.submitter].forEach((element) => element?.setAttribute("aria-busy", busy));
  setBusy(true);
  showError(form, "");
  await start().catch((error) => showError(form, error.message));
  setBusy(false);
  document.getElementById("preview")?.scrollIntoView();
});
form?.elements.roster.addEventListener("change", () => document.getElementById("preview")?.remove());
questions?.addEventListener("click", ({ target }) => {
  if (target.dataset.today) {
    form.elements.date.value = target.dataset.today;
    form.elements.date.focus();
  }
  if ("tickAll" in target.dataset) questions.querySelectorAll("[data-update]").forEach((tick) => (tick.checked = true));
});
form?.elements.folder.addEventListener("change", () => questions.replaceChildren());
questions?.addEventListener("input", ({ target }) => {
  const own = target.closest(".choice")?.querySelector("[type=radio]");
  if (own) own.checked = true;
});
questions?.addEventListener("click", ({ target }) => target.closest(".sketch")?.parentElement.querySelector("[type=radio]").click());
