// Masks a selection in the editor. Text only ever reaches the page through its value.
"use strict";

document.getElementById("mask")?.addEventListener("click", ({ currentTarget: button }) => {
  const text = button.form.elements.text;
  const tagField = document.getElementById("tag");
  const tag = tagField.value.trim();
  const { selectionStart: start, selectionEnd: end } = text;
  const tagFits = /^[\p{L}\p{N}_.-]*$/u.test(tag);
  if (start === end || !tagFits) {
    const field = tagFits ? text : tagField;
    field.setCustomValidity(tagFits ? button.dataset.hint : button.dataset.unfit);
    field.reportValidity();
    setTimeout(() => field.setCustomValidity(""), 2500);
    return;
  }
  text.setRangeText(`${tag ? `<mask tag="${tag}">` : "<mask>"}${text.value.slice(start, end)}</mask>`, start, end, "end");
  text.focus();
});
