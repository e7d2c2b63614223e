// Shows on the map the failure that the reader has chosen in the table.
(() => {
  const map = document.querySelector("#failures .map");
  if (!map) return;
  const rows = [...document.querySelectorAll("[data-view]")];

  function add(parent, tag, attributes) {
    const element = document.createElementNS(map.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return parent.appendChild(element);
  }

  function drawLink(link, width, isFull, hasFailed) {
    const target = link.querySelector(".target");
    link.querySelectorAll(".load, .idle, .stripes").forEach((line) => line.remove());
    link.querySelector(".upgraded")?.style.setProperty("--width", width + 6);
    link.classList.toggle("failed", hasFailed);
    for (const kind of width === 0 ? ["idle"] : isFull ? ["load full", "stripes"] : ["load"]) {
      const line = link.insertBefore(target.cloneNode(), target);
      line.setAttribute("class", kind);
      if (width > 0) line.style.setProperty("--width", width);
    }
  }

  function cross(x, y) {
    const at = add(map, "g", { class: "mark", transform: `translate(${x} ${y})` });
    add(add(at, "g", { class: "badge" }), "path", { class: "cross", d: "M-9-9l18 18M9-9l-18 18" });
  }

  function show(row) {
    const view = JSON.parse(row.dataset.view);
    const site = (id) => map.querySelector(`[data-site="${id}"]`);
    map.querySelectorAll(".mark").forEach((mark) => mark.remove());
    for (const link of map.querySelectorAll("[data-link]")) {
      const id = Number(link.dataset.link);
      drawLink(link, view.widths[id] / 10, view.full.includes(id), view.links.includes(id));
      if (!view.links.includes(id)) continue;
      const { x1, y1, x2, y2 } = link.querySelector(".target");
      cross((x1.baseVal.value + x2.baseVal.value) / 2, (y1.baseVal.value + y2.baseVal.value) / 2);
    }
    for (const pin of new Set(view.losers.map(site))) {
      const radius = Number(pin.querySelector("circle")?.getAttribute("r") ?? 8);
      add(pin, "circle", { class: "mark loss", r: radius + 4 });
    }
    if (view.site !== null) {
      const { e: x, f: y } = site(view.site).closest(".at").transform.baseVal[0].matrix;
      cross(x, y);
    }
    rows.forEach((other) => other.querySelector("button").setAttribute("aria-pressed", other === row));
    const name = row.querySelector("button").textContent;
    map.previousElementSibling.textContent = `${name}: ${view.outcome}`;
    map.setAttribute("aria-label", name);
  }

  for (const row of rows) {
    row.addEventListener("click", () => {
      show(row);
      map.closest("figure").scrollIntoView({ block: "nearest" });
    });
  }
  show(rows[1] ?? rows[0]);
})();
