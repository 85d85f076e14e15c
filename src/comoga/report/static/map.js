// Pan, zoom and details for the maps that the server draws. The report and the web page both use it.
// Clicking a feature, or finding it by its id, sends a "pick" event with its noun and id from the figure.
"use strict";

const activateMaps = (() => {
  const MOST_ZOOM = 400;
  const REACH = 12; // screen pixels within which a feature is pointed at
  const MOST_REDRAWN_LIVE = 1500; // pipes; a larger map slides as a picture, and is redrawn at rest
  const FEW_PIPES = 150; // in view after a search, so that there is room for their labels
  const REST_MS = 150;
  const LONGEST_CLICK = 5; // screen pixels that the pointer may move

  let lastPageScroll = -Infinity;
  addEventListener("scroll", (event) => (lastPageScroll = event.timeStamp), { passive: true });

  function element(tag, text) {
    const made = document.createElement(tag);
    made.textContent = text;
    return made;
  }

  // A route is a flat list of x and y; a node's is one point.
  function distance(route, x, y) {
    let least = (route[0] - x) ** 2 + (route[1] - y) ** 2;
    for (let i = 2; i < route.length; i += 2) {
      const dx = route[i] - route[i - 2], dy = route[i + 1] - route[i - 1];
      const px = x - route[i - 2], py = y - route[i - 1];
      const along = clamp((px * dx + py * dy) / (dx * dx + dy * dy || 1), 0, 1);
      least = Math.min(least, (px - along * dx) ** 2 + (py - along * dy) ** 2);
    }
    return Math.sqrt(least);
  }

  function nearest(kind, x, y, reach) {
    let found = null;
    kind.routes.forEach((route, index) => {
      const apart = distance(route, x, y);
      if (apart <= reach) [found, reach] = [{ kind, index }, apart];
    });
    return found;
  }

  class Figure {
    constructor(figure) {
      this.figure = figure;
      this.features = JSON.parse(figure.querySelector(".map-features").textContent);
      this.view = new MapView(figure.querySelector(".map-view"));
      ({ width: this.width, height: this.height, drawn: this.camera } = this.view);
      this.cases = figure.querySelector(".map-case");
      this.cases?.addEventListener("change", () => this.showCase());
      const finder = figure.querySelector(".map-find");
      finder?.addEventListener("input", () => finder.setCustomValidity(""));
      finder?.addEventListener("keydown", (event) => event.key === "Enter" && this.findTyped(finder));
      for (const button of figure.querySelectorAll("[data-zoom]")) {
        button.addEventListener("click", () => this.zoomBy(Number(button.dataset.zoom)));
      }
      this.followPointers(this.view);
      this.followWheelAndKeys(this.view);
      new ResizeObserver(() => this.redraw()).observe(this.view.box);
      figure.classList.add("active");
    }

    get caseIndex() {
      return this.cases?.selectedIndex ?? 0;
    }

    redraw() {
      this.view.redraw(this.camera, this.features, this.caseIndex);
    }

    // Takes over the view and the load case of a figure that this one replaces.
    follow(other) {
      if (this.cases) this.cases.selectedIndex = other.caseIndex;
      if (this.cases) this.showCase();
      this.camera = other.camera;
      this.redraw();
    }

    moveTo(x, y, zoom) {
      const spare = 1 - 1 / zoom;
      this.camera = { x: clamp(x, 0, this.width * spare), y: clamp(y, 0, this.height * spare), zoom };
      this.select(null);
      clearTimeout(this.rest);
      if (this.view.box.dataset.pipes <= MOST_REDRAWN_LIVE) return this.redraw();
      this.view.slide(this.camera);
      this.rest = setTimeout(() => this.redraw(), REST_MS);
    }

    pan(dx, dy) {
      const { x, y, zoom } = this.camera;
      this.moveTo(x - dx / zoom, y - dy / zoom, zoom);
    }

    zoomBy(factor, [px, py] = [this.width / 2, this.height / 2]) {
      const { x, y, zoom } = this.camera;
      const next = clamp(zoom * factor, 1, MOST_ZOOM);
      this.moveTo(x + px / zoom - px / next, y + py / zoom - py / next, next);
    }

    followPointers(view) {
      const held = new Map();
      let pressed = null;
      const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
      const on = (type, listener) => view.box.addEventListener(type, listener);
      on("pointerdown", (event) => {
        if (event.button) return;
        held.set(event.pointerId, view.place(event));
        pressed = held.size === 1 ? [event.clientX, event.clientY] : null;
        view.box.setPointerCapture(event.pointerId);
        this.pointAt(view.place(event));
      });
      on("pointermove", (event) => {
        const [before, now] = [held.get(event.pointerId), view.place(event)];
        if (!before) return this.pointAt(now);
        held.set(event.pointerId, now);
        const other = [...held.values()].find((place) => place !== now);
        if (other) this.zoomBy(apart(now, other) / (apart(before, other) || 1), other);
        else this.pan(now[0] - before[0], now[1] - before[1]);
      });
      on("pointerup", (event) => {
        if (!held.has(event.pointerId) || !pressed || apart(pressed, [event.clientX, event.clientY]) > LONGEST_CLICK) return;
        this.pointAt(view.place(event));
        this.announcePick();
      });
      on("lostpointercapture", (event) => held.delete(event.pointerId));
      on("pointerleave", (event) => event.pointerType === "mouse" && this.select(null));
      on("dblclick", (event) => this.zoomBy(2, view.place(event)));
    }

    followWheelAndKeys(view) {
      const wheel = (event) => {
        // A reader who is scrolling the page is not caught by the map on the way.
        const passing = event.timeStamp - lastPageScroll < 400 || (this.camera.zoom === 1 && event.deltaY > 0);
        if (passing && !event.ctrlKey) return;
        event.preventDefault();
        const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
        this.zoomBy(2 ** clamp(-pixels / 300, -1, 1), view.place(event));
      };
      view.box.addEventListener("wheel", wheel, { passive: false });
      const step = this.width / 10;
      const keys = {
        ArrowLeft: () => this.pan(step, 0),
        ArrowRight: () => this.pan(-step, 0),
        ArrowUp: () => this.pan(0, step),
        ArrowDown: () => this.pan(0, -step),
        "+": () => this.zoomBy(1.5),
        "=": () => this.zoomBy(1.5),
        "-": () => this.zoomBy(1 / 1.5),
        0: () => this.zoomBy(0),
        Escape: () => this.select(null),
      };
      view.box.addEventListener("keydown", (event) => {
        if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
        event.preventDefault();
        keys[event.key]();
      });
    }

    pointAt([px, py]) {
      const { x, y, zoom } = this.camera;
      const { nodes, devices, pipes } = this.features;
      const near = (kind, share) => nearest(kind, x + px / zoom, y + py / zoom, (share * REACH) / this.view.magnification / zoom);
      this.select(near(nodes, 0.6) ?? near(devices, 1) ?? near(pipes, 1), px, py);
    }

    select(feature, px, py) {
      this.selected = feature && [feature, px, py];
      const points = feature ? this.onScreen(feature.kind.routes[feature.index]) : [];
      this.view.highlight.setAttribute("d", feature ? `M${points.join(" ")}h0` : "");
      this.view.details.hidden = true;
      if (feature) this.view.showDetails(this.describe(feature), px, py);
    }

    announcePick() {
      if (!this.selected) return;
      const [{ kind, index }] = this.selected;
      this.figure.dispatchEvent(new CustomEvent("pick", { bubbles: true, detail: { noun: kind.noun, id: kind.ids[index] } }));
    }

    onScreen(route) {
      const { x, y, zoom } = this.camera;
      return route.map((value, i) => (value - (i % 2 ? y : x)) * zoom);
    }

    describe({ kind, index }) {
      const list = document.createElement("dl");
      for (const { heading, unit, cells, byCase } of kind.columns) {
        const cell = cells[byCase ? this.caseIndex : 0][index];
        if (!cell) continue;
        list.append(element("dt", heading), element("dd", /\d/.test(cell) ? `${cell} ${unit}` : cell));
      }
      return [element("b", `${kind.noun} ${kind.ids[index]}`), list];
    }

    showCase() {
      for (const group of this.figure.querySelectorAll("[data-case]")) {
        group.setAttribute("display", Number(group.dataset.case) === this.cases.selectedIndex ? "inline" : "none");
      }
      this.figure.querySelector(".map-case-name").textContent = this.cases.selectedOptions[0].text;
      this.redraw();
      if (this.selected) this.select(...this.selected);
    }

    // A node and a pipe may share an id: Enter again goes to the other.
    findTyped(finder) {
      const typed = finder.value.trim();
      const matching = (same) =>
        [this.features.nodes, this.features.pipes, this.features.devices]
          .map((kind) => ({ kind, index: kind.ids.findIndex(same) }))
          .filter(({ index }) => index >= 0);
      const exact = matching((id) => id === typed);
      const found = exact.length ? exact : matching((id) => id.toLowerCase() === typed.toLowerCase());
      if (found.length) return this.goTo(found.find(({ kind }) => kind !== this.selected?.[0].kind) ?? found[0]);
      finder.setCustomValidity("No node or pipe has this id.");
      finder.reportValidity();
    }

    goTo(feature) {
      const route = feature.kind.routes[feature.index];
      const middle = (points) => [(points[0] + points.at(-2)) / 2, (points[1] + points.at(-1)) / 2];
      const [x, y] = middle(route);
      const zoom = Math.max(this.camera.zoom, this.view.crowding ** -1.25, Math.sqrt(this.view.box.dataset.pipes / FEW_PIPES) / this.view.magnification);
      this.moveTo(x - this.width / zoom / 2, y - this.height / zoom / 2, zoom);
      this.select(feature, ...middle(this.onScreen(route)));
      this.announcePick();
    }
  }

  // Makes every map under `root` respond, and gives their figures.
  return (root) => [...root.querySelectorAll("figure.map")].map((figure) => new Figure(figure));
})();
