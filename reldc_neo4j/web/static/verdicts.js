// Sends verdicts, and remembers them so that they can be taken back in turn.
import { go, request } from "./pages.js";
import { toast } from "./toast.js";

let made = [];

export async function judge(action, nodes) {
  const { verdict, version, next } = document.querySelector("main").dataset;
  const fields = [["action", action], ["version", version], ...nodes.map((node) => ["node", node])];
  const uids = await post(verdict, fields);
  if (uids.length) made.push({ uids, url: location.href });
  await go(next);
}

// The verdicts on the decision that is shown, or else the latest one made here.
export async function takeBack() {
  const shown = document.querySelector("main").dataset.uids?.split(" ").filter(Boolean) ?? [];
  const own = made.findLast(({ uids }) => uids.some((uid) => shown.includes(uid)));
  const last = shown.length ? { uids: own?.uids ?? shown, url: location.href } : made.at(-1);
  if (!last) return toast("There is no verdict to take back.");
  await post("/take-back", last.uids.map((uid) => ["uid", uid]));
  made = made.filter(({ uids }) => uids !== last.uids);
  await go(last.url);
}

async function post(url, fields) {
  const response = await request(url, { method: "POST", body: new URLSearchParams(fields) });
  if (!response.ok) throw new Error(await response.text());
  const { message, uids } = await response.json();
  toast(message);
  return uids;
}
