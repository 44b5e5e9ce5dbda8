// Sends a batch's files ahead of its form, which could not carry them. Text only reaches the page through textContent.
"use strict";

(() => {
  for (const select of document.querySelectorAll(".scans select")) {
    select.addEventListener("change", () => {
      const card = select.closest("li"), reason = card.querySelector(".reason");
      card.classList.toggle("doubt", !select.value);
      reason.textContent = select.value ? reason.dataset.byHand : "";
      for (const outdated of document.querySelectorAll("#without, #undecided")) outdated.hidden = true;
    });
  }

  const form = document.getElementById("pile");
  if (!form) return;
  const fields = form.elements, words = form.dataset;
  const [picker, trouble, progress, split] = ["[type=file]", "#trouble", "progress", "#split"].map((s) => form.querySelector(s));
  let chosen = [];

  function complain(text) {
    trouble.textContent = text;
    trouble.hidden = !text;
  }

  function choose(files) {
    const large = files.find((file) => file.size > words.maxBytes);
    complain(files.length > 1 && !picker.multiple ? words.onlyOne : files.length > words.maxFiles ? words.tooMany : large ? `${large.name}: ${words.tooLarge}` : "");
    if (!trouble.hidden || !files.length) return;
    chosen = files;
    fields.batch.value = [...crypto.getRandomValues(new Uint8Array(12))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
    fields.files.value = files.length;
    document.getElementById("chosen").textContent = files.length > 1 ? words.several.replace("{1}", files.length) : files[0].name;
    if (split) {
      split.hidden = files.length > 1 || !/\.pdf$/i.test(files[0].name);
      fields.every.value = split.hidden ? "" : fields.every.value || 1;
    }
  }

  picker.addEventListener("change", () => choose([...picker.files]));
  picker.addEventListener("dropped", (event) => {
    event.preventDefault();
    const { files, unreadable } = event.detail;
    if (unreadable.length) complain(`${unreadable[0]}: ${words.none}`);
    else if (!picker.disabled) choose(files.map(({ file }) => file));
  });

  async function send(file, index) {
    const query = new URLSearchParams({ path: fields.path.value, batch: fields.batch.value, index, name: file.name });
    try {
      const answer = await fetch(`/web/class/waiting?${query}`, { method: "PUT", body: file, headers: { "X-Kaban-Token": fields.token.value } });
      return answer.status === 204 ? "" : await answer.text() || words.offline;
    } catch {
      return words.offline;
    }
  }

  function setBusy(busy) {
    fields.go.disabled = picker.disabled = busy;
    progress.hidden = !busy;
  }

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    complain(fields.batch.value ? "" : words.none);
    if (!trouble.hidden || fields.go.disabled) return;
    setBusy(true);
    for (const [index, file] of chosen.entries()) {
      progress.value = index / chosen.length;
      const refusal = await send(file, index);
      if (refusal) {
        setBusy(false);
        complain(`${file.name}: ${refusal}`);
        return;
      }
    }
    progress.removeAttribute("value");
    form.submit();
  });
  addEventListener("pageshow", () => setBusy(false));
})();
