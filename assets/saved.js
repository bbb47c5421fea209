// The Saved page's polling, and the main button of its dialogs.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const PRESS_AGAIN_MS = 30000;
  const CONFIRM = ".saved-foot button:last-child";
  const isOpen = () => document.getElementById("saved-list") !== null;
  let asking = false;
  let revealed = null;

  // The news is a digest of all that is shown, so the server draws only when it differs from the last.
  async function askForNews() {
    asking = true;
    const settles = ({ status, content }) => [200, 503].includes(status) && content; // the page explains a 503
    const reply = await dash.profmon.ask("/saved/news", {}, settles, { wanted: isOpen });
    asking = false;
    if (!reply || !isOpen()) return;
    const news = JSON.stringify(reply.content);
    if (news !== window.dash_component_api.getLayout("saved-news").props.data) dash.set_props("saved-news", { data: news });
  }

  function revealCurrent() {
    const list = document.getElementById("saved-list");
    const link = list?.querySelector(".current");
    if (!link || revealed === list) return;
    revealed = list;
    list.scrollTop = link.offsetTop - (list.clientHeight - link.offsetHeight) / 2;
  }

  dash.profmon = Object.assign(dash.profmon || {}, {
    savedPoll(count) {
      if (!count) revealed = null;
      revealCurrent();
      if (!asking) askForNews();
    },
  });

  addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || event.repeat) return;
    if (!event.target.matches(event.ctrlKey || event.metaKey ? "input, textarea" : "input:not([type=file])")) return;
    if (event.target.matches("[role=combobox]")) return; // there, Enter picks an option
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
      if (!refused && Date.now() - button.dataset.pressed < PRESS_AGAIN_MS) return event.stopPropagation();
      button.dataset.pressed = Date.now();
      if (refused) dash.set_props("saved-problem", { children: null });
    },
    true,
  );
})();
