// Speaks to the server in the name of this tab and its person.
import { personName } from "./person.js";
import { toast } from "./toast.js";

const LOCKED = 423;
// New on each load, because a duplicated tab would inherit a stored one.
const TAB = crypto.randomUUID();

// The server heard the request, and said no.
export class Refusal extends Error {}

export async function request(url, options = {}) {
  const headers = { "Reldc-Tab": TAB, "Reldc-By": encodeURIComponent(personName()) };
  try {
    return await fetch(url, { ...options, headers });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new Error("The server does not answer. Is `reldc review` still running?");
  }
}

export async function post(url, fields = []) {
  const send = () => request(url, { method: "POST", body: new URLSearchParams(fields) });
  let response = await send();
  // While a rerun is under way, the server keeps each attempt waiting for a moment and then says so.
  while (response.status === LOCKED) {
    toast(await response.text());
    response = await send();
  }
  if (!response.ok) throw new Refusal(await response.text());
  return response.json();
}

// The server writes all markup, and escapes all text in it.
export function parse(text) {
  return new DOMParser().parseFromString(text, "text/html");
}
