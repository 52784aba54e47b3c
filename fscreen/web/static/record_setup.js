// Choosing the source. Nothing looks for devices until the search button is pressed.
import { send, showError } from "./requests.js";

const form = document.getElementById("setup");
const withPaced = document.getElementById("with-paced");

/** Disabled fields are not sent. */
function showSettings() {
  for (const setting of form.querySelectorAll("[data-for]")) {
    setting.hidden = setting.disabled = !setting.dataset.for.split(" ").includes(form.elements.source.value);
  }
  if (withPaced) form.elements.paced_minutes.disabled = !withPaced.checked;
}

async function search(button) {
  const setting = button.closest("fieldset");
  if (button.getAttribute("aria-busy") === "true") return;
  button.setAttribute("aria-busy", true);
  showError(setting, "");
  try {
    const answer = await send(`${location.pathname}/search`, new URLSearchParams({ kind: button.dataset.search }));
    setting.querySelector(".devices").innerHTML = await answer.text();
    setting.querySelector("select").focus();
  } catch (error) {
    showError(setting, error.message);
  } finally {
    button.setAttribute("aria-busy", false);
  }
}

form.addEventListener("change", showSettings);
for (const button of form.querySelectorAll("[data-search]")) button.addEventListener("click", () => search(button));
showSettings();
