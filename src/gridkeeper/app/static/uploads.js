// Adding files and folders, which are dropped anywhere on the first page or chosen with a button.

import { UNREACHABLE, all, warn } from "./page.js";

const zone = document.querySelector("[data-upload]");
const KEPT_MESSAGES = "gridkeeper-upload-messages";

async function* filesUnder(entry) {
  if (entry.isFile) return yield [entry.fullPath.slice(1), await new Promise((...done) => entry.file(...done))];
  const reader = entry.createReader();
  for (let some; (some = await new Promise((...done) => reader.readEntries(...done))).length;) {
    for (const inner of some) yield* filesUnder(inner);
  }
}

async function dropped({ items, files }) {
  const entries = [...items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  if (!entries.length) return [...files].map((file) => [file.name, file]);
  const found = [];
  for (const entry of entries) for await (const one of filesUnder(entry)) found.push(one);
  return found;
}

// Unlike fetch, this tells how much has been sent.
function send(name, file, ifThere, onProgress) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    request.open("PUT", `${zone.dataset.upload}?${new URLSearchParams({ name, if_there: ifThere })}`);
    request.setRequestHeader("Accept", "application/json");
    request.responseType = "json";
    request.upload.onprogress = ({ loaded }) => onProgress(loaded);
    request.onloadend = () => resolve(request.response ?? { messages: [`${name} was not added. ${UNREACHABLE}`] });
    request.send(file);
  });
}

function whatToDoAbout(names) {
  const dialog = document.getElementById("replace");
  dialog.querySelector("b").textContent = names.slice(0, 5).join(", ") + (names.length > 5 ? " and others" : "");
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue)));
}

async function add(every) {
  const project = every.filter(([name]) => /(^|\/)gridkeeper\.toml$/.test(name)); // the app explains
  const files = project.length ? project.slice(0, 1) : every.filter(([name]) => !/(^|\/)[.~]/.test(name));
  const box = zone.querySelector("[data-upload-progress]");
  const [bar, status] = box.children;
  const messages = [];
  box.hidden = false;
  bar.max = files.length;
  for (const [at, [name, file]] of files.entries()) {
    status.textContent = `Reading ${name} (${at + 1} of ${files.length})`;
    const onProgress = (bytes) => (bar.value = at + 0.8 * bytes / (file.size || 1));
    if (file.size > zone.dataset.maxBytes) {
      messages.push(`${name} is larger than the limit of ${zone.dataset.maxBytes / 1e9} GB. Split it by year.`);
      continue;
    }
    let news = await send(name, file, "ask", onProgress);
    const choice = news.already_there && await whatToDoAbout(news.already_there);
    if (choice) news = await send(name, file, choice, onProgress);
    messages.push(...(news.messages ?? []));
  }
  sessionStorage.setItem(KEPT_MESSAGES, JSON.stringify(messages));
  location.reload();
}

// A file that is dropped on any other page must not replace that page.
for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    zone?.classList.toggle("over", name === "dragover");
    if (name !== "drop") return;
    if (zone) dropped(event.dataTransfer).then(add);
    else warn(["To add files, drop them on the page “Files and questions”."]);
  });
}

if (zone) {
  for (const button of all("[data-choose]")) {
    const input = document.getElementById(button.dataset.choose);
    button.onclick = () => input.click();
    input.onchange = () => add([...input.files].map((file) => [file.webkitRelativePath || file.name, file]));
  }
  warn(JSON.parse(sessionStorage.getItem(KEPT_MESSAGES) ?? "[]"));
  sessionStorage.removeItem(KEPT_MESSAGES);
}
