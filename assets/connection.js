// How a page talks to profmon: it asks until it has the answer, and says so while it is behind.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const send = window.fetch.bind(window);
  const BEHIND_MS = 2000;
  const FIRST_REPEAT_MS = 3000;
  const LONGEST_ATTEMPT_MS = 120000;
  const LONGEST_PAUSE_MS = 2000;
  const STILL_WORKING = 202;
  const SLOW = "Waiting for profmon, so this page may be out of date. It will catch up by itself.";
  const LOST =
    "profmon does not answer, so this page may be out of date. " +
    "The page will catch up, with what you did meanwhile, once profmon is back.";

  const pause = (ms) => new Promise((done) => setTimeout(done, ms));

  function notify(message, problem = false) {
    const looks = problem ? { color: "orange", autoClose: 15000 } : {};
    const notice = { action: "show", message, withBorder: true, closeButtonProps: { "aria-label": "Close" }, ...looks };
    dash.set_props("notifications", { sendNotifications: [notice] });
  }

  const questions = new Set(); // those with no answer yet
  const banner = Object.assign(document.createElement("div"), { id: "behind", role: "alert", hidden: true });

  function showLag() {
    const late = [...questions].filter(({ since }) => performance.now() - since >= BEHIND_MS);
    const words = late.find(({ cause }) => cause)?.cause ?? (late.length ? SLOW : "");
    if (!banner.isConnected) document.body.append(banner);
    if (banner.textContent !== words) banner.textContent = words;
    banner.hidden = !words;
    document.body.classList.toggle("behind", Boolean(words));
  }

  // A reply with no `content` did not come from profmon, or not whole.
  async function attempt(address, options, signal) {
    try {
      const response = await send(address, { ...options, signal });
      return { status: response.status, content: await response.json().catch(() => null) };
    } catch {
      return { status: 0, content: null };
    }
  }

  // Gives the first reply that `settles` accepts, or null once it is no longer `wanted`.
  // A silent attempt is left running beside its repeat, since it may be only slow.
  async function ask(address, options, settles, { wanted = () => true, since = performance.now() } = {}) {
    const question = { since, cause: null };
    const attempts = new Map();
    const watch = setInterval(showLag, 250);
    questions.add(question);
    try {
      for (let patience = FIRST_REPEAT_MS, rest = 100; wanted(); ) {
        const own = new AbortController();
        const limit = setTimeout(() => own.abort(), LONGEST_ATTEMPT_MS);
        attempts.set(own, attempt(address, options, own.signal).then((reply) => (clearTimeout(limit), { ...reply, own })));
        let reply;
        do {
          reply = await Promise.race([...attempts.values(), pause(patience)]);
          if (!reply) break;
          attempts.delete(reply.own);
          if (settles(reply)) return reply;
          const refused = [401, 403].includes(reply.status) && reply.content?.error;
          question.cause = refused ? `This page is out of date. ${refused}` : reply.status === STILL_WORKING ? null : LOST;
        } while (attempts.size && reply.status === STILL_WORKING);
        if (reply) await pause((rest = Math.min(2 * rest, LONGEST_PAUSE_MS)));
        else patience = Math.min(2 * patience, LONGEST_ATTEMPT_MS / 4);
      }
      return null;
    } finally {
      for (const own of attempts.keys()) own.abort();
      clearInterval(watch);
      questions.delete(question);
      if (!banner.hidden) showLag();
    }
  }

  dash.profmon = Object.assign(dash.profmon || {}, { ask, notify, pause });
})();
