// The ticked boxes of a page: a marked side, marked members, or the questions of a pattern.
const boxes = (name) => [...document.querySelectorAll(`main input[name=${name}]`)];
const ticked = (name) => boxes(name).filter((box) => box.checked);

export const hasMarkedMembers = () => ticked("node").length > 0;
export const hasMarks = () => hasMarkedMembers() || ticked("side").length > 0;

// As the fields of a form.
export function markFields() {
  const chosen = document.querySelectorAll("main input[name]:checked, main select[name]");
  return [...chosen].map(({ name, value }) => [name, value]);
}

export function changeMark(changed) {
  if (changed.id === "tick-all") {
    for (const box of boxes("question")) box.checked = changed.checked;
  } else if (changed.name === "side" || changed.name === "node") {
    // Either one side is marked, or some members are.
    const rivals = changed.name === "side" ? [...boxes("side"), ...boxes("node")] : boxes("side");
    for (const box of rivals) if (box !== changed) box.checked = false;
  }
  showMarks();
}

// The buttons say what they will do, since the marks themselves may be scrolled out of sight.
export function showMarks() {
  const count = document.querySelector(".ticked");
  if (count) count.textContent = `${ticked("question").length} of ${boxes("question").length} ticked`;

  const answers = document.querySelector(".answers");
  if (!answers) return;
  const [side] = ticked("side");
  const members = ticked("node").length;
  const marked = side ? `side ${Number(side.value) + 1}` : `the ${members} marked`;
  const words = hasMarks()
    ? { join: "The marked are the same", split: `Split off ${marked}` }
    : { join: "The same", split: "Different" };
  for (const [action, text] of Object.entries(words)) {
    answers.querySelector(`[data-action=${action}] span`).textContent = text;
  }
  answers.classList.toggle("for-marks", hasMarks());
}
