// What any page may have: parts that load later, a run's progress, ticks, and a few buttons.

export const all = (selector, within = document) => [...within.querySelectorAll(selector)];
export const UNREACHABLE = "The app does not answer. If it was stopped, start it again and open the address that it prints.";

export function warn(messages) {
  const alert = document.getElementById("alert");
  alert.replaceChildren(...messages.map((text) => Object.assign(document.createElement("p"), { textContent: text })));
  alert.hidden = !messages.length;
}

// One at a time, since each reads a whole file.
async function loadParts() {
  for (const part of all("[data-load]")) {
    const response = await fetch(part.dataset.load).catch(() => null);
    if (response?.ok) part.innerHTML = await response.text();
    else part.textContent = "It could not be read. Reload the page.";
    part.removeAttribute("data-load");
  }
}

async function follow(run) {
  const response = await fetch(run.dataset.progress).catch(() => null);
  if (!response?.ok) return warn([UNREACHABLE]);
  const { is_running: isRunning, stage, done, total, message } = await response.json();
  if (!isRunning) return location.reload();
  const [heading, bar] = [run.querySelector("[data-stage]"), run.querySelector("progress")];
  if (heading.textContent !== stage) heading.textContent = stage;
  if (total) Object.assign(bar, { max: total, value: done });
  else bar.removeAttribute("value");
  run.querySelector("[data-steps]").textContent = total ? `${done.toLocaleString()} of ${total.toLocaleString()}.` : "";
  run.querySelector("[data-message]").textContent = message;
  const timer = setTimeout(follow, 300, run);
  run.onsubmit = () => clearTimeout(timer);
}

function countTicks(form) {
  const ticked = all(":checked", form).length;
  for (const button of all("[data-ticks-from]", form)) {
    button.disabled = ticked < button.dataset.ticksFrom || ticked > (button.dataset.ticksTo ?? Infinity);
  }
}

loadParts();
// A form may have dozens of fields before its main button.
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !event.target.closest("a, dialog")) document.querySelector(".actions .primary")?.click();
});
all("[data-progress]").forEach(follow);
for (const form of all("[data-ticks]")) {
  form.onchange = () => countTicks(form);
  addEventListener("pageshow", form.onchange);
}
for (const button of all("[data-go-back]")) button.onclick = () => history.back();
for (const button of all("[data-copy]")) {
  button.onclick = async () => {
    await navigator.clipboard.writeText(button.previousElementSibling.textContent);
    button.textContent = "Copied";
  };
}
// A page that comes back from the browser's memory may show an older version of its file.
addEventListener("pageshow", (event) => event.persisted && location.reload());
