// The journal's filters and ticks. With nothing ticked, the buttons are for all that the filters let through.
import { keepView } from "./journal_view.js";

function showChoice(form) {
  const boxes = [...form.querySelectorAll("[name=screening]")];
  const ticked = boxes.filter((box) => box.checked).length;
  if (!boxes.length) return;
  Object.assign(form.querySelector("[data-ticks-all]"), { checked: ticked === boxes.length, indeterminate: ticked > 0 && ticked < boxes.length });
  form.elements.screenings.disabled = ticked > 0;
  form.querySelector("[data-when=none]").hidden = ticked > 0;
  form.querySelector("[data-when=some]").hidden = ticked === 0;
  form.querySelector("[data-when=some] output").value = ticked;
}

document.addEventListener("change", ({ target }) => {
  if (target.matches("#filters select")) target.form.requestSubmit();
  if (!target.matches("#selection [type=checkbox]")) return;
  if ("ticksAll" in target.dataset) for (const box of target.form.querySelectorAll("[name=screening]")) box.checked = target.checked;
  showChoice(target.form);
});

// A search changes the rows in place, and the address follows.
document.getElementById("found")?.addEventListener("filled", ({ target }) => {
  const { view } = target.querySelector("[data-view]").dataset;
  keepView(view, view ? `/?${view}` : "/");
});

// Going back, a browser puts the ticks in again without a change event.
addEventListener("pageshow", () => document.querySelectorAll("#selection").forEach(showChoice));
