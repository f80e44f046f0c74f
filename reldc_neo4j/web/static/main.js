// Connects clicks, forms and keys with what they do.
import { changeMark } from "./marks.js";
import { go, hold, release, settle, show } from "./pages.js";
import { keepTypedName, showName } from "./person.js";
import { post } from "./requests.js";
import { closeTargets, keyInTargets, openTargets, searchSoon } from "./targets.js";
import { attempt, toast } from "./toast.js";
import { alone, isTooSoon } from "./turns.js";
import { judge, takeBack, takeBackLatest } from "./verdicts.js";

// These bring a new page.
const commands = {
  "take-back": takeBack,
  "take-back-latest": takeBackLatest,
  rerun: () => start("/rerun"),
  sample: ({ counts }) => start("/sample", { counts }),
};

// These leave the page as it is.
const tools = {
  "search-targets": openTargets,
  "close-targets": closeTargets,
  async copy() {
    await navigator.clipboard.writeText(location.href);
    toast("The link is copied.");
  },
};

// Has the server begin something, and goes where it says.
async function start(url, fields) {
  const { next, message } = await post(url, fields);
  if (message) toast(message);
  await go(next);
}

document.addEventListener("click", (event) => {
  const target = event.target.closest("a[href], button[data-action], button[data-command]");
  if (!target || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (isTooSoon(target)) return;
  const { action, command } = target.dataset;
  if (action) alone(() => judge(target.dataset));
  else if (command in tools) attempt(tools[command]);
  else if (command) alone(() => commands[command](target.dataset), { takesBack: command.startsWith("take-back") });
  else alone(() => go(target.href));
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const form = event.target;
  alone(() => go(`${form.action}?${new URLSearchParams(new FormData(form))}`));
});

document.addEventListener("input", ({ target }) => {
  if (target.id === "by") keepTypedName();
  else if (target.closest("#targets")) searchSoon();
  else if (target.type === "checkbox") changeMark(target);
});

document.addEventListener("change", ({ target }) => {
  if (target.id !== "by") return;
  showName();
  attempt(hold);
});

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (document.querySelector("#targets[open]")) return keyInTargets(event);
  if (event.repeat || event.target.matches("select")) return;
  const key = event.key.toLowerCase();
  if (event.target.matches(".field input")) {
    if (key === "escape" || (key === "enter" && event.target.id === "by")) event.target.blur();
    return;
  }
  if (key !== "?" && document.querySelector("#keys:popover-open")) return;
  if (useKey(key, event.target)) event.preventDefault();
});

// Returns whether the key means anything on this page.
function useKey(key, focused) {
  const row = focused.closest(".found li");
  const nextRow = { arrowdown: row?.nextElementSibling, arrowup: row?.previousElementSibling }[key];
  const bound = `[data-key~="${CSS.escape(key)}"]`;
  // The box with this tab's latest verdict has the first claim to its key.
  const controls = [...document.querySelectorAll(`#latest ${bound}`), ...document.querySelectorAll(bound)];
  const control = controls.find((element) => element.checkVisibility());
  if (nextRow) nextRow.firstElementChild.focus();
  else if (control?.matches(".field input")) control.focus();
  else if (control) control.click();
  else if (key === "u") toast("No verdict on this question is shown. Press V for the list of all verdicts.");
  else return false;
  return true;
}

addEventListener("popstate", () => alone(() => show(location.href), { always: true }));
addEventListener("pagehide", release);

// The cookie has the token now. Without it, the address can be copied and shown.
const address = new URL(location.href);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

// The browser's own request for the queue names no tab, so two that load it at once can get one question.
alone(async () => {
  const others = await settle();
  const cameFromQueue = performance.getEntriesByType("navigation")[0]?.redirectCount > 0;
  if (cameFromQueue && others.length) await go(document.querySelector("main").dataset.next);
});
