// The sources sheet that makes the next run keep and drop what the page shows.

const USED = ["kept", "face", "head", "gap"];

function without(spans, [from, to]) {
  return spans
    .flatMap(([start, end]) => [[start, Math.min(end, from)], [Math.max(start, to), end]])
    .filter(([start, end]) => end > start);
}

function spansText(spans) {
  // A spreadsheet may take three decimals for thousands.
  const time = (s) => (s === Infinity ? "end" : String(+s.toFixed(6)).replace(/\.\d{3}$/, "$&0"));
  const joined = [];
  for (const [start, end] of [...spans].sort((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else joined.push([start, end]);
  }
  return joined.map(([start, end]) => `${time(start)}-${time(end)}`).join(" ");
}

function decidedCells(source) {
  const open = (spans) => spans.map(([start, end]) => [start, end ?? Infinity]);
  let [keep, drop] = [open(source.keep), open(source.drop)];
  source.spans.forEach((span, at) => {
    const beside = [source.spans[at - 1], source.spans[at + 1]];
    const held = span.follows && beside.some((other) => other?.choice === "keep");
    // A gap between splits is good footage, and would become a clip in its neighbour's place.
    const followed = span.state === "gap" && beside.find((other) => ["drop", "reset"].includes(other?.choice));
    const choice = span.choice || followed?.choice || (held && "drop");
    // Footage is judged in hundredths of a second, of which the last may be incomplete.
    const end = at === source.spans.length - 1 ? Math.ceil(span.end * 100 - 1e-6) : span.end * 100;
    const times = [Math.round(span.start * 100) / 100, Math.round(end) / 100];
    if (times[1] <= times[0]) return;
    if (!choice) return;
    if (choice === "reset" && at === source.spans.length - 1) times[1] = Infinity;
    [keep, drop] = [without(keep, times), without(drop, times)];
    ({ keep, drop })[choice]?.push(times);
  });
  // Nor may anything that the rules drop today come back, once the user has dropped all the rest.
  const remains = (span) => (span.choice ? span.choice !== "drop" : USED.includes(span.state) && span.state !== "gap");
  if (source.spans.some((span) => span.choice === "drop") && !source.spans.some(remains)) {
    // "0-end" would take the source off this page, and the decision with it.
    [keep, drop] = [[], [[0, Math.ceil(source.spans.at(-1).end)]]];
  }
  // An empty cell would let a playlist's row speak for this video. This span holds no frame.
  const cell = (now, before) =>
    spansText(now) || (before.length && /^https?:/i.test(source.name) ? "0-0.0001" : "");
  return { keep: cell(keep, source.keep), drop: cell(drop, source.drop) };
}

function sheetText(sources, rows, columns) {
  const changed = new Map(
    sources.filter((source) => source.spans.some((span) => span.choice)).map((s) => [s.name, s]),
  );
  const written = new Set();
  const table = rows.map(({ about, cells }) => {
    if (!changed.has(about)) return cells;
    const first = !written.has(about);
    written.add(about);
    return { ...cells, ...(first ? decidedCells(changed.get(about)) : { keep: "", drop: "" }) };
  });
  for (const [name, source] of changed) {
    if (!written.has(name)) table.push({ source: source.cell, ...decidedCells(source) });
  }
  const used = columns.filter(
    (column) => ["source", "keep", "drop"].includes(column) || table.some((row) => row[column]),
  );
  const quoted = (text = "") => (text ? `"${text.replaceAll('"', '""')}"` : "");
  const lines = [used, ...table.map((row) => used.map((column) => quoted(row[column])))];
  // Excel needs the byte-order mark to read UTF-8.
  return "\ufeff" + lines.map((cells) => cells.join(",") + "\r\n").join("");
}
