// Files and whole folders can be dropped anywhere on a page that has an <input type="file" data-drop>.
// The input gets the event "dropped", whose detail is {files: [{path, file}], folders: [path], unreadable: [path]}.
// Unless a listener prevents the default, it then holds the files and gets "change", as if they had been picked.
// While something is dragged over the page, <body> has the class "dropping".
"use strict";
{
  const picker = () => document.querySelector("input[type=file][data-drop]");
  const hasFiles = (event) => picker() && event.dataTransfer?.types.includes("Files");
  const litter = /^(\._.*|\.DS_Store|Thumbs\.db|desktop\.ini|~\$.*)$/i; // what a desktop leaves in a folder
  const promised = (call) => new Promise(call);

  const gather = async (entry, path, found) => {
    try {
      if (entry.isFile) {
        found.files.push({ path, file: await promised((yes, no) => entry.file(yes, no)) });
        return;
      }
      found.folders.push(path);
      const reader = entry.createReader();
      for (let some; (some = await promised((yes, no) => reader.readEntries(yes, no))).length; ) { // a hundred at a time
        for (const child of some) if (!litter.test(child.name)) await gather(child, `${path}/${child.name}`, found);
      }
    } catch {
      found.unreadable.push(path);
    }
  };

  let depth = 0; // each element on the way has its own enter and leave
  const show = (now) => document.body.classList.toggle("dropping", (depth = Math.max(now, 0)) > 0);
  addEventListener("dragenter", (event) => hasFiles(event) && show(depth + 1));
  addEventListener("dragleave", (event) => hasFiles(event) && show(depth - 1));
  addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
  addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    show(0);
    // The items are gone after the first await.
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file").map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
    const found = { files: [], folders: [], unreadable: [] };
    for (const [entry, file] of items) {
      if (entry?.isDirectory) await gather(entry, entry.name, found);
      else if (file) found.files.push({ path: file.name, file });
    }
    const input = picker();
    if (input.dispatchEvent(new CustomEvent("dropped", { detail: found, cancelable: true }))) {
      const held = new DataTransfer();
      for (const { file } of input.multiple ? found.files : found.files.slice(0, 1)) held.items.add(file);
      input.files = held.files;
      input.dispatchEvent(new Event("change", { bubbles: true }));
    }
  });
}
