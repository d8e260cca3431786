// Filters the list, and shows one bug at a time. Without it, all are shown.
"use strict";

const element = (id) => document.getElementById(id);
const entries = [...element("bugs").children];

function update() {
  const words = element("words").value.toLowerCase().split(/\s+/);
  for (const entry of entries) {
    const text = `${entry.textContent} ${entry.dataset.id}`.toLowerCase();
    const passes = (key) => ["", ...entry.dataset[key].split(" ")].includes(element(key).value);
    entry.hidden = !(passes("kind") && passes("status") &&
                     words.every((word) => text.includes(word)));
  }
  const shown = entries.filter((entry) => !entry.hidden);
  const current = shown.find(isLinked) ?? shown[0];
  for (const entry of entries) {
    entry.classList.toggle("current", entry === current);
    element(`bug-${entry.dataset.id}`).hidden = entry !== current;
  }
  element("shown").textContent = `${shown.length} of ${entries.length}`;
  element("none").hidden = shown.length > 0;
  dispatchEvent(new Event("filtered"));
  current?.scrollIntoView({ block: "nearest" });
}

function isLinked(entry) {
  return location.hash === `#bug-${entry.dataset.id}`;
}

element("filters").addEventListener("input", update);
addEventListener("hashchange", () => {
  // A link from one bug to another may lead outside the filters.
  if (entries.find(isLinked)?.hidden) {
    for (const key of ["words", "kind", "status"]) element(key).value = "";
  }
  update();
  document.querySelector("main").scrollTo(0, 0);
});
update();
