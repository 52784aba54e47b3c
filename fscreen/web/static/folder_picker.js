// Walks the computer's folders, and writes the one that is open into a field.
import { ask, showError } from "./requests.js";

async function open(picker, place, { chosen }) {
  const field = picker.closest("form").elements[picker.dataset.picks];
  try {
    const { at, up, folders } = await ask(`/lab/folders?${new URLSearchParams({ at: place })}`);
    if (chosen) field.value = at;
    const entries = up === null ? folders : [[picker.dataset.up, up], ...folders];
    picker.querySelector("div").replaceChildren(...entries.map(([name, path]) => {
      const button = Object.assign(document.createElement("button"), { type: "button", textContent: name });
      button.addEventListener("click", () => open(picker, path, { chosen: true }));
      return button;
    }));
  } catch (error) {
    showError(picker, error.message);
  }
}

for (const picker of document.querySelectorAll("[data-picks]")) {
  const typed = () => picker.closest("form").elements[picker.dataset.picks].value;
  picker.addEventListener("toggle", () => picker.open && open(picker, typed(), { chosen: false }));
}
