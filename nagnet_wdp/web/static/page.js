// The server draws every screen. This only sends forms, takes dropped files and keeps progress live.
"use strict";

const POLLING_MS = 500;
const GONE = "nagnet is not answering. Your work is saved. Start it again, and open its new address.";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function showError(form, text) {
  form.querySelector(".error")?.remove();
  if (!text) return;
  const message = Object.assign(document.createElement("p"), { className: "error", textContent: text });
  message.setAttribute("role", "alert");
  form.append(message);
  message.scrollIntoView({ block: "nearest" });
}

function goTo(address) {
  const next = new URL(address, location.href);
  if (next.pathname + next.search !== location.pathname + location.search) return location.assign(next);
  history.replaceState(null, "", next);
  location.reload();
}

// A form is sent from here, so that a refusal leaves all that was typed in its place.
document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  event.preventDefault();
  if (form.hasAttribute("aria-busy")) return;
  const fields = new FormData(form, event.submitter);
  const size = fields.getAll("files").reduce((sum, file) => sum + file.size, 0);
  if (size > Number(form.dataset.limit)) return showError(form, form.dataset.tooLarge);
  showError(form, "");
  form.setAttribute("aria-busy", "true");
  all(".while-busy", form).forEach((part) => (part.hidden = false));
  try {
    const response = await fetch(form.action, {
      method: "POST",
      headers: { Accept: "application/json" },
      body: form.enctype === "multipart/form-data" ? fields : new URLSearchParams(fields),
    });
    const isJson = response.headers.get("Content-Type") === "application/json";
    const answer = isJson ? await response.json() : { error: await response.text() };
    if (answer.next) return goTo(answer.next);
    showError(form, answer.error);
  } catch {
    showError(form, size ? `The file could not be sent. If it is a folder, choose the files in it. Otherwise ${GONE}` : GONE);
  }
  form.removeAttribute("aria-busy");
  all(".while-busy", form).forEach((part) => (part.hidden = true));
});

// A browser may bring a screen back as it was left, busy and out of date.
addEventListener("pageshow", (event) => event.persisted && location.reload());

const chooser = document.querySelector("input[type=file]");
chooser?.addEventListener("change", () => chooser.files.length && chooser.form.requestSubmit());
document.addEventListener("dragover", (event) => {
  event.preventDefault(); // or the browser would leave the page, to show the file
  document.body.classList.add("dragging");
});
document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  if (!chooser || !event.dataTransfer.files.length) return;
  chooser.files = event.dataTransfer.files;
  chooser.form.requestSubmit();
});

for (const region of all("[data-live]")) {
  const trouble = region.nextElementSibling;
  const refresh = async () => {
    try {
      const response = await fetch(region.dataset.live);
      if (response.status === 204 || response.status === 404) return location.reload();
      if (!response.ok) throw new Error();
      region.innerHTML = await response.text();
      trouble.hidden = true;
    } catch {
      Object.assign(trouble, { textContent: GONE, hidden: false });
    }
    setTimeout(refresh, POLLING_MS);
  };
  refresh();
}

for (const form of all("form.sentence")) {
  const showTicks = () => {
    const wanted = all("option:checked", form).map((option) => option.dataset.ticks);
    for (const box of all(".ticks", form)) box.hidden = box.disabled = !wanted.includes(box.dataset.kind);
  };
  form.addEventListener("change", showTicks);
  showTicks();
}

for (const box of all(".ticks input[type=search]")) {
  const list = box.closest(".ticks").querySelector(".names");
  box.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  box.addEventListener("input", async () => {
    const wanted = box.value;
    const text = await (await fetch(`${box.dataset.names}?find=${encodeURIComponent(wanted)}`)).text();
    if (wanted !== box.value) return;
    const ticked = all(":checked", list);
    list.innerHTML = text;
    for (const input of all("input", list)) {
      if (ticked.some((own) => own.value === input.value)) input.parentElement.remove();
    }
    list.prepend(...ticked.map((input) => input.parentElement));
  });
}

// A role is not sent as it is picked, since the arrow keys pass through the others on their way.
for (const form of all("form#roles")) {
  const showButton = () => (form.hidden = !all("select[form=roles]").some((picker) => picker.value));
  document.addEventListener("change", showButton);
  showButton();
}

for (const button of all("[data-copy]")) {
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(button.previousElementSibling.textContent);
    button.textContent = "Copied";
  });
}

for (const popup of all(".popup")) {
  popup.addEventListener("toggle", () => popup.open && popup.querySelector("input[type=text]")?.select());
  popup.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    popup.open = false;
    popup.querySelector("summary").focus();
  });
  document.addEventListener("click", (event) => popup.contains(event.target) || (popup.open = false));
}

document.querySelector(".beside")?.scrollIntoView({ block: "nearest" });
document.querySelector("th.asked")?.scrollIntoView({ block: "nearest", inline: "nearest" });
document.querySelector(":target[tabindex]")?.focus({ preventScroll: true });
