// Labels and flow arrows for the part of a map that is in view, at a size that can be read on any screen.
// They take the place of those that `map/labels.py` drew, on zooming in and on a narrow screen.
"use strict";

const drawLabels = (() => {
  const LETTER = 6.6, LINE = 12, ASIDE = 13; // screen pixels
  const LEAST_ROOM = 900; // square pixels for each pipe in view; with less, only sources and devices are named
  const SHORTEST_WITH_ARROW = 22;
  const LONGEST = 22; // letters
  const SCALE_BAR = 100; // screen pixels that it takes at the bottom left
  const GRAIN = 4; // screen pixels; how finely the places of the pipes are kept

  function shape(tag, attributes, text = "") {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.textContent = text;
    return made;
  }

  // The places that letters and symbols have taken, in square cells of one line's height.
  class Space {
    constructor(width, height) {
      Object.assign(this, { width, height, cells: new Map(), onPipes: new Set() });
    }

    contains([x, y]) {
      return x > LINE / 2 && x < this.width - LINE / 2 && y > LINE / 2 && y < this.height - LINE / 2;
    }

    key([x, y], across = 0, down = 0) {
      return Math.floor(x / LINE + across) * 4096 + Math.floor(y / LINE + down);
    }

    take(point) {
      this.cells.set(this.key(point), [...(this.cells.get(this.key(point)) ?? []), point]);
    }

    grain(x, y) {
      return Math.floor(x / GRAIN) * 4096 + Math.floor(y / GRAIN);
    }

    markPipe(route) {
      for (let i = 2; i < route.length; i += 2) {
        const dx = route[i] - route[i - 2], dy = route[i + 1] - route[i - 1];
        const steps = Math.ceil(Math.min(Math.hypot(dx, dy), this.width + this.height) / GRAIN) || 1;
        for (let n = 0; n <= steps; n++) this.onPipes.add(this.grain(route[i] - (dx * n) / steps, route[i + 1] - (dy * n) / steps));
      }
    }

    crossesPipe([x, y], halfWidth, halfHeight) {
      for (let across = -halfWidth; across <= halfWidth; across += GRAIN) {
        for (let down = -halfHeight; down <= halfHeight; down += GRAIN) {
          if (this.onPipes.has(this.grain(x + across, y + down))) return true;
        }
      }
      return false;
    }

    isFree(point) {
      const near = [-1, 0, 1].flatMap((x) => [-1, 0, 1].flatMap((y) => this.cells.get(this.key(point, x, y)) ?? []));
      return this.contains(point) && near.every(([x, y]) => Math.hypot(x - point[0], y - point[1]) >= LINE);
    }

    // The label as text, if there is room for it.
    place(lines, [x, y], angle, className) {
      const rows = lines.map((_, row) => LINE * (row - (lines.length - 1) / 2));
      const letters = lines.flatMap((line, row) =>
        Array.from(line, (_, n) => {
          const along = LETTER * (n - (line.length - 1) / 2);
          return [x + along * Math.cos(angle), y + along * Math.sin(angle) + rows[row]];
        }),
      );
      if (!letters.every((letter) => this.isFree(letter))) return null;
      letters.forEach((letter) => this.take(letter));
      const label = shape("g", { class: className, transform: `translate(${x} ${y}) rotate(${(angle * 180) / Math.PI})` });
      label.append(...lines.map((line, row) => shape("text", { y: rows[row] + 4 }, line)));
      return label;
    }
  }

  function longestLeg(route) {
    let leg = { length: 0, angle: 0, middle: route.slice(0, 2) };
    for (let i = 2; i < route.length; i += 2) {
      const dx = route[i] - route[i - 2], dy = route[i + 1] - route[i - 1], length = Math.hypot(dx, dy);
      if (length > leg.length) leg = { length, angle: Math.atan2(dy, dx), middle: [route[i] - dx / 2, route[i + 1] - dy / 2] };
    }
    return leg;
  }

  function linesOf(kind, index, caseIndex) {
    const cells = kind.columns.filter((one) => one.isLabel).map((one) => one.cells[one.byCase ? caseIndex : 0][index]);
    const shortened = (text) => (text.length > LONGEST ? `${text.slice(0, LONGEST - 1)}…` : text);
    return [kind.ids[index], ...cells].filter((text) => text && text !== "–").map(shortened);
  }

  function beside(space, lines, [x, y], clearance, nodes, isKey) {
    const halfWidth = (Math.max(...lines.map((line) => line.length)) * LETTER) / 2, halfHeight = (lines.length * LINE) / 2;
    // Straight above, below or beside comes first: a long label at a corner seems to belong to another node.
    const places = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]].map(([right, down]) => {
      const gap = clearance / Math.hypot(right, down);
      return [x + right * (gap + halfWidth), y + down * (gap + halfHeight)];
    });
    const apart = (at, point) => Math.hypot(Math.max(Math.abs(point[0] - at[0]) - halfWidth, 0), Math.max(Math.abs(point[1] - at[1]) - halfHeight, 0));
    const others = nodes.filter(({ middle }) => Math.hypot(middle[0] - x, middle[1] - y) > LINE);
    const own = places.filter((at) => others.every(({ middle }) => apart(at, middle) > apart(at, [x, y]) + GRAIN));
    for (const at of [...own.filter((at) => !space.crossesPipe(at, halfWidth, halfHeight)), ...(isKey ? [...own, ...places] : [])]) {
      const label = space.place(lines, at, 0, "of-node");
      if (label) return label;
    }
    return null;
  }

  function along(space, lines, { length, angle, middle: [x, y] }, pipes) {
    const upright = Math.atan(Math.tan(angle));
    for (const text of new Set([lines.join(": "), lines[0]])) {
      for (const side of length < text.length * LETTER + 10 ? [] : [ASIDE, -ASIDE]) {
        const at = [x + side * Math.sin(upright), y - side * Math.cos(upright)];
        // A label that is nearer to a parallel pipe than to its own would be read as that pipe's.
        const misleads = pipes.some(({ middle }) => Math.hypot(middle[0] - at[0], middle[1] - at[1]) < ASIDE - 0.01);
        const label = !misleads && space.place([text], at, upright, "of-pipe");
        if (label) return label;
      }
    }
    return null;
  }

  function arrow({ length, angle, middle: [x, y] }, direction) {
    if (!direction || length < SHORTEST_WITH_ARROW) return "";
    const cos = direction * Math.cos(angle), sin = direction * Math.sin(angle);
    const corners = [[4.5, 0], [-3.5, 3.5], [-3.5, -3.5]].map(([a, b]) => `${x + a * cos - b * sin} ${y + a * sin + b * cos}`);
    return `M${corners.join(" ")}Z`;
  }

  // `toScreen` turns a route into screen pixels, in a view of this width and height.
  return (features, caseIndex, toScreen, width, height) => {
    const space = new Space(width, height);
    const inView = (kind) =>
      kind.routes
        .map((route, index) => ({ index, ...longestLeg(toScreen(route)) }))
        .filter(({ middle }) => space.contains(middle));
    const [pipes, nodes, devices] = [features.pipes, features.nodes, features.devices].map(inView);
    const hasRoom = Math.max(pipes.length, nodes.length) * LEAST_ROOM < width * height;
    const prominent = new Set(features.nodes.prominent);
    const named = (kind, one, clearance, isKey) =>
      beside(space, linesOf(kind, one.index, caseIndex), one.middle, clearance, hasRoom ? nodes : [], isKey);
    for (const { middle } of hasRoom ? [...nodes, ...devices] : devices) space.take(middle);
    for (let x = 0; x < SCALE_BAR; x += LINE) space.take([x, height - LINE / 2]);
    for (const { index } of hasRoom ? pipes : []) space.markPipe(toScreen(features.pipes.routes[index]));
    const labels = nodes.filter(({ index }) => prominent.has(index)).map((node) => named(features.nodes, node, 15, true));
    labels.push(...devices.map((device) => named(features.devices, device, 16, true)));
    if (hasRoom) {
      const directions = features.pipes.directions[caseIndex] ?? [];
      labels.unshift(shape("path", { class: "arrows", d: pipes.map((pipe) => arrow(pipe, directions[pipe.index])).join("") }));
      labels.push(...pipes.map((pipe) => along(space, linesOf(features.pipes, pipe.index, caseIndex), pipe, pipes)));
      labels.push(...nodes.filter(({ index }) => !prominent.has(index)).map((node) => named(features.nodes, node, 9, false)));
    }
    return labels.filter(Boolean);
  };
})();
