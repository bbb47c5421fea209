// This tab's key on the server, and what follows a change of page.
(function () {
  const STORED = "profmon-tab";
  const fresh = () =>
    Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
  const key = sessionStorage.getItem(STORED) || fresh();

  // A duplicated tab inherits sessionStorage, so the key rests there only while the page is away.
  sessionStorage.removeItem(STORED);
  addEventListener("pageshow", () => sessionStorage.removeItem(STORED));
  addEventListener("pagehide", () => sessionStorage.setItem(STORED, key));

  const results = () => document.querySelector(".results");
  addEventListener("click", ({ target }) => target.matches(".skip") && results().focus({ preventScroll: true }));

  // A control that the server draws anew would lose the keyboard's focus.
  let focused = null;
  addEventListener("focusin", (event) => (focused = event.target));
  setInterval(() => {
    if (!focused?.id || focused.isConnected || document.activeElement !== document.body) return;
    const next = document.getElementById(focused.id) ?? document.querySelector("[role=dialog] [data-autofocus]");
    (next ?? results())?.focus({ preventScroll: true });
  }, 150);

  // A number field reports on Enter or when it is left, and here also after a pause in typing.
  // Mantine's own pause would ignore the server, if that put the earlier value back before the pause was over.
  const TYPING_PAUSE_MS = 450;
  let typing = null;
  function awaitPause({ target }) {
    if (!target.matches?.(".mantine-NumberInput-input")) return;
    clearTimeout(typing);
    typing = setTimeout(() => {
      const text = target.value;
      const value = String(Number(text)) === text ? Number(text) : text; // "0." must stay as it is typed
      if (document.activeElement === target) window.dash_clientside.set_props(JSON.parse(target.id), { value });
    }, TYPING_PAUSE_MS);
  }
  addEventListener("input", awaitPause);
  addEventListener("keydown", (event) => ["ArrowUp", "ArrowDown"].includes(event.key) && awaitPause(event));
  addEventListener("keydown", ({ key }) => key === "Enter" && clearTimeout(typing));

  // A plot that was drawn while folded away may have no width.
  addEventListener("toggle", (event) => event.target.open && dispatchEvent(new Event("resize")), true);

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.profmon = Object.assign(window.dash_clientside.profmon || {}, {
    tabKey: () => key,
    // A page's first chart waits for its scripts, and would else be drawn in one go with all the evidence.
    async afterChart(answered) {
      for (let tries = 0; tries < 40 && !document.querySelector("#monitor-chart .main-svg"); tries++)
        await new Promise((done) => setTimeout(done, 25));
      return answered;
    },
    pageShown() {
      setTimeout(() => {
        const current = document.querySelector("#navigation .current");
        current?.setAttribute("aria-current", "page");
        document.querySelectorAll("#navigation a:not(.current)").forEach((a) => a.removeAttribute("aria-current"));
        document.title = current ? `${current.textContent} · profmon` : "profmon";
        document.getElementById(location.hash.slice(1))?.scrollIntoView();
      }, 60);
    },
  });
})();
