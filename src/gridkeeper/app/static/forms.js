// Forms that lose nothing: they are saved as they are typed, or kept in the address.

import { UNREACHABLE, all, warn } from "./page.js";

const PAUSE_MS = 400;
const entriesOf = (form) => new URLSearchParams(new FormData(form));

function reveal(element) {
  const details = element?.closest("details");
  if (details) details.open = true;
}

function markFields(form) {
  const items = all("[data-problems] li", form);
  for (const fault of all("[data-fault]", form)) {
    const own = items.filter((item) => item.dataset.setting === fault.dataset.fault);
    fault.textContent = own.map((item) => item.textContent).join(" ");
    fault.hidden = !own.length;
    document.getElementById(fault.dataset.fault)?.setAttribute("aria-invalid", own.length > 0);
    if (own.length) reveal(fault);
  }
}

function showProblems(form, problems) {
  const box = form.querySelector("[data-problems]");
  box.firstElementChild.replaceChildren(...problems.map(({ setting, text }) => {
    const item = Object.assign(document.createElement("li"), { textContent: text });
    item.dataset.setting = setting ?? "";
    return item;
  }));
  box.hidden = !problems.length;
  markFields(form);
}

function saveAsTyped(form) {
  const status = form.querySelector("[data-saved]");
  let [edits, saved, timer, queue] = [0, 0, 0, Promise.resolve()];

  async function send() {
    if (saved === edits) return;
    const sent = edits;
    const request = { method: "POST", body: entriesOf(form), headers: { Accept: "application/json" } };
    const news = await fetch(location.href, request).then((response) => response.json()).catch(() => ({ messages: [UNREACHABLE] }));
    warn(news.messages ?? []);
    if (news.is_conflict) offerChoice();
    if (news.messages) return void (status.textContent = "Not saved");
    [saved, form.elements.version.value] = [sent, news.version];
    status.textContent = saved === edits ? "Saved" : "Saving…";
    showProblems(form, news.problems);
  }
  const flush = () => (queue = queue.then(send));

  function offerChoice() {
    const button = (textContent, onclick) => Object.assign(document.createElement("button"), { textContent, onclick });
    document.getElementById("alert").append(
      button("Show the other version", () => { saved = edits; location.reload(); }), " ",
      button("Overwrite it with mine", () => { form.elements.version.value = "any"; flush(); }),
    );
  }

  async function onceSaved(event, next) {
    if (saved === edits) return;
    event.preventDefault();
    await flush();
    if (saved === edits) next();
  }

  form.addEventListener("input", () => {
    edits += 1;
    status.textContent = "Saving…";
    clearTimeout(timer);
    timer = setTimeout(flush, PAUSE_MS);
  });
  document.addEventListener("submit", (event) => {
    if (event.target.method !== "dialog") onceSaved(event, () => event.target.requestSubmit(event.submitter));
  });
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    if (link && !event.ctrlKey && !event.metaKey) onceSaved(event, () => link.click());
  });
  // Enter would press the form's first button, which may start a run or change the prices.
  form.addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches("input") && event.preventDefault());
  addEventListener("beforeunload", (event) => {
    if (saved === edits) return;
    flush();
    event.preventDefault();
  });
  markFields(form);
}

function warnOfUnsaved(form) {
  let isChanged = false;
  form.addEventListener("input", () => (isChanged = true));
  form.addEventListener("submit", () => (isChanged = false));
  addEventListener("beforeunload", (event) => isChanged && event.preventDefault());
}

function keepInAddress(form) {
  const page = new URLSearchParams(location.search).get("page") ?? 1;
  form.addEventListener("change", () => {
    const entries = [...entriesOf(form), ["page", page]].filter(([name, value]) => value || name === "editing");
    history.replaceState(null, "", `?${new URLSearchParams(entries)}`);
  });
}

function dropPlaceholderMarks({ target }) {
  const field = target.closest(".field, fieldset");
  if (!field || target.value === target.placeholder) return;
  const cleared = target.name === "confirmed" ? all(".placeholder", field) : [target];
  [field, ...cleared].forEach((one) => one.classList.remove("placeholder"));
  if (!field.querySelector(".placeholder")) field.querySelector("[data-placeholder]")?.remove();
}

all("form[data-autosave]").forEach(saveAsTyped);
all("form[data-warn-unsaved]").forEach(warnOfUnsaved);
all("form[data-keep-in-address]").forEach(keepInAddress);
document.addEventListener("input", dropPlaceholderMarks);
for (const rows of all("[data-unless]")) {
  const table = document.getElementById(rows.dataset.unless);
  const update = () => (rows.hidden = Boolean(table.value));
  table.addEventListener("input", update);
  update();
}
const wanted = document.getElementById(decodeURIComponent(location.hash.slice(1)));
reveal(wanted);
wanted?.scrollIntoView({ block: "center" });
(wanted?.querySelector("input:not([type=hidden])") ?? wanted)?.focus();
