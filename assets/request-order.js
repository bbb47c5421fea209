// Dash alone sends its requests side by side, draws the answers as they come, and forgets one that is lost.
// Here they take turns, and each is sent until it is answered. server/request_order.py carries each out once.
// So whatever the server has answered is drawn, and in the order in which it was done.
(function () {
  const dash = window.dash_clientside;
  const { ask, notify, pause } = dash.profmon;
  const components = (window.dash_component_api ??= {});
  const send = window.fetch.bind(window);
  const LONGEST_PRESS_MS = 1500;
  const MOST_FAULTS = 3;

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

  const lastAct = () => queue.findLast(({ isPoll }) => !isPoll);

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
    keepEdits(reply.content);
    queue.shift();
    call.answer(reply.status === 200 ? reply : NOTHING);
  }

  // The props that an answer gives to this field, wherever they lie in it.
  function* drawingsOf(name, part) {
    if (part === null || typeof part !== "object") return;
    if (part[name]) yield part[name];
    if (part.id?.form && components.stringifyId(part.id) === name) yield part;
    for (const key in part) if (key !== "figure") yield* drawingsOf(name, part[key]);
  }

  // An answer must not draw a field's old value over a change that was made while it was on its way.
  // A text area also reports, after its pause, what the server drew into it, which is no change.
  function keepEdits(content) {
    for (const call of queue.slice(1))
      for (const { name, property, value, isEcho } of call.edits)
        for (const props of drawingsOf(name, content)) {
          if (isEcho) withdraw((one) => one === call);
          else props[property] = value;
        }
  }

  const typedIn = new Set();
  addEventListener("input", ({ target }) => typedIn.add(target.id), true);
  const isEcho = (name) => !typedIn.delete(name) && document.getElementById(name)?.matches("textarea");

  function takeTurn(address, options) {
    const { output, changedPropIds: triggers, inputs, state } = JSON.parse(options.body);
    const every = (pattern) => triggers.length > 0 && triggers.every((trigger) => pattern.test(trigger));
    const isPoll = every(/^\w+-[\w-]+\.(n_intervals|data)$/); // a page's timers and stores, of which the latest will do
    const press = every(/\.n_clicks$/) && JSON.stringify([triggers, state]);
    const edits = inputs
      .flat()
      .filter(({ id }) => id.form)
      .map(({ id, property, value }) => ({ name: components.stringifyId(id), property, value }))
      .filter(({ name, property }) => triggers.includes(`${name}.${property}`))
      .map((edit) => ({ ...edit, isEcho: isEcho(edit.name) }));
    return new Promise((answer) => {
      // A button that seems dead is pressed again, and should still act once.
      if (press && lastAct()?.press === press) return answer(NOTHING);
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
    if (!/\/_dash-(layout|dependencies)$/.test(path)) return send(address, options);
    return ask(address, options, ({ status, content }) => status === 200 && content).then(asResponse);
  };

  Object.assign(dash.profmon, { isBusy: () => queue.length > 0, isActing: () => Boolean(lastAct()), caughtUp: () => last });
})();
