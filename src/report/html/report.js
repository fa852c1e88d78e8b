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

  function setOpen(elements, open) {
    for (const element of elements) element.open = open;
    return elements;
  }

  const visible = (state) => document.querySelectorAll(`details${state}:not([hidden], [hidden] *)`);
  let openedForPrint = [];

  byId("name").addEventListener("input", filter);
  byId("status").addEventListener("change", filter);
  byId("unfold").addEventListener("click", () => setOpen(visible(""), true));
  byId("fold").addEventListener("click", () => setOpen(visible(""), false));
  addEventListener("beforeprint", () => (openedForPrint = setOpen(visible(":not([open])"), true)));
  addEventListener("afterprint", () => setOpen(openedForPrint, false));
  byId("filter").hidden = false;
  filter();
})();
