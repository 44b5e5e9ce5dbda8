// A folder's page: uploads with a result for each, and selecting. Text only ever reaches the page through textContent.
"use strict";
{
  const fill = (text, ...values) => text.replace(/\{(\d)\}/g, (_, n) => values[n - 1]);

  const boxes = () => [...document.querySelectorAll("[name=item]")];
  const count = () => {
    const all = document.getElementById("select-all");
    if (!all) return;
    const ticked = boxes().filter((box) => box.checked).length;
    const shown = document.querySelector("#selected strong");
    shown.textContent = fill(shown.dataset.count, ticked);
    all.checked = ticked > 0 && ticked === boxes().length;
    all.indeterminate = ticked > 0 && !all.checked;
  };
  let last;
  document.getElementById("listing").addEventListener("click", ({ target, shiftKey }) => {
    let range = [];
    if (target.id === "select-all") {
      range = boxes();
    } else if (target.name === "item") {
      const ends = [boxes().indexOf(last), boxes().indexOf(target)];
      if (shiftKey && ends[0] >= 0) range = boxes().slice(Math.min(...ends), Math.max(...ends) + 1);
      last = target;
    }
    for (const box of range) box.checked = target.checked;
    count();
  });

  const picker = document.querySelector("#upload input");
  const words = picker?.dataset;
  const lines = []; // { path, file, element, state }; one with no file is a folder
  let busy = 0;

  const total = () => {
    const files = lines.filter((line) => line.element.isConnected);
    document.getElementById("uploading").hidden = files.length === 0;
    document.getElementById("upload-count").textContent = fill(words.count, files.filter((line) => line.state === "good").length, files.length);
  };
  const addLine = (path, file, shown = true) => {
    const line = { path, file, element: document.createElement("li"), progress: document.createElement("progress"), result: document.createElement("span") };
    line.progress.value = 0;
    line.progress.ariaLabel = path;
    line.element.append(Object.assign(document.createElement("span"), { textContent: path }), line.progress, line.result);
    if (shown) document.getElementById("uploads").append(line.element);
    lines.push(line);
    return line;
  };
  const end = (line, state, text) => {
    line.element.className = line.state = state;
    line.progress.style.display = "none";
    line.result.textContent = text;
    if (state === "bad") document.getElementById("uploads").prepend(line.element); // where it is seen
    total();
  };

  const send = (line, ...flags) => new Promise((resolve) => {
    const query = new URLSearchParams([["path", `${words.folder}/${line.path}`], ...["quietly", ...flags].map((flag) => [flag, ""])]);
    const request = new XMLHttpRequest(); // fetch does not report an upload's progress
    request.upload.onprogress = (event) => { line.progress.value = event.loaded / (event.total || 1); };
    request.onloadend = () => resolve(request);
    request.open("PUT", `/web/upload?${query}`);
    request.setRequestHeader("X-Kaban-Token", words.token);
    request.send(line.file);
  });
  const settle = (line, answer) => {
    const worded = answer.getResponseHeader("Content-Type")?.startsWith("text/plain"); // and not a proxy's page
    if (answer.status === 204) end(line, "good", words.saved);
    else end(line, "bad", (worded && answer.responseText) || words.offline);
  };

  const save = async (folders, files) => {
    for (const line of folders) settle(line, await send(line, "folder"));
    const taken = [];
    for (const line of files) {
      const answer = await send(line);
      if (answer.status === 412) taken.push(line);
      else settle(line, answer);
    }
    const replace = taken.length > 0 && confirm(fill(taken.length > 1 ? words.replaceAll : words.replace, taken[0].path, taken.length));
    for (const line of taken) {
      if (replace) settle(line, await send(line, "replace"));
      else end(line, "bad", words.kept);
    }
  };

  // After a failure the page stays, since the server may be away: only its list is renewed.
  const renew = async () => {
    if (lines.every((line) => line.state === "good")) {
      history.replaceState({ saved: lines.filter((line) => line.element.isConnected).map((line) => line.path) }, "");
      return location.reload();
    }
    const page = await fetch(location.href).then((answer) => answer.text(), () => "");
    const listing = new DOMParser().parseFromString(page, "text/html").getElementById("listing");
    if (listing) document.getElementById("listing").replaceChildren(...listing.childNodes);
  };

  let queue = Promise.resolve();
  const upload = ({ files, folders = [], unreadable = [] }) => {
    if (files.length + folders.length + unreadable.length === 0) return;
    for (const path of unreadable) end(addLine(path), "bad", words.unreadable);
    const batch = [folders.map((path) => addLine(path, undefined, false)), files.map(({ path, file }) => addLine(path, file))];
    total();
    busy++;
    queue = queue.then(() => save(...batch)).finally(() => --busy === 0 && renew());
  };

  picker?.addEventListener("dropped", (event) => { event.preventDefault(); upload(event.detail); });
  picker?.addEventListener("change", () => {
    upload({ files: [...picker.files].map((file) => ({ path: file.name, file })) });
    picker.value = "";
  });
  addEventListener("beforeunload", (event) => busy > 0 && event.preventDefault());
  if (picker && history.state?.saved) {
    for (const path of history.state.saved) {
      const line = addLine(path);
      end(line, "good", words.saved);
      line.progress.remove();
    }
    history.replaceState(null, "");
  }
}
