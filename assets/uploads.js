// Sends a chosen or dropped file to the server as it is, and then tells the page's callback.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});

  function complain(message) {
    const closeButtonProps = { "aria-label": "Close" };
    const notice = { action: "show", message, color: "orange", autoClose: 15000, withBorder: true, closeButtonProps };
    dash.set_props("notifications", { sendNotifications: [notice] });
  }

  async function send(label, file) {
    if (!file) return;
    const most = Number(label.dataset.most);
    if (file.size > most) {
      const megabytes = (bytes) => Math.round(bytes / 1e6);
      return complain(`“${file.name}” has ${megabytes(file.size)} MB, and the limit is ${megabytes(most)} MB. Split it.`);
    }
    label.setAttribute("aria-busy", "true");
    try {
      const response = await fetch(`/uploads?name=${encodeURIComponent(file.name)}`, {
        method: "POST",
        headers: { "X-Profmon-Tab": dash.profmon.tabKey(), "Content-Type": "application/octet-stream" },
        body: file,
      });
      if (response.ok) dash.set_props({ upload: label.dataset.upload }, { data: Date.now() });
      else complain((await response.json()).error);
    } catch {
      complain("The file did not reach the server. Check that profmon is running, and choose it again.");
    } finally {
      label.removeAttribute("aria-busy");
    }
  }

  function addFileInput(label) {
    const input = Object.assign(document.createElement("input"), { type: "file", accept: label.dataset.accept });
    input.className = "visually-hidden";
    // Emptied afterwards, so that choosing the same file again counts as a change.
    input.addEventListener("change", () => send(label, input.files[0]).then(() => (input.value = "")));
    label.append(input);
  }

  // A file may be dropped anywhere on a page that has a main upload button.
  const dropTarget = () => document.querySelector("label.upload.primary");
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    if (dropTarget()) send(dropTarget(), event.dataTransfer.files[0]);
  });

  // Dash has no plain file input. Each label announces itself through an empty CSS animation.
  addEventListener("animationstart", (event) => {
    if (event.animationName === "upload-shown" && !event.target.querySelector("input")) addFileInput(event.target);
  });
})();
