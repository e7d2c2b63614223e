"use strict";
// Shows a shape's <title> at once, and on a tap. Its first line is the heading.
(() => {
  const tip = document.getElementById("tip");
  for (const title of document.querySelectorAll("svg title")) {
    title.parentNode.dataset.tip = title.textContent;
    title.remove();
  }

  function show(event) {
    const text = event.target.closest?.("[data-tip]")?.dataset.tip;
    tip.hidden = !text;
    if (!text) return;
    const [heading, ...details] = text.split("\n");
    const strong = document.createElement("strong");
    strong.textContent = heading;
    tip.replaceChildren(strong, details.join("\n"));
    const page = document.documentElement;
    const beside = (pointer, size, room) =>
      Math.max(4, pointer + 14 + size < room ? pointer + 14 : pointer - 14 - size);
    const x = beside(event.clientX, tip.offsetWidth, page.clientWidth);
    const y = beside(event.clientY, tip.offsetHeight, page.clientHeight);
    tip.style.transform = `translate(${x}px, ${y}px)`;
  }

  addEventListener("pointermove", show);
  addEventListener("pointerdown", show);
  addEventListener("scroll", () => (tip.hidden = true));
})();
