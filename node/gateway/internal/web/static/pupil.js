// Adds photos and work to a portfolio. A tablet names every photo alike, so a name that is taken gets a number, and nothing is replaced.
"use strict";

{
  const { folder, token, sending, failed, offline } = document.getElementById("adding").dataset;
  const MOST_NUMBERS = 999;
  const taken = new Set([...document.querySelectorAll(".cards strong")].map((name) => name.textContent));

  const numbered = (name, n) => (n === 1 ? name : name.replace(/(\.[^.]*)?$/, (extension) => ` (${n})${extension}`));

  const put = (file, name, progress) => new Promise((resolve) => {
    const request = new XMLHttpRequest(); // fetch does not report an upload's progress
    request.upload.onprogress = (event) => { progress.value = event.loaded / (event.total || 1); };
    request.onloadend = () => resolve(request);
    request.open("PUT", `/web/upload?${new URLSearchParams({ path: `${folder}/${name}` })}`);
    request.setRequestHeader("X-Kaban-Token", token);
    request.send(file);
  });

  const add = async (file) => {
    const line = document.createElement("p");
    const progress = document.createElement("progress");
    line.className = "note";
    line.append(sending.replace("{1}", () => file.name), progress);
    document.getElementById("sending").append(line);

    let answer;
    for (let n = 1; n <= MOST_NUMBERS && (!answer || answer.status === 412); n++) {
      const name = numbered(file.name, n);
      if (!taken.has(name)) answer = await put(file, name, progress);
    }
    const saved = answer?.status === 204;
    line.className = saved ? "note good" : "note bad";
    line.textContent = saved ? `✓ ${file.name}` : `${failed.replace("{1}", () => file.name)} ${answer?.responseText || offline}`;
    return saved;
  };

  for (const picker of document.querySelectorAll("#adding input")) {
    picker.addEventListener("change", async () => {
      let allSaved = true;
      for (const file of [...picker.files]) allSaved = (await add(file)) && allSaved;
      picker.value = "";
      if (allSaved) location.reload(); // otherwise the reasons must stay in view
    });
  }
}
