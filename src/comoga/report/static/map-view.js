// One map's drawing, as seen by a camera: {x, y} is the top left of what is in view, in the map's own units.
"use strict";

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

class MapView {
  static NARROW = 0.8; // screen pixels to one of the map's, below which its own labels are too small to read

  constructor(box) {
    this.box = box;
    this.sheet = box.querySelector(".map-sheet");
    this.svg = this.sheet.firstElementChild;
    this.details = box.querySelector(".map-details");
    this.highlight = box.querySelector(".map-highlight");
    this.labels = box.querySelector(".live-labels");
    this.pipes = box.querySelector(".pipes");
    this.sunkDots = this.pipes.previousElementSibling.closest(".dots"); // under the pipes of a crowded map
    this.bar = box.querySelector("[data-length]");
    this.crowding = Number(box.dataset.crowding);
    this.strokes = [...box.querySelectorAll("[data-layer] path")].map((path) => ({
      path,
      width: Number(path.getAttribute("stroke-width")),
      dashes: path.getAttribute("stroke-dasharray")?.split(" "),
    }));
    ({ width: this.width, height: this.height } = this.svg.viewBox.baseVal);
    this.drawn = { x: 0, y: 0, zoom: 1 };
    this.strokeScale = 1;
  }

  // Screen pixels to one unit of the whole map.
  get magnification() {
    return this.box.clientWidth / this.width || 1;
  }

  // Moves what is already drawn, which is quick for any number of pipes.
  slide({ x, y, zoom }) {
    const left = (100 * (this.drawn.x - x) * zoom) / this.width;
    const top = (100 * (this.drawn.y - y) * zoom) / this.height;
    this.sheet.style.transform = `translate(${left}%, ${top}%) scale(${zoom / this.drawn.zoom})`;
    this.box.classList.toggle("zoomed", zoom > 1);
    this.labels.replaceChildren();
    if (this.bar) {
      const length = this.bar.dataset.length / zoom;
      this.bar.textContent = length.toLocaleString("en", { maximumSignificantDigits: 3 });
    }
  }

  redraw(camera, features, caseIndex) {
    const { x, y, zoom } = camera;
    const isNarrow = this.magnification < MapView.NARROW;
    const boost = isNarrow ? this.magnification ** -0.55 : 1;
    this.svg.setAttribute("viewBox", `${x} ${y} ${this.width / zoom} ${this.height / zoom}`);
    // Strokes that were thinned for a crowded map grow back as there is room.
    this.scaleStrokes((boost * Math.min(zoom ** 0.6, this.crowding ** -0.9)) / zoom);
    this.box.style.setProperty("--pin-scale", boost / zoom);
    this.box.style.setProperty("--text-scale", isNarrow ? 1 / this.magnification : 1);
    if (this.sunkDots && zoom !== this.drawn.zoom) this.pipes[zoom * this.crowding >= 1 ? "after" : "before"](this.sunkDots);
    this.drawn = camera;
    this.slide(camera);
    if (this.box.classList.toggle("relabelled", isNarrow || zoom > 1)) this.relabel(features, caseIndex);
  }

  scaleStrokes(scale) {
    if (scale === this.strokeScale) return;
    this.strokeScale = scale;
    for (const { path, width, dashes } of this.strokes) {
      path.setAttribute("stroke-width", width * scale);
      if (dashes) path.setAttribute("stroke-dasharray", dashes.map((dash) => dash * scale).join(" "));
    }
  }

  relabel(features, caseIndex) {
    const { x, y, zoom } = this.drawn, scale = this.magnification;
    const toScreen = (route) => route.map((value, i) => (value - (i % 2 ? y : x)) * zoom * scale);
    this.labels.setAttribute("transform", `scale(${1 / scale})`);
    this.labels.append(...drawLabels(features, caseIndex, toScreen, this.width * scale, this.height * scale));
  }

  // Where a pointer is, in the units of the whole map's viewBox.
  place(event) {
    const { left, top, width } = this.box.getBoundingClientRect();
    return [((event.clientX - left) * this.width) / width, ((event.clientY - top) * this.width) / width];
  }

  showDetails(children, x, y) {
    this.details.replaceChildren(...children);
    this.details.hidden = false;
    const scale = this.magnification;
    const { offsetWidth: width, offsetHeight: height } = this.details;
    const left = clamp(x * scale + (x > this.width / 2 ? -width - 18 : 18), 4, Math.max(4, this.box.clientWidth - width - 4));
    const top = clamp(y * scale - height / 2, 4, Math.max(4, this.box.clientHeight - height - 4));
    this.details.style.transform = `translate(${Math.round(left)}px, ${Math.round(top)}px)`;
  }
}
