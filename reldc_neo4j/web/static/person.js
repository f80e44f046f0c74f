// The name under which this tab gives verdicts. A new tab starts with the one that was typed last.
const field = () => document.getElementById("by");
// A server that was started under another name does not inherit what was typed for this one.
const STORED = `reldc-name-for-${field().defaultValue}`;
let name = sessionStorage.getItem(STORED) ?? localStorage.getItem(STORED) ?? field().defaultValue;
sessionStorage.setItem(STORED, name);

export function personName() {
  return name;
}

export function showName() {
  field().value = name;
}

export function keepTypedName() {
  name = field().value.trim() || field().defaultValue;
  sessionStorage.setItem(STORED, name);
  localStorage.setItem(STORED, name);
}
