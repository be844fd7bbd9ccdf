// What htmx leaves to do: the panel, errors, and keeping the focus through a change.

/** @typedef {{ xhr: XMLHttpRequest, elt: HTMLElement, target: HTMLElement }} Exchange */

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const panel = /** @type {HTMLDialogElement | null} */ (document.getElementById("panel"));

/**
 * @param {string} name
 * @param {(exchange: Exchange, event: Event) => void} listener
 */
function on(name, listener) {
  document.addEventListener(`htmx:${name}`, (event) => listener(/** @type {CustomEvent<Exchange>} */ (event).detail, event));
}

/** @param {string} message */
function showError(message) {
  element("error").textContent = element("panel-error").textContent = "";
  const place = element(panel?.open ? "panel-error" : "error");
  place.textContent = message;
  if (message) {
    element("notice").textContent = "";
    place.scrollIntoView({ block: "nearest" });
  }
}

/** Gets the page's contents anew. The element that had the focus has it again, if it is still there. */
async function renew() {
  const reply = await fetch(location.href).catch(() => null);
  if (reply?.redirected) {
    return location.reload();
  }
  const page = new DOMParser().parseFromString(reply?.ok ? await reply.text() : "", "text/html");
  const [main, fresh] = [document.querySelector("main"), page.querySelector("main")];
  if (!main || !fresh) {
    return showError("The change is made, but the page could not be renewed.");
  }
  const focused = document.activeElement?.id ?? "";
  main.replaceChildren(...fresh.childNodes);
  Reflect.get(window, "htmx").process(main);
  (document.getElementById(focused) ?? main).focus({ preventScroll: true });
}

if (panel) {
  on("sendError", () => showError("The server cannot be reached. Reload to see what is in force."));
  on("timeout", () => showError("The server does not answer. Reload to see what is in force."));
  on("responseError", ({ xhr }) => {
    const isOurs = xhr.getResponseHeader("content-type")?.startsWith("text/plain");
    showError(isOurs && xhr.responseText ? xhr.responseText : `The request failed with status ${xhr.status}.`);
  });
  on("afterSwap", ({ target }) => {
    if (panel.contains(target)) {
      showError("");
      element("notice").textContent = "";
      panel.showModal();
    }
  });
  on("afterRequest", async ({ xhr }) => {
    if (xhr.getResponseHeader("x-toggle-done")) {
      showError("");
      panel.close();
      await renew();
      element("notice").textContent = xhr.responseText;
    }
  });
  element("close").addEventListener("click", () => panel.close());
  panel.addEventListener("close", () => {
    if (!panel.open && panel.querySelector("[data-has-changed]")) {
      element("panel-content").replaceChildren();
      renew();
    }
  });
  // A button acts once: not for the second half of a double click, and not while it is at work.
  document.addEventListener(
    "click",
    (event) => {
      if (event.detail > 1 && event.target instanceof Element && event.target.closest("button")) {
        event.preventDefault();
        event.stopPropagation();
      }
    },
    { capture: true },
  );
  on("confirm", ({ elt, target }, event) => {
    if (elt.classList.contains("htmx-request") && target?.id !== "review") {
      event.preventDefault();
    }
  });
  // A confirmation must never stand beside fields that say something else.
  /** @type {XMLHttpRequest | null} */
  let awaitedReview = null;
  on("beforeRequest", ({ xhr, target }) => {
    if (target.id === "review") {
      awaitedReview = xhr;
      target.replaceChildren();
    }
  });
  on("beforeSwap", ({ xhr, target }, event) => {
    if (target.id === "review" && xhr !== awaitedReview) {
      event.preventDefault();
    }
  });
  panel.addEventListener("input", (event) => {
    awaitedReview = null;
    document.getElementById("review")?.replaceChildren();
    const field = /** @type {HTMLInputElement} */ (event.target);
    const choice = field.closest("label")?.querySelector("[type=radio]");
    if (field.type === "number" && choice instanceof HTMLInputElement) {
      choice.checked = true;
    }
  });
}
