// Talking to the server. A failure is an Error whose message is one line in the user's language.
// For a stale form it also has `fields`, from the server's `site.refill`.

/** GET without a body; else POST a FormData or URLSearchParams as it is, and anything else as JSON. */
export async function send(address, body) {
  // A page from before a restore may change nothing.
  const options = body === undefined ? {} : { method: "POST", body, headers: { "Fscreen-Opened-On": document.body.dataset.archive } };
  if (body !== undefined && !(body instanceof FormData || body instanceof URLSearchParams)) {
    options.body = JSON.stringify(body);
    options.headers["Content-Type"] = "application/json";
  }
  const response = await fetch(address, options).catch(() => null);
  if (response?.ok) return response;
  const explained = await response?.json().catch(() => null);
  throw Object.assign(new Error(explained?.error ?? document.body.dataset.offline), { fields: explained?.fields });
}

/** Like `send`, for an answer in JSON. */
export async function ask(address, body) {
  return (await send(address, body)).json();
}

/** Follow the server's `desk.go(address, notice)`. An empty address is this page again. */
export function follow({ go, notice }) {
  if (notice) sessionStorage.setItem("notice", notice);
  if (go) location.assign(go);
  else location.reload();
}

/** Show a line inside `place`, above its buttons. An empty line clears it. */
export function showError(place, line) {
  place.querySelector(":scope > .error")?.remove();
  if (!line) return;
  const note = Object.assign(document.createElement("p"), { className: "note alert error", textContent: line });
  note.setAttribute("role", "alert");
  place.insertBefore(note, place.querySelector(":scope > .actions"));
  note.scrollIntoView({ block: "nearest" });
}

/** Call `work` once the calls have paused. */
export function debounced(work, milliseconds) {
  let timer;
  return (...values) => {
    clearTimeout(timer);
    timer = setTimeout(() => work(...values), milliseconds);
  };
}
