// What every part of the page uses. Users' text only ever becomes text nodes, never HTML.

export const element = (id) => document.getElementById(id);
export const naturally = new Intl.Collator(undefined, { numeric: true }).compare;
export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function make(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// An error's `status` is that of the answer, and undefined where there was none.
export async function request(path, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" } };
  const response = await fetch(path, body && { ...post, body: JSON.stringify(body) }).catch(() => {
    throw new Error("The server does not answer. Is phoneport still running?");
  });
  if (response.ok) return response;
  throw Object.assign(new Error((await response.json()).error), { status: response.status });
}

export async function get(path, query = {}) {
  return (await request(`${path}?${new URLSearchParams(query)}`)).json();
}

export async function download(path, body, name) {
  const file = await (await request(path, body)).blob();
  make("a", { href: URL.createObjectURL(file), download: name }).click();
}

// The status line of the view that is showing.
export function say(text, isError = false) {
  const line = element(element("correcting").hidden ? "status" : "note");
  line.textContent = text;
  line.classList.toggle("error", isError);
  if (isError) line.scrollIntoView({ block: "nearest" });
}

export function clock(seconds) {
  const tenths = Math.round(seconds * 10);
  const [hours, minutes] = [Math.floor(tenths / 36000), Math.floor(tenths / 600) % 60];
  const rest = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  return hours ? `${hours}:${String(minutes).padStart(2, "0")}:${rest}` : `${minutes}:${rest}`;
}

export function length(seconds) {
  return seconds < 7200 ? `${(seconds / 60).toFixed(1)} minutes` : `${(seconds / 3600).toFixed(1)} hours`;
}

// Fill a list of choices again, keeping its first `fixed` options and what was chosen.
export function offer(select, names, fixed = 0) {
  const chosen = select.value;
  select.length = fixed;
  for (const name of names) select.add(new Option(name, name));
  if (names.includes(chosen)) select.value = chosen;
}

// What `keys` does for a key that is pressed alone, outside the fields and buttons that want it.
export function actionFor(event, keys) {
  const typing = event.target.matches("input, select, textarea");
  const pressing = [" ", "Enter"].includes(event.key) && event.target.matches("summary, button:not(.hit *)");
  if (typing || pressing || event.ctrlKey || event.metaKey || event.altKey) return undefined;
  // On a keyboard with another script, the key in the same place serves.
  return keys[event.key] ?? keys[event.code.replace("Key", "").toLowerCase()];
}
