// The Saved page's polling, and the main button of its dialogs.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const PATIENCE = 30000; // ms; a chart's first use may have to compile
  const CONFIRM = ".saved-foot button:last-child";
  let asking = null;
  let awaited = null;
  let revealed = null;

  async function fetchListing() {
    const response = await fetch("/saved/news", { signal: AbortSignal.timeout(PATIENCE) });
    if (!response.ok && response.status !== 503) throw new Error(response.statusText);
    return response.text();
  }

  function revealCurrent() {
    const list = document.getElementById("saved-list");
    const link = list?.querySelector(".current");
    if (!link || revealed === list) return;
    revealed = list;
    list.scrollTop = link.offsetTop - (list.clientHeight - link.offsetHeight) / 2;
  }

  dash.profmon = Object.assign(dash.profmon || {}, {
    // The listing is a digest of all that is shown, so the server draws only when it differs from the last.
    // One drawing is awaited at a time. Dash's `running=` would do that, but never ends after a lost request.
    async savedNews(_, news, wasReached, drawn) {
      asking ??= fetchListing().finally(() => (asking = null));
      const listing = await asking.catch(() => null);
      const reached = listing !== null;
      if (!news) revealed = null;
      revealCurrent();
      if (awaited && awaited.after !== drawn) awaited = null;
      const afresh = !news || (awaited !== null && Date.now() - awaited.since > PATIENCE);
      const due = reached && (afresh || !wasReached || (!awaited && listing !== news.listing));
      if (due) awaited = { after: drawn, since: Date.now() };
      return [due ? { listing, afresh } : dash.no_update, reached === wasReached ? dash.no_update : reached];
    },
  });

  addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || event.repeat) return;
    if (!event.target.matches(event.ctrlKey || event.metaKey ? "input, textarea" : "input:not([type=file])")) return;
    const form = event.target.closest("#dialog-body, #saved-adding");
    const button = form?.querySelector(`${CONFIRM}, #saved-adding button`);
    if (!button) return;
    // A field hands its last keystrokes to Dash a moment late, and a barcode reader is faster than that.
    if (event.target.type !== "checkbox") dash.set_props(JSON.parse(event.target.id), { value: event.target.value });
    button.click();
  });

  // The suggested name is selected, so that typing replaces it.
  addEventListener("focusin", ({ target }) => {
    if (target.matches?.("#dialog-body input") && target.id.includes('"by"')) target.select();
  });

  // A second press would save or note twice, so it counts only once the first has been refused.
  addEventListener(
    "click",
    (event) => {
      const button = event.target.closest?.(CONFIRM);
      if (!button) return;
      const refused = document.querySelector("#saved-problem .alert");
      if (!refused && Date.now() - button.dataset.pressed < PATIENCE) return event.stopPropagation();
      button.dataset.pressed = Date.now();
      if (refused) dash.set_props("saved-problem", { children: null });
    },
    true,
  );
})();
