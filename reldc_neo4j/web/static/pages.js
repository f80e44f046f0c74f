// Moves between pages without a reload.
import { showMarks } from "./marks.js";
import { showName } from "./person.js";
import { parse, post, request } from "./requests.js";

const STILL_AT_WORK = 202;
const RETRY_MILLISECONDS = 300;
let leaving = new AbortController();

export async function go(url) {
  await show(url, (reached) => reached === location.href || history.pushState(null, "", reached));
}

export async function show(url, arrive = () => {}) {
  const response = await request(url);
  const text = await response.text();
  const fetched = parse(text);
  if (!fetched.getElementById("page")) throw new Error(text);
  const isSamePage = response.url === location.href;
  arrive(response.url);
  document.title = fetched.title;
  document.getElementById("page").replaceWith(fetched.getElementById("page"));
  document.getElementById("latest").hidden = true;
  if (!(isSamePage && document.querySelector("main.sheet"))) scrollTo(0, 0);
  await settle();
}

// Completes a page that has just come. Returns the people who have its question open in other tabs.
export async function settle() {
  leaving.abort();
  leaving = new AbortController();
  showName();
  showMarks();
  document.querySelector(".found a")?.focus({ preventScroll: true });
  const place = document.querySelector("[data-source]");
  if (place) fill(place, leaving.signal);
  return hold();
}

// Tells the server which question this tab shows, so that the queue gives the others another.
export async function hold() {
  const note = document.querySelector(".company");
  const { others } = await post(document.querySelector("main").dataset.hold ?? "/hold");
  if (note) {
    note.textContent = `This is also open in a tab of ${others.join(" and ")}.`;
    note.hidden = others.length === 0;
  }
  return others;
}

export function release() {
  request("/hold", { method: "POST", keepalive: true }).catch(() => {});
}

async function fill(place, signal) {
  try {
    let response = await request(place.dataset.source, { signal });
    while (response.status === STILL_AT_WORK) {
      const doing = await response.text();
      if (doing) place.firstElementChild.textContent = doing;
      await new Promise((resume) => setTimeout(resume, RETRY_MILLISECONDS));
      response = await request(place.dataset.source, { signal });
    }
    const text = await response.text();
    if (!response.ok) throw new Error(text);
    place.replaceChildren(...parse(text).body.childNodes);
  } catch (error) {
    place.firstElementChild.textContent = error.message;
  }
  place.ariaBusy = null;
}
