// Copies or downloads one patch, or the chosen ones, as a diff of the unpatched
// sources. Report/Weave.h describes the data. A string here holds bytes.
// No diff has a suggestion in it until the reader has confirmed that one.

const CONTEXT = 3;
const boxOf = (entry) => entry.querySelector("input");
const fixesOf = (entry) => entry.dataset.fixes.split(" ").filter(Boolean).map(Number);
const patched = entries.filter(boxOf);
const chosenEntries = () => patched.filter((entry) => boxOf(entry).checked);
const suggestions = [...document.querySelectorAll(".suggestion")].filter(boxOf);
const isUnconfirmed = (fix) =>
  suggestions.some((one) => one.dataset.fix === String(fix) && !boxOf(one).checked);

function hunkText(rows, shift) {
  const count = (other) => rows.filter((row) => row.sign !== other).length;
  const range = (before, size) => `${before + (size > 0)},${size}`;
  const lines = rows.map(({ sign, text }) =>
    sign + text + (text.endsWith("\n") ? "" : "\n\\ No newline at end of file\n"));
  return `@@ -${range(rows[0].before, count("+"))} ` +
         `+${range(rows[0].before + shift, count("-"))} @@\n${lines.join("")}`;
}

function fileDiff(file, fixes) {
  const rows = file.lines
    .filter(([, added, removed]) => added < 0 || (fixes.has(added) && !fixes.has(removed)))
    .map(([before, added, removed, text]) =>
      ({ before, text: atob(text), sign: added >= 0 ? "+" : fixes.has(removed) ? "-" : " " }));
  const isNearChange = (_, at) =>
    rows.slice(Math.max(at - CONTEXT, 0), at + CONTEXT + 1).some((row) => row.sign !== " ");
  const hunks = [];
  let next = -1;
  for (const row of rows.filter(isNearChange)) {
    if (row.before !== next) hunks.push([]);
    hunks.at(-1).push(row);
    next = row.before + (row.sign !== "+");
  }
  let shift = 0;
  let diff = "";
  for (const hunk of hunks) {
    diff += hunkText(hunk, shift);
    for (const { sign } of hunk) shift += (sign === "+") - (sign === "-");
  }
  return diff && atob(file.header) + diff;
}

// Each of `wanted` lists the fixes of one bug.
function diffOf(wanted) {
  const weave = JSON.parse(element("chooser").dataset.weave);
  const withNeeded = (own) => {
    const fixes = new Set(own);
    // The loop also visits those that it adds.
    for (const fix of fixes) weave.needs[fix].forEach((needed) => fixes.add(needed));
    return fixes;
  };
  const allowed = wanted.filter((own) => ![...withNeeded(own)].some(isUnconfirmed));
  const fixes = withNeeded(allowed.flat());
  return { diff: weave.files.map((file) => fileDiff(file, fixes)).join(""),
           needed: fixes.size - new Set(allowed.flat()).size,
           left: wanted.length - allowed.length };
}

function diffFor(button, id) {
  const { diff, fix } = button.closest("figure")?.dataset ?? {};
  if (diff) return { diff: atob(diff) };
  if (fix) return diffOf([[Number(fix)]]);
  return diffOf((id ? entries.filter((entry) => entry.dataset.id === id) : chosenEntries())
    .map(fixesOf));
}

async function copy(bytes) {
  let text;
  try {
    text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new Error("the diff is not UTF-8");
  }
  if (!navigator.clipboard) throw new Error("this page may not use the clipboard");
  await navigator.clipboard.writeText(text);
}

function download(bytes, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes], { type: "text/x-diff" }));
  link.download = name;
  link.click();
}

async function handOver(button) {
  const id = button.closest("article")?.id.slice("bug-".length);
  const { diff, needed, left } = diffFor(button, id);
  if (!diff) return "Not taken: it builds on a suggestion that you have not confirmed.";
  const bytes = Uint8Array.from(diff, (one) => one.charCodeAt(0));
  const rest = `${needed ? `, with ${needed} more that it builds on` : ""}. ` +
               (left ? `Left out: ${left} that would need an unconfirmed suggestion. ` : "") +
               "Apply it with git apply or patch -p1.";
  if (button.dataset.does === "download") {
    download(bytes, id ? `heapmend-${id}.patch` : "heapmend.patch");
    return `Downloaded${rest}`;
  }
  return copy(bytes).then(() => `Copied${rest}`,
                          (error) => `Not copied: ${error.message}. Download it instead.`);
}

function countChosen() {
  const count = chosenEntries().length;
  const shown = patched.filter((entry) => !entry.hidden);
  element("chosen").textContent = count ? `${count} chosen` : "Choose all shown";
  element("all").checked = shown.length > 0 && shown.every((entry) => boxOf(entry).checked);
  for (const button of element("chooser").querySelectorAll("button")) button.disabled = !count;
}

if (element("chooser")) {
  element("all").addEventListener("change", ({ target }) => {
    for (const entry of patched) if (!entry.hidden) boxOf(entry).checked = target.checked;
  });
  addEventListener("change", countChosen);
  addEventListener("filtered", countChosen);
  countChosen();
}
for (const suggestion of suggestions) {
  const enable = () => {
    for (const button of suggestion.querySelectorAll("button"))
      button.disabled = !boxOf(suggestion).checked;
  };
  suggestion.addEventListener("change", enable);
  enable();
}
addEventListener("click", async ({ target }) => {
  if (target.dataset?.does) element("notice").textContent = await handOver(target);
});
