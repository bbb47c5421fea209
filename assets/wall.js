// Keeps the wall up to date, and says when it is not. Dash loads this on its own pages too, where it does nothing.
(function () {
  const board = document.getElementById("wall-board");
  if (!board) return;
  const PAUSE = 1000; // ms
  const PATIENCE = 8000; // ms
  const lost = document.getElementById("wall-lost");
  const dark = matchMedia("(prefers-color-scheme: dark)");
  let heard = new Date();

  function followColourScheme() {
    const chosen = localStorage.getItem("mantine-color-scheme-value");
    const scheme = chosen === "dark" || (chosen !== "light" && dark.matches) ? "dark" : "light";
    document.documentElement.dataset.mantineColorScheme = scheme;
  }

  // Only what differs is touched, so that a click or the keyboard's focus is not lost.
  function patch(parent, fresh) {
    const wanted = [...fresh.children];
    wanted.forEach((child, place) => {
      const old = document.getElementById(child.id) ?? child;
      if (old !== child && !old.isEqualNode(child)) {
        for (const { name, value } of child.attributes) old.setAttribute(name, value);
        if (child.id === "wall-tiles") patch(old, child);
        else old.replaceChildren(...child.childNodes);
      }
      if (parent.children[place] !== old) parent.insertBefore(old, parent.children[place] ?? null);
    });
    while (parent.children.length > wanted.length) parent.lastElementChild.remove();
  }

  function showLost(cause) {
    const words = cause && `Out of date since ${heard.toLocaleString()}. ${cause}`;
    if (lost.textContent !== words) lost.textContent = words;
    lost.hidden = !cause;
    board.classList.toggle("stale", Boolean(cause));
  }

  // A proxy's refusal has no words of profmon's.
  async function refusalIn(response) {
    if (response.status === 401) return "This browser has no valid token. Open the owner's link again.";
    const content = await response.json().catch(() => null);
    if (content?.error) return content.error;
    if (response.status >= 500) throw new Error("A proxy could not reach profmon.");
    return `The server refuses this browser, with status ${response.status}. Reload the page to see why.`;
  }

  async function refresh() {
    try {
      const response = await fetch("/wall/board", { signal: AbortSignal.timeout(PATIENCE) });
      if (!response.ok) return showLost(await refusalIn(response));
      const fresh = document.createElement("template");
      fresh.innerHTML = await response.text();
      if (!fresh.content.getElementById("wall-tiles")) throw new Error("Some other server answered.");
      patch(board, fresh.content);
      heard = new Date();
      showLost("");
    } catch {
      showLost("The connection to profmon is lost. The wall carries on once it is back.");
    } finally {
      setTimeout(refresh, PAUSE);
    }
  }

  followColourScheme();
  dark.addEventListener("change", followColourScheme);
  addEventListener("storage", followColourScheme);
  refresh();
})();
