// Moves between pages without a reload. The server writes all markup, and escapes all text in it.
const RETRY_MILLISECONDS = 300;
let leaving = new AbortController();

export async function request(url, options) {
  try {
    return await fetch(url, options);
  } catch {
    throw new Error("The server does not answer. Is `reldc review` still running?");
  }
}

export async function go(url) {
  await show(url, (reached) => reached === location.href || history.pushState(null, "", reached));
}

// Has the server begin something, and goes where it says.
export async function start(url, fields = {}) {
  const response = await request(url, { method: "POST", body: new URLSearchParams(fields) });
  if (!response.ok) throw new Error(await response.text());
  await go((await response.json()).next);
}

export async function show(url, arrive = () => {}) {
  const response = await request(url);
  const text = await response.text();
  const fetched = parse(text);
  if (!fetched.getElementById("page")) throw new Error(text);
  arrive(response.url);
  document.title = fetched.title;
  document.getElementById("page").replaceWith(fetched.getElementById("page"));
  scrollTo(0, 0);
  settle();
}

export function settle() {
  leaving.abort();
  leaving = new AbortController();
  document.querySelector(".found a")?.focus();
  const place = document.querySelector("[data-source]");
  if (place) fill(place, leaving.signal);
}

async function fill(place, signal) {
  try {
    let response;
    // 202 says that the server is still at work.
    while ((response = await request(place.dataset.source, { signal })).status === 202) {
      const doing = await response.text();
      if (doing) place.firstElementChild.textContent = doing;
      await new Promise((resume) => setTimeout(resume, RETRY_MILLISECONDS));
    }
    const text = await response.text();
    if (!response.ok) throw new Error(text);
    place.replaceChildren(...parse(text).body.childNodes);
  } catch (error) {
    place.firstElementChild.textContent = error.message;
  }
  place.ariaBusy = null;
}

function parse(text) {
  return new DOMParser().parseFromString(text, "text/html");
}
