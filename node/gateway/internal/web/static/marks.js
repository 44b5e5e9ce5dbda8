// Drawing rectangles. The form's rows are the marks; the boxes on the pages only show them.
"use strict";

const rows = document.getElementById("marks");
const sheets = [...document.querySelectorAll(".sheet")];
const field = (row, name) => row.querySelector(`[name=${name}]`);

function redraw() {
  document.querySelectorAll(".sheet span").forEach((box) => box.remove());
  [...rows.children].forEach((row, i) => {
    const [page, left, top, right, bottom] = ["page", "left", "top", "right", "bottom"].map((name) => field(row, name).valueAsNumber);
    const box = document.createElement("span");
    box.textContent = `${i + 1} ${field(row, "tag").value}`;
    Object.assign(box.style, { left: `${left}%`, top: `${top}%`, width: `${right - left}%`, height: `${bottom - top}%` });
    sheets[page - 1]?.append(box);
  });
  document.getElementById("save-marks").hidden = rows.children.length === 0;
  document.getElementById("nothing-to-hide").hidden = rows.children.length > 0;
}

function fill(row, values) {
  for (const [name, value] of Object.entries(values)) field(row, name).value = value;
  redraw();
}

function addRow(values) {
  const row = document.getElementById("blank-mark").content.firstElementChild.cloneNode(true);
  rows.append(row);
  fill(row, values);
  return row;
}

function pointOn(sheet, event) {
  const edges = sheet.getBoundingClientRect();
  const percent = (offset, length) => Math.round(Math.min(1, Math.max(0, offset / length)) * 1000) / 10;
  return { x: percent(event.clientX - edges.left, edges.width), y: percent(event.clientY - edges.top, edges.height) };
}

function drag(sheet, start) {
  const from = pointOn(sheet, start);
  let row;
  sheet.setPointerCapture(start.pointerId);
  sheet.onpointermove = (event) => {
    const to = pointOn(sheet, event);
    if (to.x === from.x || to.y === from.y) return;
    const edges = { left: Math.min(from.x, to.x), top: Math.min(from.y, to.y), right: Math.max(from.x, to.x), bottom: Math.max(from.y, to.y) };
    fill((row ??= addRow({ page: sheet.dataset.page })), edges);
  };
  sheet.onpointercancel = () => { row?.remove(); redraw(); }; // it was a scroll
  sheet.onlostpointercapture = () => { sheet.onpointermove = sheet.onpointercancel = null; };
}

for (const sheet of sheets) sheet.addEventListener("pointerdown", (event) => { if (event.button === 0) drag(sheet, event); });
rows.addEventListener("input", redraw);
rows.addEventListener("click", ({ target }) => {
  if (!target.matches("button")) return;
  target.closest("li").remove();
  redraw();
  document.getElementById("add-mark").focus();
});
document.getElementById("add-mark").addEventListener("click", () => {
  const frame = document.querySelector(".sheets").getBoundingClientRect();
  const middle = (Math.max(frame.top, 0) + Math.min(frame.bottom, innerHeight)) / 2;
  const inView = sheets.find((sheet) => sheet.getBoundingClientRect().bottom > middle) ?? sheets.at(-1);
  field(addRow({ page: inView.dataset.page, left: 10, top: 10, right: 50, bottom: 20 }), "tag").focus();
});
redraw();
rows.closest("form").addEventListener("restoring", ({ detail: fields }) => {
  rows.replaceChildren();
  for (const page of fields.getAll("page")) addRow({ page });
  redraw();
});
