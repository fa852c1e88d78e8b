"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const constraints = [...document.querySelectorAll(".constraint")].map((element) => ({
    element,
    name: element.querySelector("h2").textContent.toLowerCase(),
    tags: element.dataset.tags.split(" "),
  }));

  function filter() {
    const text = byId("name").value.trim().toLowerCase();
    const tag = byId("status").value;
    for (const { element, name, tags } of constraints) {
      element.hidden = !name.includes(text) || (tag !== "" && !tags.includes(tag));
    }
    const shown = constraints.filter(({ element }) => !element.hidden).length;
    // This line is printed too, so that a filtered printout cannot pass for the whole.
    byId("shown").textContent = text || tag ? `Filtered: ${shown} of ${constraints.length} constraints are shown.` : "";
  }

  // The tables and diagrams of a large report wait as text, which the report itself has escaped.
  function build(details) {
    for (const waiting of details.querySelectorAll(":scope[open] > noscript")) waiting.outerHTML = waiting.textContent;
  }

  function setOpen(elements, open) {
    for (const element of elements) {
      element.open = open;
      build(element);
    }
    return [...elements];
  }

  const visible = (state) => document.querySelectorAll(`details${state}:not([hidden], [hidden] *)`);
  // The second pass opens what the first has built.
  const unfold = () => [1, 2].flatMap(() => setOpen(visible(":not([open])"), true));
  let openedForPrint = [];

  document.addEventListener("toggle", (event) => build(event.target), true);
  byId("name").addEventListener("input", filter);
  byId("status").addEventListener("change", filter);
  byId("unfold").addEventListener("click", unfold);
  byId("fold").addEventListener("click", () => setOpen(visible(""), false));
  addEventListener("beforeprint", () => (openedForPrint = unfold()));
  addEventListener("afterprint", () => setOpen(openedForPrint, false));
  byId("filter").hidden = false;
  filter();
})();
