// Zooms and pans all maps together, and shows the labels that have room.
(() => {
  const maps = [...document.querySelectorAll(".map")].map(measure);
  if (maps.length === 0) return;
  const { width, height } = maps[0].svg.viewBox.baseVal;
  const spacing = Math.sqrt((width * height) / maps[0].svg.querySelectorAll(".pin").length);
  const MOST_ZOOM = 40;
  const MOST_NAMES = 70;
  const TURNS = [1, -1, 2, -2, 3, -3, 4].map((eighths) => (eighths * Math.PI) / 4);
  const view = { x: 0, y: 0, zoom: 1 };
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

  function measure(svg) {
    const anchor = (element) => {
      const { e: x, f: y } = element.closest(".at").transform.baseVal[0].matrix;
      return { x, y };
    };
    const marks = [...svg.querySelectorAll(".shape")].map((shape) => {
      const box = shape.getBBox();
      const [dx, dy] = [box.x + box.width / 2, box.y + box.height / 2];
      return { ...anchor(shape), dx, dy, radius: box.width / 2, plain: shape.matches(".router") };
    });
    const labels = [...svg.querySelectorAll(".label")].map((text) => ({
      ...anchor(text),
      text,
      halfWidth: text.getComputedTextLength() / 2 + 1,
      radius: Number(text.dataset.radius ?? 0),
      openings: text.dataset.openings?.split(" ").map(Number),
      span: Number(text.dataset.span ?? 0),
      major: text.matches(".major"),
      minor: text.matches(".minor"),
    }));
    return { svg, marks, labels };
  }

  function draw(map, pixelsWide) {
    const scale = (pixelsWide * view.zoom) / width;
    const mark = clamp(scale * Math.min(spacing / 55, 1.8), 0.45, 1);
    map.svg.setAttribute("viewBox", `${view.x} ${view.y} ${width / view.zoom} ${height / view.zoom}`);
    map.svg.classList.toggle("zoomed", view.zoom > 1);
    map.svg.style.setProperty("--pixel", 1 / scale);
    map.svg.style.setProperty("--mark", mark);
    placeLabels(map, scale, mark, [pixelsWide, (pixelsWide * height) / width]);
  }

  // Labels come most important first, and each takes the first free place beside its anchor.
  function placeLabels({ marks, labels }, scale, mark, [right, bottom]) {
    const box = (at, dx, dy, w, h) =>
      ({ x: (at.x - view.x) * scale + dx, y: (at.y - view.y) * scale + dy, w, h, plain: at.plain });
    const inside = ({ x, y, w, h }) => x >= w && y >= h && x + w <= right && y + h <= bottom;
    const overlap = (a, b) => Math.abs(a.x - b.x) < a.w + b.w && Math.abs(a.y - b.y) < a.h + b.h;
    const taken = marks
      .map((at) => box(at, at.dx * mark, at.dy * mark, at.radius * mark, at.radius * mark))
      .filter(inside);
    const crowded = taken.filter((at) => at.plain).length > MOST_NAMES;
    for (const label of labels) {
      const room = ([dx, dy]) => box(label, dx, dy, label.halfWidth, 6.5);
      const free = (mayCover) => (offset) =>
        inside(room(offset)) && !taken.some((other) => !mayCover(other) && overlap(room(offset), other));
      const near = crowded && label.minor ? [] : [2, 7].flatMap((gap) => offsets(label, scale, mark, gap));
      let offset = near.find(free(() => false));
      if (label.major) {
        const farther = [14, 24].flatMap((gap) => offsets(label, scale, mark, gap));
        offset ??= [...near, ...farther].find(free((other) => other.plain));
      }
      label.text.setAttribute("visibility", offset ? "visible" : "hidden");
      if (!offset) continue;
      taken.push(room(offset));
      label.text.setAttribute("x", offset[0]);
      label.text.setAttribute("y", offset[1]);
    }
  }

  // A link's label lies on the link. A router's starts on the sides that its links leave open.
  function offsets({ span, radius, openings, halfWidth }, scale, mark, gap) {
    if (span > 0) return span * scale > 2 * halfWidth + 8 ? [[0, 0], [0, -11], [0, 11]] : [];
    const clear = radius * mark + gap + 1;
    return [...openings, ...TURNS.map((turn) => openings[0] + turn)].map((angle) => {
      const [x, y] = [Math.cos(angle), Math.sin(angle)];
      return [x * clear + clamp(2 * x, -1, 1) * halfWidth, y * clear + clamp(2 * y, -1, 1) * 6.5];
    });
  }

  let pending = false;
  function update() {
    view.x = clamp(view.x, 0, width - width / view.zoom);
    view.y = clamp(view.y, 0, height - height / view.zoom);
    if (!pending) requestAnimationFrame(drawAll);
    pending = true;
  }

  function drawAll() {
    pending = false;
    maps.filter((map) => map.svg.clientWidth > 0).forEach((map) => draw(map, map.svg.clientWidth));
  }

  // Keeps still the point that is these shares of the way across and down.
  function zoomBy(factor, across = 0.5, down = 0.5) {
    const zoom = clamp(view.zoom * factor, 1, MOST_ZOOM);
    const shrink = 1 / view.zoom - 1 / zoom;
    Object.assign(view, { x: view.x + across * width * shrink, y: view.y + down * height * shrink, zoom });
    update();
  }

  function zoomAt(event, factor) {
    const frame = event.currentTarget.getBoundingClientRect();
    event.preventDefault();
    zoomBy(factor, (event.clientX - frame.left) / frame.width, (event.clientY - frame.top) / frame.height);
  }

  for (const { svg } of maps) {
    let last = null;
    svg.addEventListener("dblclick", (event) => zoomAt(event, 2));
    svg.addEventListener("wheel", (event) => {
      // A plain wheel scrolls the page until the reader has zoomed in. A pinch sets ctrlKey.
      if (event.ctrlKey || event.metaKey || view.zoom > 1) zoomAt(event, 2 ** (-clamp(event.deltaY, -50, 50) / 100));
    });
    svg.addEventListener("pointerdown", (event) => (last = event));
    svg.addEventListener("pointermove", (event) => {
      if (event.buttons === 1 && last?.pointerId === event.pointerId) {
        const pixel = width / view.zoom / svg.clientWidth;
        view.x -= (event.clientX - last.clientX) * pixel;
        view.y -= (event.clientY - last.clientY) * pixel;
        update();
      }
      last = event;
    });
  }
  document.querySelectorAll(".zoom").forEach((buttons) => (buttons.hidden = false));
  for (const button of document.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => zoomBy(Number(button.dataset.zoom)));
  }
  addEventListener("resize", update);
  addEventListener("afterprint", update);
  // Paper is laid out after this event, so the labels are placed for the width of a page.
  addEventListener("beforeprint", () => {
    Object.assign(view, { x: 0, y: 0, zoom: 1 });
    const tallest = (map) => (map.svg.closest(".maps.large") ? Infinity : 272);
    maps.forEach((map) => draw(map, Math.min(680, (tallest(map) * width) / height)));
  });
  drawAll();
})();
