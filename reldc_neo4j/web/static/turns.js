// Keeps a quick second click or key from acting on a page that the person has not seen yet.
import { attempt } from "./toast.js";

const LOOK_MILLISECONDS = 500;
const VERDICTS = "main button[data-action]";
const TAKE_BACKS = "button[data-command^=take-back]";
let isWorking = false;
let timer;

export function isTooSoon(control) {
  return control.ariaDisabled === "true";
}

// Does one thing at a time. On the page that it brings, verdicts wait for a moment. After taking one back,
// so do the buttons that would take back the next.
export async function alone(work, { takesBack = false, always = false } = {}) {
  if (isWorking && !always) return;
  isWorking = true;
  clearTimeout(timer);
  document.body.ariaBusy = "true";
  await attempt(work);
  isWorking = false;

  enableAll();
  const waiting = document.querySelectorAll(takesBack ? `${VERDICTS}, ${TAKE_BACKS}` : VERDICTS);
  if (waiting.length === 0) return;
  for (const control of waiting) control.ariaDisabled = "true";
  document.body.ariaBusy = "true";
  timer = setTimeout(enableAll, LOOK_MILLISECONDS);
}

function enableAll() {
  for (const control of document.querySelectorAll("[aria-disabled]")) control.ariaDisabled = null;
  document.body.ariaBusy = null;
}
