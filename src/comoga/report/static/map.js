// Pan, zoom and details for the maps that the server draws. The report and the web page both use it.
"use strict";

const activateMaps = (() => {
  const MOST_ZOOM = 400;
  const REACH = 12; // screen pixels within which a feature is pointed at
  const MOST_REDRAWN_LIVE = 1500; // pipes; a larger map slides as a picture, and is redrawn at rest
  const REST_MS = 150;

  let lastPageScroll = -Infinity;
  addEventListener("scroll", (event) => (lastPageScroll = event.timeStamp), { passive: true });

  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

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

  // One drawing. Those of a figure move together.
  class View {
    constructor(box) {
      this.box = box;
      this.sheet = box.querySelector(".map-sheet");
      this.svg = this.sheet.firstElementChild;
      this.details = box.querySelector(".map-details");
      this.highlight = box.querySelector(".map-highlight");
      this.pipes = box.querySelector(".pipes");
      this.sunkDots = this.pipes.previousElementSibling.closest(".dots"); // under the pipes of a crowded map
      this.bar = box.querySelector("[data-length]");
      this.strokes = [...box.querySelectorAll("[data-layer] path")].map((path) => ({
        path,
        width: Number(path.getAttribute("stroke-width")),
        dashes: path.getAttribute("stroke-dasharray")?.split(" "),
      }));
      ({ width: this.width, height: this.height } = this.svg.viewBox.baseVal);
      this.drawn = { x: 0, y: 0, zoom: 1 };
    }

    slide({ x, y, zoom }) {
      const left = (100 * (this.drawn.x - x) * zoom) / this.width;
      const top = (100 * (this.drawn.y - y) * zoom) / this.height;
      this.sheet.style.transform = `translate(${left}%, ${top}%) scale(${zoom / this.drawn.zoom})`;
      this.box.classList.toggle("zoomed", zoom > 1);
      if (this.bar) {
        const length = this.bar.dataset.length / zoom;
        this.bar.textContent = length.toLocaleString("en", { maximumSignificantDigits: 3 });
      }
    }

    redraw(camera) {
      const { x, y, zoom } = camera;
      this.svg.setAttribute("viewBox", `${x} ${y} ${this.width / zoom} ${this.height / zoom}`);
      if (zoom !== this.drawn.zoom) {
        // Strokes that were thinned for a crowded map grow back as there is room.
        const scale = Math.min(zoom ** 0.6, this.box.dataset.crowding ** -0.9) / zoom;
        for (const { path, width, dashes } of this.strokes) {
          path.setAttribute("stroke-width", width * scale);
          if (dashes) path.setAttribute("stroke-dasharray", dashes.map((dash) => dash * scale).join(" "));
        }
        this.svg.style.setProperty("--pin-scale", 1 / zoom);
        if (this.sunkDots) this.pipes[zoom * this.box.dataset.crowding >= 1 ? "after" : "before"](this.sunkDots);
      }
      this.drawn = camera;
      this.slide(camera);
    }

    // Where a pointer is, in the units of the whole map's viewBox.
    place(event) {
      const { left, top, width } = this.box.getBoundingClientRect();
      return [((event.clientX - left) * this.width) / width, ((event.clientY - top) * this.width) / width];
    }

    showDetails(children, x, y) {
      this.details.replaceChildren(...children);
      this.details.hidden = false;
      const scale = this.box.clientWidth / this.width;
      const { offsetWidth: width, offsetHeight: height } = this.details;
      const left = x * scale + (x > this.width / 2 ? -width - 18 : 18);
      const top = clamp(y * scale - height / 2, 4, Math.max(4, this.box.clientHeight - height - 4));
      this.details.style.transform = `translate(${Math.max(4, Math.round(left))}px, ${Math.round(top)}px)`;
    }
  }

  class Figure {
    constructor(figure, features) {
      this.figure = figure;
      this.features = features;
      this.views = [...figure.querySelectorAll(".map-view")].map((box) => new View(box));
      ({ width: this.width, height: this.height } = this.views[0]);
      this.compares = this.views.length > 1;
      this.camera = this.views[0].drawn;
      this.cases = figure.querySelector(".map-case");
      this.cases?.addEventListener("change", () => this.showCase());
      const finder = figure.querySelector(".map-find");
      finder?.addEventListener("input", () => finder.setCustomValidity(""));
      finder?.addEventListener("keydown", (event) => event.key === "Enter" && this.findTyped(finder));
      for (const view of this.views) {
        this.followPointers(view);
        this.followWheelAndKeys(view);
      }
      figure.classList.add("active");
    }

    moveTo(x, y, zoom) {
      const spare = 1 - 1 / zoom;
      this.camera = { x: clamp(x, 0, this.width * spare), y: clamp(y, 0, this.height * spare), zoom };
      this.select(null);
      const redraw = () => this.views.forEach((view) => view.redraw(this.camera));
      clearTimeout(this.rest);
      if (this.features.pipes.ids.length <= MOST_REDRAWN_LIVE) return redraw();
      this.views.forEach((view) => view.slide(this.camera));
      this.rest = setTimeout(redraw, REST_MS);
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
      const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
      const on = (type, listener) => view.box.addEventListener(type, listener);
      on("pointerdown", (event) => {
        if (event.button || event.target.closest("button")) return;
        held.set(event.pointerId, view.place(event));
        view.box.setPointerCapture(event.pointerId);
        this.pointAt(view, view.place(event));
      });
      on("pointermove", (event) => {
        const [before, now] = [held.get(event.pointerId), view.place(event)];
        if (!before) return this.pointAt(view, now);
        held.set(event.pointerId, now);
        const other = [...held.values()].find((place) => place !== now);
        if (other) this.zoomBy(apart(now, other) / (apart(before, other) || 1), other);
        else this.pan(now[0] - before[0], now[1] - before[1]);
      });
      on("lostpointercapture", (event) => held.delete(event.pointerId));
      on("pointerleave", (event) => event.pointerType === "mouse" && this.select(null));
      on("dblclick", (event) => event.target.closest("button") || this.zoomBy(2, view.place(event)));
      on("click", (event) => event.target.dataset.zoom && this.zoomBy(Number(event.target.dataset.zoom)));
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

    pointAt(view, [px, py]) {
      const { x, y, zoom } = this.camera;
      const [atX, atY] = [x + px / zoom, y + py / zoom];
      const reach = (REACH * this.width) / view.box.clientWidth / zoom;
      const node = this.compares ? null : nearest(this.features.nodes, atX, atY, reach * 0.6);
      this.select(node ?? nearest(this.features.pipes, atX, atY, reach), view, px, py);
    }

    select(feature, view, px, py) {
      this.selected = feature && [feature, view, px, py];
      const points = feature ? this.onScreen(feature.kind.routes[feature.index]) : [];
      for (const each of this.views) {
        each.highlight.setAttribute("d", feature ? `M${points.join(" ")}h0` : "");
        each.details.hidden = true;
      }
      if (feature) view.showDetails(this.describe(feature), px, py);
    }

    onScreen(route) {
      const { x, y, zoom } = this.camera;
      return route.map((value, i) => (value - (i % 2 ? y : x)) * zoom);
    }

    describe({ kind, index }) {
      const list = document.createElement("dl");
      for (const { heading, unit, cells, of_flow } of kind.columns) {
        const cell = cells[of_flow ? (this.cases?.selectedIndex ?? 0) : 0][index];
        if (!cell || (this.compares && of_flow)) continue;
        list.append(element("dt", heading), element("dd", /\d/.test(cell) ? `${cell} ${unit}` : cell));
      }
      return [element("b", `${kind.noun} ${kind.ids[index]}`), list];
    }

    showCase() {
      for (const group of this.figure.querySelectorAll("[data-case]")) {
        group.setAttribute("display", Number(group.dataset.case) === this.cases.selectedIndex ? "inline" : "none");
      }
      this.figure.querySelector(".map-case-name").textContent = this.cases.selectedOptions[0].text;
      if (this.selected) this.select(...this.selected);
    }

    // A node and a pipe may share an id: Enter again goes to the other.
    findTyped(finder) {
      const typed = finder.value.trim();
      const matching = (same) =>
        [this.features.nodes, this.features.pipes]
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
      const zoom = Math.max(this.camera.zoom, this.views[0].box.dataset.crowding ** -1.25);
      this.moveTo(x - this.width / zoom / 2, y - this.height / zoom / 2, zoom);
      this.select(feature, this.views[0], ...middle(this.onScreen(route)));
    }
  }

  // Brings every map under `root` to life.
  return (root) => {
    const features = JSON.parse(root.querySelector(".map-features").textContent);
    for (const figure of root.querySelectorAll("figure.map")) new Figure(figure, features);
  };
})();
