// The Simulator's clock. One request is out at a time, and asks for all that has fallen due.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const ASK_AGAIN_MS = 4000;
  const POLL_MS = 400;
  const SHORTEST_AXIS = 40;
  const AXIS_STRIDE = 20; // samples; an axis that moved with each one would be hard to read, and slow to draw
  const LEAST_ROW_HEIGHT = 62;
  const element = (name) => document.getElementById(`simulator-${name}`);

  let player = null;
  let tickets = 0;

  class Player {
    constructor({ config, shown, edition }, speed) {
      this.charts = new LivePlot(element("charts"), { ...config, responsive: false, displayModeBar: false });
      this.newest = new LivePlot(element("newest"), { ...config, responsive: false, staticPlot: true });
      Object.assign(this, { shown, edition, speed, serial: 0, have: 0, want: 0, drawn: {}, link: "", wait: 1, due: 0 });
      Object.assign(this, { playing: false, whole: false, asked: null, askAt: 0, rest: 0, askedAt: 0, busyAt: 0 });
      this.clock = setInterval(() => this.beat(), 15);
    }

    close() {
      clearInterval(this.clock);
      [this.charts, this.newest].forEach((plot) => plot.close());
      document.getElementById("simulator")?.classList.remove("playing");
      if (player === this) player = null;
    }

    beat() {
      if (!this.charts.element.isConnected) return this.close();
      const now = performance.now();
      if (this.playing && now >= this.due) {
        const period = (1000 * this.wait) / this.speed;
        const count = 1 + Math.floor((now - this.due) / period);
        this.due += count * period;
        // After a stall, go on from where it stopped, and do not rush through the backlog.
        this.want = Math.min(this.want + count, this.have + Math.max(Math.ceil(this.speed * (1 + this.rest)), 2));
      }
      // Every request is answered in the end, but one that failed on the server brings no frame.
      if (dash.profmon.isBusy()) this.busyAt = now;
      else if (this.asked && now - Math.max(this.askedAt, this.busyAt) > ASK_AGAIN_MS) Object.assign(this, { asked: null, askAt: 0 });
      const free = window.Plotly && !this.asked && !this.painting;
      const rested = !this.playing || now - this.askedAt >= 1000 * this.rest; // a busy server asks for that
      if (free && ((rested && this.want > this.have) || now >= this.askAt)) this.ask(now);
    }

    ask(now) {
      const { serial, have, want, playing, whole, drawn } = this;
      Object.assign(this, { asked: ++tickets, askedAt: now, askAt: Infinity });
      dash.set_props("simulator-request", { data: { ticket: tickets, serial, have, want, playing, whole, drawn } });
    }

    receive(frame) {
      if (frame.ticket !== this.asked) return;
      this.asked = null;
      if (frame.lost) return this.close();
      if (!this.serial) ["play", "step"].forEach((name) => dash.set_props(`simulator-${name}`, { disabled: false }));
      this.want = frame.serial === this.serial && !frame.halted ? Math.max(this.want, frame.have) : frame.have;
      if (frame.have !== this.have) this.due += (1000 * (frame.wait - this.wait)) / this.speed;
      Object.assign(this, { serial: frame.serial, have: frame.have, drawn: frame.drawn, wait: frame.wait, rest: frame.rest });
      if (frame.pending) this.askAt = Math.min(this.askAt, performance.now() + Math.max(POLL_MS, 1000 * frame.rest));
      if (frame.halted) this.play(false);
      Object.assign(this, { link: frame.link, unlinkable: frame.unlinkable });
      this.showLink();
      this.paint(frame);
    }

    play(playing) {
      if (playing !== this.playing) {
        dash.set_props("simulator-play", { children: playing ? "Pause" : "Play" });
        document.getElementById("simulator").classList.toggle("playing", playing);
        Object.assign(this, { playing, due: performance.now(), askAt: 0 });
      }
      return Object.assign(this, playing ? { whole: false } : { want: this.have });
    }

    showLink() {
      const here = location.pathname.startsWith("/simulator");
      if (here && this.link && location.search !== `?${this.link}`) history.replaceState(null, "", `?${this.link}`);
    }

    async paint({ figure, extension, newest, advice, whole }) {
      const right = Math.max(AXIS_STRIDE * Math.ceil(this.have / AXIS_STRIDE), SHORTEST_AXIS);
      const left = whole ? 0 : Math.max(right - this.shown, 0);
      const span = [left + 0.25, right + 0.75];
      const drawing = [];
      if (figure) {
        const rows = Object.keys(figure.layout).filter((name) => name.startsWith("yaxis")).length;
        this.charts.element.parentElement.style.minHeight = `${rows * LEAST_ROW_HEIGHT + 50}px`;
        drawing.push(this.charts.draw(figure, span));
      } else if (extension) drawing.push(this.charts.extend(extension, span));
      if (newest) drawing.push(figure ? this.newest.draw(newest) : this.newest.update(newest.data));
      element("count").textContent = this.have ? `Sample ${this.have.toLocaleString("en")}` : "No samples yet";
      element("next").textContent = advice;
      document.getElementById("simulator").classList.toggle("long", left > 0);
      this.painting = true;
      await Promise.allSettled(drawing);
      this.painting = false;
    }
  }

  function copy(text) {
    // The clipboard's own interface exists only on https and localhost, and a classroom has neither.
    const focused = document.activeElement;
    const box = Object.assign(document.createElement("textarea"), { value: text, className: "visually-hidden" });
    focused.after(box);
    box.select();
    const copied = document.execCommand("copy");
    box.remove();
    focused.focus();
    return copied;
  }

  addEventListener("_dashprivate_pushstate", () => setTimeout(() => player?.showLink(), 500));

  dash.simulator = {
    cued(orders, drawing, speed) {
      if (!element("charts")) return;
      // A page that is opened again may keep its elements, so only its edition tells that it is new.
      if (player?.edition !== drawing.edition || !player.charts.element.isConnected) {
        player?.close();
        player = new Player(drawing, Number(speed));
      }
      player.askAt = 0;
      if (typeof orders.playing === "boolean") player.play(orders.playing);
    },
    received: (frame) => void (frame && element("charts") && player?.receive(frame)),
    setSpeed: (speed) => void (player && Object.assign(player, { speed: Number(speed), due: performance.now() })),
    togglePlay: () => void player?.play(!player.playing),
    step() {
      if (player?.playing) player.play(false);
      if (player) Object.assign(player, { want: player.want + 1, whole: false });
    },
    showWhole: () => void (player && Object.assign(player.play(false), { whole: true, askAt: 0 })),
    copyLink() {
      if (!player?.serial) return dash.profmon.notify("There is no run to link to yet. Wait for its limits.", true);
      if (dash.profmon.isActing())
        return dash.profmon.notify("Nothing was copied: your last change has not arrived yet. Press Copy link again.", true);
      if (player.unlinkable) return dash.profmon.notify(player.unlinkable, true);
      player.showLink();
      dash.profmon.notify(
        copy(location.href)
          ? "Link copied. Whoever opens it gets this same run, from its start."
          : "Copy the browser's address: it gives anyone this same run.",
      );
    },
  };
})();
