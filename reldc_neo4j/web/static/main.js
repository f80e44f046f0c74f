// Connects clicks, forms and keys with what they do.
import { go, settle, show, start } from "./pages.js";
import { attempt, toast } from "./toast.js";
import { judge, takeBack } from "./verdicts.js";

const commands = {
  "take-back": takeBack,
  rerun: () => start("/rerun"),
  sample: ({ counts }) => start("/sample", { counts }),
  async copy() {
    await navigator.clipboard.writeText(location.href);
    toast("The link is copied.");
  },
};

// One thing at a time, so that a quick second key never judges a decision that is not shown yet.
async function alone(work) {
  if (document.body.ariaBusy) return;
  document.body.ariaBusy = "true";
  await attempt(work);
  document.body.ariaBusy = null;
}

document.addEventListener("click", (event) => {
  const target = event.target.closest("a[href], button[data-action], button[data-command]");
  if (!target || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const { action, command, node } = target.dataset;
  const marked = [...document.querySelectorAll("main input:checked")].map((box) => box.value);
  if (action) alone(() => judge(action, node ? [node] : action === "split" ? marked : []));
  else alone(() => (command ? commands[command](target.dataset) : go(target.href)));
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const form = event.target;
  const fields = new URLSearchParams(new FormData(form));
  if (form.dataset.action) alone(() => judge(form.dataset.action, [fields.get("node").trim()]));
  else alone(() => go(`${form.action}?${fields}`));
});

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  const key = event.key.toLowerCase();
  if (event.target.matches(".field input")) {
    if (key === "escape") event.target.blur();
    return;
  }
  if (key !== "?" && document.querySelector("#keys:popover-open")) return;
  const row = event.target.closest(".found li");
  const step = { arrowdown: row?.nextElementSibling, arrowup: row?.previousElementSibling }[key];
  const target = document.querySelector(`[data-key~="${CSS.escape(key)}"]`);
  if (step) step.firstElementChild.focus();
  else if (key === "u") alone(takeBack);
  else if (target?.matches(".field input")) target.focus();
  else if (target) {
    target.closest("details")?.setAttribute("open", "");
    if (target.matches("input")) target.scrollIntoView({ block: "nearest" });
    target.click();
  } else return;
  event.preventDefault();
});

addEventListener("popstate", () => attempt(() => show(location.href)));

// The cookie has the token now. Without it, the address can be copied and shown.
const address = new URL(location.href);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}
settle();
