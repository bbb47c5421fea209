// The baseline's days and its sample numbers stay in step. Only a day that the user typed goes to the server:
// one that the server sent would come back as a change, and move the range to the start or the end of that day.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const dayId = (end) => `monitor-${end}-day`;
  const numberId = (end) => ({ field: end, form: "monitor" });
  const edits = { first: 0, last: 0 }; // of each end, in either field; the reply to an earlier one is out of date
  let unsent = null; // the day field that is being edited

  addEventListener("input", ({ target }) => {
    for (const end of Object.keys(edits)) {
      if (target.id === dayId(end)) unsent = target;
      if (target.id === dayId(end) || target.id === JSON.stringify(numberId(end))) edits[end]++;
    }
  });

  function send({ target }) {
    if (target !== unsent) return;
    const end = Object.keys(edits).find((own) => dayId(own) === target.id);
    dash.set_props(`${target.id}-typed`, { data: { day: target.value, edit: edits[end] } });
    unsent = null;
  }
  addEventListener("focusout", send);
  addEventListener("keydown", (event) => event.key === "Enter" && send(event));

  // The Tab key selects a field's text, so that typing replaces it. A new text must be selected too.
  function show(end, id, props) {
    const field = document.getElementById(typeof id === "string" ? id : JSON.stringify(id));
    if (!field) return;
    const [before, edit] = [field.value, edits[end]];
    const selected = field.selectionEnd - field.selectionStart === before.length;
    dash.set_props(id, props);
    (function reselect(tries) {
      if (!selected || field !== document.activeElement || edits[end] !== edit) return;
      if (field.value !== before) field.select();
      else if (tries) setTimeout(reselect, 0, tries - 1);
    })(50);
  }

  dash.profmon = Object.assign(dash.profmon || {}, {
    showDays(sent) {
      for (const [end, value] of Object.entries(sent?.days ?? {})) {
        const reply = sent.reply.end === end ? sent.reply : null;
        if ((unsent?.isConnected && unsent.id === dayId(end)) || (reply && reply.edit !== edits[end])) continue;
        show(end, dayId(end), reply?.problem ? { error: reply.problem } : { value, error: null });
        if (reply) show(end, numberId(end), { value: reply.number });
      }
    },
  });
})();
