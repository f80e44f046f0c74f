// Says what happened, for a moment.
const MILLISECONDS = { shown: 4000, "shown fault": 12000 };
let timer;

export function toast(message, kind = "shown") {
  const element = document.getElementById("toast");
  element.textContent = message;
  element.className = kind;
  clearTimeout(timer);
  timer = setTimeout(() => element.classList.remove("shown"), MILLISECONDS[kind]);
}

export async function attempt(work) {
  try {
    await work();
  } catch (error) {
    toast(error.message, "shown fault");
  }
}
