// How a page talks to profmon: it asks until it has the answer, and says so while it is behind.
//
// Dash alone sends its requests side by side, draws the answers as they come, and forgets one that is lost.
// Here they take turns, and each is sent until it is answered. server/request_order.py does each once.
// So whatever the server has answered is drawn, and in the order in which it was done.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const components = (window.dash_component_api ??= {});
  const send = window.fetch.bind(window);
  const BEHIND_MS = 2000;
  const FIRST_REPEAT_MS = 3000;
  const LONGEST_ATTEMPT_MS = 120000;
  const LONGEST_PAUSE_MS = 2000;
  const LONGEST_PRESS_MS = 1500;
  const MOST_FAULTS = 3;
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

  // An answer that moved or replaced a button between its press and its release would lose the click.
  let released = Promise.resolve();
  function holdUntil(ending) {
    const ended = new Promise((done) => ending.forEach((name) => addEventListener(name, done, { once: true, capture: true })));
    released = Promise.race([ended, pause(LONGEST_PRESS_MS)]).then(() => pause(40));
  }
  addEventListener("pointerdown", () => holdUntil(["pointerup", "pointercancel"]), true);
  addEventListener("keydown", ({ key, target }) => [" ", "Enter"].includes(key) && target.matches?.("button") && holdUntil(["keyup"]), true);

  const opening = crypto.getRandomValues(new Uint32Array(1))[0]; // tells this load of the page from earlier ones
  const queue = []; // the first is under way
  const NOTHING = { status: 200, content: { multi: true, response: {} } };
  let turns = 0;
  let last = Promise.resolve();

  function withdraw(unwanted) {
    for (const call of queue.slice(1).filter(unwanted)) {
      queue.splice(queue.indexOf(call), 1);
      call.answer(NOTHING);
    }
  }

  async function carryOut(call) {
    const headers = { ...call.options.headers, "X-Profmon-Tab": dash.profmon.tabKey(), "X-Profmon-Turn": `${opening}.${++turns}` };
    let faults = 0;
    const settles = ({ status, content }) =>
      (status === 200 && content) || status === 413 || ([400, 500].includes(status) && ++faults >= MOST_FAULTS);
    const reply = await ask(call.address, { ...call.options, headers }, settles, { since: call.since });
    for (let awaited; awaited !== released; ) await (awaited = released);
    if (reply.status === 413) notify(reply.content?.error ?? "This is more than the server takes at once.", true);
    else if (reply.status !== 200) notify("profmon could not do this, so the page may be out of date. Reload it.", true);
    if (reply.content?.response?.page) withdraw(({ isPoll }) => isPoll); // they were asked for the page that is going
    queue.shift();
    call.answer(reply.status === 200 ? reply : NOTHING);
    if (queue.some(({ edits }) => edits.length)) await pause(0).then(restoreEdits);
  }

  // The answer just drawn may have replaced a field that was changed while it was on its way.
  function restoreEdits() {
    const latest = new Map(queue.flatMap(({ edits }) => edits).map((edit) => [JSON.stringify(edit.id), edit]));
    for (const { id, property, value } of latest.values()) {
      const shown = document.getElementById(components.stringifyId(id)) && components.getLayout(id)?.props;
      if (shown && JSON.stringify(shown[property]) !== JSON.stringify(value)) dash.set_props(id, { [property]: value });
    }
  }

  function takeTurn(address, options) {
    const { output, changedPropIds: triggers, inputs, state } = JSON.parse(options.body);
    const every = (pattern) => triggers.length > 0 && triggers.every((trigger) => pattern.test(trigger));
    const isPoll = every(/^\w+-[\w-]+\.(n_intervals|data)$/); // a page's timers and stores, of which the latest will do
    const press = every(/\.n_clicks$/) && JSON.stringify([triggers, state]);
    const touched = ({ id, property }) => triggers.includes(`${components.stringifyId(id)}.${property}`);
    const edits = inputs.flat().filter((input) => input.id.form && touched(input));
    return new Promise((answer) => {
      // A button that seems dead is pressed again, and should still act once.
      if (press && !banner.hidden && queue.findLast((one) => !one.isPoll)?.press === press) return answer(NOTHING);
      if (isPoll) withdraw((one) => one.isPoll && one.output === output);
      const call = { address, options, output, isPoll, press, edits, answer, since: performance.now() };
      queue.push(call);
      last = last.then(() => queue.includes(call) && carryOut(call)).catch(reportError);
    });
  }

  // With its content at hand, Dash draws an answer before the next can come.
  const asResponse = ({ content }) =>
    Object.assign(new Response(null, { headers: { "Content-Type": "application/json" } }), { json: async () => content });

  window.fetch = (address, options) => {
    const path = String(address).split("?")[0];
    if (path.endsWith("/_dash-update-component")) return takeTurn(address, options).then(asResponse);
    if (/\/_dash-(layout|dependencies)$/.test(path)) return ask(address, options, ({ status, content }) => status === 200 && content).then(asResponse);
    return send(address, options);
  };

  dash.profmon = Object.assign(dash.profmon || {}, { ask, notify, isBusy: () => queue.length > 0, caughtUp: () => last });
})();
