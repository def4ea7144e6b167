// What surrounds every view: the state of the connection, the token and the theme.
import { connection, connectionEvents } from "../api/connection.js";
import { hasToken } from "../api/http.js";
import { save, saved } from "../api/saved.js";
import { localText } from "../format/time.js";
import { byId, h, refill } from "./dom.js";
import { button, capitalized, icon } from "./parts.js";
import { ASK_TOKEN } from "./problem.js";
import { askForToken } from "./token.js";

const STATES = {
  connecting: { label: "Connecting", trouble: "" },
  live: { label: "Live", trouble: "" },
  offline: { label: "Disconnected", trouble: "Disconnected. Trying to reconnect." },
  "store-away": { label: "Store away", trouble: "The server cannot reach its store. Waiting for it." },
  locked: { label: "Locked", trouble: "This server needs an access token." },
};

function showConnection() {
  const { state, cause, lastLive } = connection;
  const { label, trouble } = STATES[state];
  if (state === "locked" && document.body.dataset.connection !== "locked") askForToken();
  document.body.dataset.connection = state;
  refill(byId("connection"), label, () => label);
  byId("token").hidden = !hasToken();
  refill(
    byId("banner"),
    [trouble, cause],
    () =>
      trouble &&
      h(
        "p",
        {},
        icon("above"),
        h("strong", {}, trouble),
        state === "offline" && h("span", {}, `${capitalized(cause)}.`),
        (lastLive || state !== "locked") &&
          h("span", {}, `The numbers ${lastLive ? `are from ${localText(lastLive)} and ` : ""}may be out of date.`),
        state === "locked" && button("Enter a token", askForToken, { class: "link" }),
      ),
  );
}

function setUpTheme() {
  const root = document.documentElement;
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : prefersDark.matches);
  const show = () => (byId("theme").ariaPressed = String(isDark()));
  root.dataset.theme = saved("theme");
  show();
  prefersDark.addEventListener("change", show);
  byId("theme").addEventListener("click", () => {
    // Choosing the system's theme goes back to following the system.
    root.dataset.theme = isDark() !== prefersDark.matches ? "" : isDark() ? "light" : "dark";
    save("theme", root.dataset.theme, true);
    show();
  });
}

export function setUpShell() {
  setUpTheme();
  connectionEvents.addEventListener("change", showConnection);
  addEventListener(ASK_TOKEN, askForToken);
  byId("token").addEventListener("click", askForToken);
  // Following the link would change the fragment, which names the view.
  byId("skip").addEventListener("click", (event) => {
    event.preventDefault();
    document.querySelector("h1")?.focus();
  });
}
