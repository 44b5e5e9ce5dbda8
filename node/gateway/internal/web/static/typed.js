// Keeps what is typed at the gateway, for its author alone, and puts it back. Nothing is stored in the browser, which may be shared.
// A form with data-forget is left alone, and so is one with a password. One with data-unsaved holds unsaved work from the start.
// Before a draft is put back, its form gets the event "restoring", with the fields as its detail. A click on data-discard drops it.
"use strict";

addEventListener("DOMContentLoaded", () => {
  const { token, here, posted } = document.body.dataset;
  const owner = token?.split(".")[0] ?? "";
  const tabs = new BroadcastChannel("kaban");
  tabs.postMessage(owner);
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload()); // the back button must ask who is there
  if (!token) return;

  const PAUSE = 800; // milliseconds after the last key
  const PARTING_BYTES = 60_000; // what a browser still sends for a page that is gone
  const note = (id) => document.getElementById("typed-notes").content.getElementById(id).cloneNode(true);
  const actionOf = (form) => new URL(form.getAttribute("action") ?? "", location).pathname;
  const posts = (form) => form.getAttribute("method") === "post";
  const controls = (form) => [...form.elements].filter((c) => c.name && c.matches("input, select, textarea") && c.type !== "file" && !/^(token|typed-..)$/.test(c.name));
  const ticks = (control) => control.type === "checkbox" || control.type === "radio";
  const valuesOf = (c) => (ticks(c) ? (c.checked ? [c.value] : []) : c.selectedOptions ? [...c.selectedOptions].map((o) => o.value) : [c.value]);
  const fieldsOf = (form) => String(new URLSearchParams(controls(form).flatMap((c) => valuesOf(c).map((value) => [c.name, value]))));

  const watched = new Map(); // form → { key, start: its fields with nothing typed, kept: those at the gateway }
  const counts = {};
  for (const form of document.forms) {
    if (form.querySelector("[type=password], [autocomplete=one-time-code], [name*=code]")) continue;
    form.setAttribute("autocomplete", "off"); // else the browser offers it to the next user
    if (form.hasAttribute("data-forget")) continue;
    const action = actionOf(form);
    const n = (counts[action] = (counts[action] ?? -1) + 1);
    watched.set(form, { key: n ? `${action}#${n}` : action, start: form.hasAttribute("data-unsaved") ? null : fieldsOf(form), kept: "" });
  }

  let queue = Promise.resolve();
  let timer, leaving, unreached;
  // send resolves to 204, or to 202 if the session has ended. Anything else means that the draft is not kept.
  const send = (key, fields, once) => {
    const body = new FormData();
    for (const [name, value] of Object.entries({ token, "typed-at": here, "typed-in": key, fields, ...(once && { once }) })) body.set(name, value);
    return fetch("/web/typed", { method: "POST", body, keepalive: fields.length < PARTING_BYTES }).then((answer) => answer.status, () => 0);
  };
  const unsaved = (form) => (fieldsOf(form) === watched.get(form).start ? "" : fieldsOf(form));
  const behind = () => [...watched].filter(([form, state]) => posts(form) && unsaved(form) !== state.kept).map(([form]) => form);
  const keep = (form, fields, once) => (queue = queue.then(async () => {
    const status = await send(watched.get(form).key, fields, once);
    if (!(unreached = status !== 204 && status !== 202)) watched.get(form).kept = fields;
    return status;
  }));
  const keepAll = async () => {
    clearTimeout(timer);
    const forms = behind();
    await Promise.all([queue, ...forms.map((form) => keep(form, unsaved(form)))]);
    return !(forms.length && unreached);
  };
  const warn = (near) => {
    document.getElementById("typed-unreached")?.remove();
    const warning = note("typed-unreached");
    warning.setAttribute("role", "alert"); // only now, so that a page with nothing wrong holds no alert
    near.prepend(warning);
    warning.scrollIntoView({ block: "center" });
  };
  const go = (address) => { leaving = true; location.replace(address); };

  // Typing is use, too: each draft keeps the session alive.
  for (const type of ["input", "change", "pointerup", "keyup"]) {
    addEventListener(type, () => { clearTimeout(timer); timer = setTimeout(() => leaving || keepAll(), PAUSE); });
  }
  addEventListener("pagehide", () => leaving || behind().forEach((form) => send(watched.get(form).key, unsaved(form))));
  addEventListener("beforeunload", (event) => {
    if (!leaving && behind().some((form) => unreached || unsaved(form).length >= PARTING_BYTES)) event.preventDefault();
  });

  // A form is sent only once its draft is safe, since the page is gone whatever the answer is.
  let cleared;
  addEventListener("submit", async (event) => {
    const { target: form, submitter } = event;
    if (event.defaultPrevented || !posts(form) || !watched.has(form)) return;
    const { key } = watched.get(form);
    const fields = key === posted ? fieldsOf(form) : unsaved(form);
    if (cleared === form || (!fields && !behind().length)) {
      cleared = null;
      clearTimeout(timer);
      for (const [name, value] of Object.entries({ "typed-at": here, "typed-in": key })) {
        (form.elements[name] ?? form.appendChild(Object.assign(document.createElement("input"), { type: "hidden", name }))).value = value;
      }
      leaving = actionOf(form) === "/web/sign-out";
      return;
    }
    event.preventDefault();
    const reached = await keepAll();
    const status = fields ? await keep(form, fields) : 204;
    if (status === 202) {
      const answer = await fetch(here, { method: "HEAD", redirect: "manual" }).catch(() => null);
      go(answer?.ok && here !== "/" ? here : `/web/sign-in?${new URLSearchParams({ next: here, kept: "" })}`);
    } else if ((status === 0 || status >= 502 && status <= 504 || !reached && !fields) && actionOf(form) !== "/web/sign-out") {
      warn(document.querySelector("main"));
    } else {
      watched.get(form).kept = unsaved(form);
      setTimeout(() => (cleared = form).requestSubmit(submitter)); // not while this event is still under way
    }
  });

  addEventListener("click", async (event) => {
    const link = event.target.closest('a[href^="/web/language"], [data-discard]');
    if (!link) return;
    event.preventDefault();
    clearTimeout(timer);
    if (link.hasAttribute("data-discard")) {
      leaving = true;
      await queue;
      await send(link.dataset.discard || watched.get(link.closest("form")).key, "");
      return link.href ? location.assign(link.href) : location.reload();
    }
    let reached = await keepAll();
    for (const [form, { key }] of watched) {
      const passing = posts(form) ? key === posted && !unsaved(form) && controls(form).some((c) => c.type !== "hidden" && c.value) : unsaved(form);
      if (passing) reached = [202, 204].includes(await keep(form, fieldsOf(form), "yes")) && reached;
    }
    if (reached) go(link.href);
    else warn(document.querySelector("main"));
  });

  // Someone has signed out, or in as another, in another tab.
  tabs.onmessage = async ({ data: now }) => {
    if (now === owner || leaving) return;
    document.body.hidden = true;
    if ((await keepAll()) || now) go(now ? "/" : here);
    else document.body.hidden = false;
  };

  const restore = (form, fields) => {
    form.dispatchEvent(new CustomEvent("restoring", { detail: fields }));
    const used = {};
    for (const control of controls(form)) {
      const values = fields.getAll(control.name);
      if (ticks(control)) control.checked = values.includes(control.value);
      else if (control.multiple && control.options) for (const option of control.options) option.selected = values.includes(option.value);
      else control.value = values[(used[control.name] = (used[control.name] ?? -1) + 1)] ?? control.value;
      for (const type of ["input", "change"]) control.dispatchEvent(new Event(type, { bubbles: true }));
    }
    for (let folded = form; (folded = folded.parentElement.closest("details")); ) folded.open = true;
  };
  for (const draft of document.querySelectorAll(".typed")) {
    const { form: key } = draft.dataset;
    const fields = new URLSearchParams(draft.dataset.fields);
    // The etag is put back too, so that work on an older content is not saved for a newer one.
    const fits = (form) => actionOf(form) === key.split("#")[0] &&
      controls(form).every((c) => c.type !== "hidden" || c.name === "etag" || c.closest("li, template")?.closest("form") || fields.getAll(c.name).includes(c.value));
    const form = [...watched.keys()].find(fits);
    if (!form) continue;
    restore(form, fields);
    Object.assign(watched.get(form), { key, kept: posts(form) ? "?" : "" });
    const said = note("typed-restored");
    said.querySelector("button").dataset.discard = key;
    draft.replaceWith(...(posts(form) && unsaved(form) ? [said] : []));
  }

  // A page that answers a form would be sent again by the back button, text and all.
  if (posted && document.querySelector("form[data-unsaved]")) history.replaceState(null, "", here + location.hash);
  keepAll();
});
