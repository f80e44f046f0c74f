// The search among all targets of a reference.
import { parse, request } from "./requests.js";
import { attempt } from "./toast.js";

const TYPING_MILLISECONDS = 250;
const dialog = () => document.getElementById("targets");
let timer;
let latestSearch = 0;

export function openTargets() {
  dialog().showModal();
}

export function closeTargets() {
  dialog().close();
}

export function searchSoon() {
  clearTimeout(timer);
  timer = setTimeout(() => attempt(search), TYPING_MILLISECONDS);
}

// Enter in the field only moves to the first result, so that nothing is chosen unseen.
export function keyInTargets(event) {
  const results = [...dialog().querySelectorAll(".results button")];
  const place = results.indexOf(event.target);
  if (event.key === "Enter" && event.repeat) {
    // A key that is held down must not go on to choose the result.
  } else if (event.key === "Enter" && event.target.matches("input")) {
    attempt(async () => {
      await search();
      dialog()?.querySelector(".results button")?.focus();
    });
  } else if (event.key === "ArrowDown") {
    results[place + 1]?.focus();
  } else if (event.key === "ArrowUp") {
    (results[place - 1] ?? dialog().querySelector("input")).focus();
  } else {
    return;
  }
  event.preventDefault();
}

async function search() {
  clearTimeout(timer);
  const shown = dialog();
  if (!shown) return;
  const thisSearch = ++latestSearch;
  const query = new URLSearchParams({ q: shown.querySelector("input").value });
  const response = await request(`${shown.dataset.search}&${query}`);
  const text = await response.text();
  if (thisSearch !== latestSearch) return;
  const results = shown.querySelector(".results");
  if (response.ok) results.replaceChildren(...parse(text).body.childNodes);
  else results.textContent = text;
}
