// The Saved page's polling, and the Enter key in its dialogs.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const PATIENCE = 30000; // ms; a chart's first use may have to compile
  const RETRY = 15000; // ms before an unanswered drawing is asked for again
  let asking = null;
  let awaited = null;

  async function listing() {
    const response = await fetch("/api/monitors", { signal: AbortSignal.timeout(PATIENCE) });
    if (!response.ok && response.status !== 503) throw new Error(response.statusText);
    return response.text();
  }

  dash.profmon = Object.assign(dash.profmon || {}, {
    // The listing holds each monitor's revision, so the server draws only when it differs from the last.
    // One drawing is awaited at a time. Dash's `running=` would do that, but never ends after a lost request.
    async savedNews(_, known, wasReached, drawn) {
      asking ??= listing().finally(() => (asking = null));
      const news = await asking.catch(() => null);
      const reached = news !== null;
      if (awaited && (awaited.after !== drawn || known == null)) awaited = null;
      const stale = awaited ? Date.now() - awaited.since > RETRY : news !== known;
      const due = reached && (stale || !wasReached);
      if (due) awaited = { after: drawn, since: Date.now() };
      return [due ? news : dash.no_update, reached === wasReached ? dash.no_update : reached];
    },
  });

  addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || event.repeat) return;
    if (!event.target.matches("input") && !(event.target.matches("textarea") && (event.ctrlKey || event.metaKey))) return;
    const place = event.target.closest("#dialog-body, #saved-adding");
    place?.querySelector(".saved-foot button:last-child, .columns > button")?.click();
  });
})();
