// The journal's view (search, filters, order and page) that this tab came from, for "Next" and the way back.
// Links out of the journal carry it in `view`. Later pages take it from the tab, and keep it in their history entry.

export function keepView(view, address) {
  sessionStorage.setItem("view", view);
  history.replaceState({ view }, "", address);
}

function leadBack() {
  const view =
    location.pathname === "/"
      ? (document.querySelector("[data-view]")?.dataset.view ?? "")
      : (new URLSearchParams(location.search).get("view") ?? history.state?.view ?? sessionStorage.getItem("view") ?? "");
  keepView(view);
  if (!view) return;
  for (const link of document.querySelectorAll(".crumbs a[href='/']")) link.search = view;
  for (const link of document.querySelectorAll("a[href$='/next']")) link.search = new URLSearchParams({ view });
}

leadBack();
addEventListener("pageshow", (event) => event.persisted && leadBack());
