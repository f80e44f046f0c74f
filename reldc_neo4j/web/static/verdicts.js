// Sends verdicts and takes them back. Only a verdict that is on the screen can be taken back.
import { hasMarkedMembers, hasMarks, markFields } from "./marks.js";
import { go, show } from "./pages.js";
import { post, Refusal } from "./requests.js";
import { toast } from "./toast.js";

// What this tab has recorded, oldest first.
let given = [];

export async function judge({ action, node }) {
  const { verdict, version = "", next } = document.querySelector("main").dataset;
  const fields = [["action", action], ["version", version], ...markFields()];
  if (node) fields.push(["node", node]);
  // A verdict on some members leaves the question about the two sides open.
  const staysOpen = action !== "same" && (hasMarkedMembers() || (hasMarks() && action === "join"));

  let reply;
  try {
    reply = await post(verdict, fields);
  } catch (error) {
    // Show the question as it is now, unless that would throw away the person's marks.
    if (error instanceof Refusal && !hasMarks() && !document.querySelector(".pattern")) await show(location.href);
    throw error;
  }
  if (!reply.group) {
    toast(reply.message);
    return show(location.href);
  }
  given.push({ group: reply.group, message: reply.message, url: location.href });
  try {
    await go(staysOpen ? location.href : next);
  } finally {
    showLatest();
  }
}

// For a button beside a verdict that the server listed.
export async function takeBack({ uids, group }) {
  const fields = group ? [["group", group]] : uids.split(" ").map((uid) => ["uid", uid]);
  try {
    toast((await post("/take-back", fields)).message);
  } finally {
    // The memory may now name verdicts that are gone.
    given = [];
    await show(location.href);
  }
}

// Returns to the question of this tab's latest verdict, and then offers the one before.
export async function takeBackLatest() {
  const latest = given.at(-1);
  try {
    toast((await post("/take-back", [["group", latest.group]])).message);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    toast(error.message, "shown fault");
  }
  given.pop();
  await go(latest.url);
  showLatest();
}

function showLatest() {
  const box = document.getElementById("latest");
  const words = box.querySelector("p");
  words.textContent = words.title = given.at(-1)?.message ?? "";
  box.hidden = given.length === 0;
}
