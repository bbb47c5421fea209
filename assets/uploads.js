// Sends chosen or dropped files to the server as they are, and then tells the page's callback.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});

  const complain = (message) => dash.profmon.notify(message, true);
  const here = () => location.pathname + location.search;
  let unclaimed = null; // a file that arrived after its page was left

  function handOver() {
    const { slot, page } = unclaimed ?? {};
    if (page !== here() || !document.querySelector(`[data-upload="${slot}"]`)) return;
    unclaimed = null;
    dash.set_props({ upload: slot }, { data: Date.now() });
  }

  const takesMany = (label) => ["data", "samples"].includes(label.dataset.upload);

  function formOf(files) {
    const form = new FormData();
    for (const file of files) form.append("files", file, file.place || file.name);
    return form;
  }

  async function send(label, files) {
    if (!files.length) return;
    const [file] = files;
    const many = files.length > 1;
    if (many && !takesMany(label)) return complain("This takes one file at a time.");
    const size = files.reduce((sum, one) => sum + one.size, 0);
    const most = Number(label.dataset.most);
    if (size > most) {
      const megabytes = (bytes) => Math.ceil(bytes / 2 ** 20);
      const [subject, fix] = many ? ["The files have", "Take fewer at once."] : [`“${file.name}” has`, "Split it."];
      return complain(`${subject} ${megabytes(size)} MB, and the limit is ${megabytes(most)} MB. ${fix}`);
    }
    label.setAttribute("aria-busy", "true");
    const origin = { slot: label.dataset.upload, page: here() };
    unclaimed = null;
    await dash.profmon.caughtUp(); // the server holds one file for a tab, which a waiting request may be about to take
    const problem = await post(files);
    label.removeAttribute("aria-busy");
    if (problem) return complain(problem);
    unclaimed = origin;
    handOver();
    if (unclaimed) dash.profmon.notify("Your upload has arrived. It opens when you go back to its page.");
  }

  // Gives what went wrong, if anything.
  async function post(files) {
    const many = files.length > 1;
    try {
      const response = await fetch(`/uploads?name=${encodeURIComponent(files[0].name)}`, {
        method: "POST",
        headers: { "X-Profmon-Tab": dash.profmon.tabKey(), ...(!many && { "Content-Type": "application/octet-stream" }) },
        body: many ? formOf(files) : files[0],
      });
      return (await response.json()).error;
    } catch {
      return "The file did not reach the server. Check that profmon is running, and choose it again.";
    }
  }

  function addFileInput(label) {
    const input = Object.assign(document.createElement("input"), { type: "file", accept: label.dataset.accept });
    input.multiple = takesMany(label);
    input.className = "visually-hidden";
    // Emptied afterwards, so that choosing the same file again counts as a change.
    input.addEventListener("change", () => send(label, [...input.files]).then(() => (input.value = "")));
    label.append(input);
  }

  // A folder gives its own files, or if it has none but a note, those of the folders in it too.
  async function filesIn(entry) {
    if (entry.isFile) return [Object.assign(await new Promise((...ends) => entry.file(...ends)), { place: entry.fullPath.slice(1) })];
    const reader = entry.createReader();
    const entries = [];
    for (let some; (some = await new Promise((...ends) => reader.readEntries(...ends))).length; ) entries.push(...some);
    const own = entries.filter((one) => one.isFile && !one.name.startsWith("."));
    return (await Promise.all((own.length > 1 ? own : entries).map(filesIn))).flat();
  }

  async function dropped(transfer) {
    const entries = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    return entries.some((entry) => entry.isDirectory) ? (await Promise.all(entries.map(filesIn))).flat() : [...transfer.files];
  }

  // Files may be dropped anywhere on a page that has a main upload button.
  const dropTarget = () => document.querySelector("label.upload.primary");
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    if (dropTarget()) dropped(event.dataTransfer).then((files) => send(dropTarget(), files));
  });

  // Dash has no plain file input. Each label announces itself through an empty CSS animation.
  addEventListener("animationstart", (event) => {
    if (event.animationName !== "upload-shown") return;
    if (!event.target.querySelector("input")) addFileInput(event.target);
    handOver();
  });
})();
