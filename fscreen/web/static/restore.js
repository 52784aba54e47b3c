// A listed backup or a file, never both.
const form = document.querySelector("form[action='/lab/restore']");

form?.addEventListener("change", ({ target }) => {
  const picker = form.elements.file;
  if (target !== picker) {
    picker.value = "";
    picker.dispatchEvent(new Event("change")); // clears the name that is shown
  } else if (picker.files.length) {
    for (const listed of form.querySelectorAll("[name=backup]")) listed.checked = false;
  }
});
