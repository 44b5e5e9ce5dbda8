// A form with data-passkey asks its own address for a challenge, has the device answer it, and then sends that answer.
"use strict";
{
  const bytes = text => Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), c => c.charCodeAt(0));
  const text = buffer => btoa(String.fromCharCode(...new Uint8Array(buffer))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");

  class Refusal extends Error {}

  async function challenge(form) {
    const body = new URLSearchParams(new FormData(form));
    body.set("do", "challenge");
    const response = await fetch(form.action, {method: "POST", body});
    if (response.status === 400) throw new Refusal(await response.text());
    if (response.status === 401 || response.status === 403) location.reload(); // the sign-in is too old, as the page will say
    const {publicKey} = await response.json();
    publicKey.challenge = bytes(publicKey.challenge);
    for (const named of [publicKey.user ?? [], publicKey.allowCredentials ?? [], publicKey.excludeCredentials ?? []].flat()) named.id = bytes(named.id);
    return {publicKey};
  }

  // Browsers from before 2025 lack toJSON.
  function written(credential) {
    const response = {transports: credential.response.getTransports?.()};
    for (const part of ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"]) {
      if (credential.response[part]) response[part] = text(credential.response[part]);
    }
    return JSON.stringify({id: credential.id, rawId: text(credential.rawId), type: credential.type, response});
  }

  for (const form of document.querySelectorAll("form[data-passkey]")) {
    const note = form.querySelector("[data-failed]"), button = form.querySelector("button");
    form.addEventListener("submit", async event => {
      event.preventDefault();
      note.hidden = button.disabled = true;
      try {
        form.elements.credential.value = written(await navigator.credentials[form.dataset.passkey](await challenge(form)));
        form.submit();
      } catch (failure) {
        note.textContent = failure instanceof Refusal ? failure.message : note.dataset.failed;
        note.hidden = button.disabled = false;
        button.focus();
      }
    });
  }
}
