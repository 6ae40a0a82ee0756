// The frame around the pages: which one is shown, the theme, the token, and the poll that keeps them live.
import {call, problemOf, setToken} from "./api.js";
import {byId, update} from "./dom.js";
import {federationPage} from "./federation.js";
import {planPage} from "./plan.js";
import {queryPage} from "./query.js";
import {viewsPage} from "./views.js";
import {ask, badge, notice} from "./widgets.js";

const POLL_MILLISECONDS = 1000;
const POLL_PATIENCE = 5000;
const UNAUTHORIZED = 401;
const THEMES = ["auto", "light", "dark"];

/** @type {Map<string, import("./types").Page>} */
const PAGES = new Map([["federation", federationPage], ["query", queryPage], ["plan", planPage], ["views", viewsPage]]);

/** @type {import("./types").Page} */
let page = {};
let identified = false;
let needsToken = false;
let nextPoll = 0;

function showPage() {
  const wanted = PAGES.has(location.hash.slice(1)) ? location.hash.slice(1) : "federation";
  if (page.leave) page.leave();
  for (const name of PAGES.keys()) byId(`${name}-page`).hidden = name !== wanted;
  for (const link of document.querySelectorAll("nav a")) {
    if (link.getAttribute("href") === `#${wanted}`) {
      link.setAttribute("aria-current", "page");
      document.title = `${link.textContent} · unql`;
    } else {
      link.removeAttribute("aria-current");
    }
  }
  page = PAGES.get(wanted) || {};
  if (page.enter) page.enter();
  poll();
}

/** @param {string} theme */
function setTheme(theme) {
  localStorage.setItem("unql-theme", theme);
  document.documentElement.dataset.theme = theme;
  byId("theme").textContent = `◐ ${theme[0].toUpperCase()}${theme.slice(1)}`;
  byId("theme").setAttribute("aria-label", `Theme: ${theme}`);
  byId("theme").onclick = () => setTheme(THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length]);
}

async function identify() {
  const {name, role} = await call("GET", "v1/identity");
  identified = true;
  needsToken = false;
  document.body.classList.toggle("admin", role === "admin");
  byId("account").textContent = !name ? "Token" : name === role ? name : `${name} (${role})`;
}

function askForToken() {
  ask("token-dialog", async ({token}) => {
    setToken(token.trim());
    if (token.trim()) await identify();
    /* Starting afresh leaves nothing on the page that the last token was allowed to see. */
    location.reload();
  });
}

/** @param {import("./types").Site[]} sites */
function showHealth(sites) {
  const up = sites.filter(site => site.state === "up").length;
  const tone = sites.some(site => site.state === "down") ? "bad" : up < sites.length ? "doubt" : "good";
  update(byId("health"), sites.length > 0 && badge(tone, `${up} of ${sites.length} up`));
  update(byId("offline"));
}

/** @param {import("./types").Problem} problem */
function showOffline(problem) {
  const unauthorized = problem.status === UNAUTHORIZED;
  update(byId("health"), badge("bad", unauthorized ? "signed out" : "offline"));
  update(byId("offline"), unauthorized ? notice("doubt", "This mediator needs a token.", "Choose Token, above.")
    : notice("bad", problem.code === "cancelled" ? "The mediator does not answer." : problem.detail,
      "What is shown may be out of date. The console keeps trying."));
  if (!unauthorized) return;
  identified = false;
  needsToken = true;
  byId("account").textContent = "Token";
  document.body.classList.remove("admin");
  askForToken();
}

async function poll() {
  clearTimeout(nextPoll);
  if (!document.hidden && !needsToken) {
    const patience = new AbortController();
    setTimeout(() => patience.abort(), POLL_PATIENCE);
    try {
      if (!identified) await identify();
      const sites = await call("GET", "v1/sites", undefined, patience.signal);
      showHealth(sites);
      if (page.refresh) await page.refresh(sites);
    } catch (error) {
      showOffline(problemOf(error));
    }
  }
  clearTimeout(nextPoll);
  nextPoll = setTimeout(poll, POLL_MILLISECONDS);
}

setTheme(THEMES.find(theme => theme === localStorage.getItem("unql-theme")) || "auto");
byId("account").onclick = askForToken;
addEventListener("hashchange", showPage);
document.addEventListener("visibilitychange", poll);
showPage();
