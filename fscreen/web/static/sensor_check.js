// A verdict belongs to one check of one device, so it goes when the next check starts or another device is chosen.
const form = document.getElementById("setup");
const clearVerdict = () => document.getElementById("verdict").replaceChildren();

form.addEventListener("submit", clearVerdict);
form.addEventListener("change", clearVerdict);
new MutationObserver(() => {
  document.getElementById("under-way").hidden = form.getAttribute("aria-busy") !== "true";
}).observe(form, { attributeFilter: ["aria-busy"] });
