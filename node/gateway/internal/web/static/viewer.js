// The arrow keys turn to the next and previous file, and what the browser cannot show or play says so.
"use strict";

addEventListener("keydown", (event) => {
  const link = document.getElementById({ ArrowLeft: "previous", ArrowRight: "next" }[event.key]);
  const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  // The keys already mean something in a field, a player, and whatever scrolls sideways.
  const taken = event.target.closest("input, textarea, select, audio, video, .wide, details[open]") || visualViewport.scale > 1;
  if (link && !modified && !taken && !event.repeat) link.click();
});

for (const element of document.querySelectorAll("#viewer [data-failure]")) {
  const explain = () => element.replaceWith(Object.assign(document.createElement("span"), { className: "omitted", textContent: element.dataset.failure }));
  element.addEventListener("error", explain);
  if (element.error || (element.complete && element.currentSrc && !element.naturalWidth)) explain();
}
