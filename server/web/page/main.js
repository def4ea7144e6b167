// Shows the view that the URL's fragment names. A view lives until its signal is aborted.
import { analyzeView } from "./analyze/view.js";
import { pollStatus } from "./api/connection.js";
import { catalogView } from "./catalog/view.js";
import { fitView } from "./fit/view.js";
import { fleetView } from "./fleet/view.js";
import { monitorView } from "./monitor/view.js";
import { byId, fill, h } from "./ui/dom.js";
import { heading } from "./ui/parts.js";
import { setUpShell } from "./ui/shell.js";

/** @param {string} text */
function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/**
 * The view, and the link of the navigation that it belongs to.
 * @param {AbortSignal} signal
 * @returns {[HTMLElement, string]}
 */
function viewOfFragment(signal) {
  const [, section = "", ...rest] = location.hash.split("/");
  const id = decoded(rest.join("/"));
  if (section === "") return [fleetView(signal), "#/"];
  if (section === "monitors" && id) return [monitorView(`monitors/${id}`, signal), "#/"];
  if (section === "analyze") return [analyzeView(signal), "#/analyze"];
  if (section === "fit") return [fitView(signal), "#/fit"];
  if (section === "models") return [catalogView(signal), "#/models"];
  return [heading("No such page", h("a", { href: "#/" }, "Go to the fleet")), ""];
}

let leaving = new AbortController();

function show() {
  leaving.abort();
  leaving = new AbortController();
  const [view, current] = viewOfFragment(leaving.signal);
  fill(byId("view"), view);
  for (const link of byId("navigation").children)
    link.ariaCurrent = link.getAttribute("href") === current ? "page" : null;
  document.title = `${view.querySelector("h1")?.textContent} · Whenabouts`;
}

setUpShell();
pollStatus(new AbortController().signal);
show();
addEventListener("hashchange", () => {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  show();
  scrollTo(0, 0);
  document.querySelector("h1")?.focus({ preventScroll: true });
});
