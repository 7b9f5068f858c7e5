// Only one page of sources is in the document at a time, however many there are.

const SOURCES_A_PAGE = 20;
const SPANS_AT_FIRST = 42;
const STEP_MS = 350;
const STATES = {
  kept: "Kept", face: "Kept for the face only", head: "Kept for the head only", dropped: "Dropped",
  gap: "Left out", open: "Left to the rules",
};

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const sources = data.sources;
for (const source of sources) {
  const keptAs = source.hasHead ? "kept" : "face";
  source.spans = source.spans.map(([start, end, state, reason, split, canKeep, follows], at) => (
    { at, start, end, state, reason, split, canKeep, follows, keptAs, choice: "" }
  ));
  for (const span of source.spans) {
    const insisted = source.keep.some(([from, to]) => from < span.end && (to ?? Infinity) > span.start);
    span.saved = span.reason === data.droppedInSheet ? "drop" : insisted && span.state !== "dropped" ? "keep" : "";
  }
  source.lost = source.skipped ? Infinity : seconds(source.spans, "dropped");
}
let page = 0;
let unsaved = false;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

function stateOf(span) {
  if (span.choice === "keep") return span.keptAs;
  if (span.choice === "reset") return "open";
  return span.choice === "drop" ? "dropped" : span.state;
}

// What each button does to a span, if anything.
const CHOICES = {
  Keep: (span) => (span.canKeep ? "keep" : span.choice === "drop" ? "" : span.choice),
  Drop: (span) => (USED.includes(span.state) ? "drop" : ""),
  Undo: (span) => (span.saved && !span.choice ? "reset" : ""),
};

function allButtons(spans, words, changed) {
  if (!data.editable) return [];
  return Object.entries(CHOICES).map(([label, choose]) => element("button", {
    onclick() {
      // A first press takes back what is not yet saved.
      const pending = label === "Undo" && spans.some((span) => span.choice);
      for (const span of spans) span.choice = pending ? "" : choose(span);
      unsaved = true;
      changed(label);
      showTotals();
    },
  }, `${label} ${words}`));
}

function kindOf(span) {
  return span.reason.startsWith("duplicate of ") ? "duplicate" : span.reason || "kept";
}

function seconds(spans, ...states) {
  const own = spans.filter((span) => states.includes(stateOf(span)));
  return own.reduce((sum, span) => sum + span.end - span.start, 0);
}

function duration(s) {
  if (s < 120) return `${s.toFixed(1)} s`;
  return s < 7200 ? `${(s / 60).toFixed(1)} min` : `${(s / 3600).toFixed(1)} h`;
}

function clock(s) {
  const hundredths = Math.round(s * 100);
  return `${Math.floor(hundredths / 6000)}:${((hundredths % 6000) / 100).toFixed(2).padStart(5, "0")}`;
}

function verdict(span) {
  if (span.choice) return `${STATES[stateOf(span)]} by you (was: ${span.reason || "kept"})`;
  if (span.saved === "keep" && !span.reason) return "Kept: asked for in the sources sheet";
  return span.reason ? `${STATES[span.state]}: ${span.reason}` : STATES[span.state];
}

function isWanted(span) {
  const reason = byId("reason").value;
  return !reason || (reason === "changed" ? span.choice || span.saved : kindOf(span) === reason);
}

function thumbnail(source, span) {
  const { cell: [width, height], columns, cells, moments } = data.mosaic;
  const middle = Math.floor(moments / 2);
  if (!source.mosaics[Math.floor((span.at * moments + middle) / cells)]) return null;
  const alt = `The picture at ${clock((span.start + span.end) / 2)}`;
  const image = element("img", { loading: "lazy", alt, width, height });
  function show(moment) {
    const cell = span.at * moments + moment;
    const src = source.mosaics[Math.floor(cell / cells)];
    if (src !== image.getAttribute("src")) image.src = src;
    const [column, row] = [cell % columns, Math.floor((cell % cells) / columns)];
    image.style.objectPosition = `${-column * width}px ${-row * height}px`;
  }
  let timer;
  image.onpointerenter = () => {
    let steps = 0;
    show(0);
    timer = setInterval(() => show(++steps % moments), STEP_MS);
  };
  image.onpointerleave = () => {
    clearInterval(timer);
    show(middle);
  };
  show(middle);
  return image;
}

function curves(source, span) {
  if (!source.traces[span.at]) return null;
  const [[reach, bytes], [width, height]] = [source.traces[span.at], [data.mosaic.cell[0], 44]];
  const levels = Int8Array.from(atob(bytes), (byte) => byte.charCodeAt(0));
  function drawn(tag, attributes, ...children) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const pair of Object.entries(attributes)) made.setAttribute(...pair);
    made.append(...children);
    return made;
  }
  const lines = ["pitch", "yaw", "roll"].map((name, axis) => {
    const own = [...levels.filter((_, at) => at % 3 === axis)];
    const points = own.map((level, at) => [(width * at) / (own.length - 1), height * (0.5 - level / 270)]);
    return drawn("polyline", { class: name, points: points.join(" ") });
  });
  const about = { width, height, role: "img", "aria-label": `The head turns by up to ${reach} degrees` };
  return drawn("svg", about, ...lines, drawn("text", { x: 2, y: 9 }, `±${reach}°`));
}

function card(source, span, changed) {
  const [caption, buttons] = [element("b"), element("div", { className: "line" })];
  const times = [`${clock(span.start)} to ${clock(span.end)}`, span.split].filter(Boolean);
  const made = element(
    "figure", { tabIndex: -1 }, thumbnail(source, span), curves(source, span),
    element("figcaption", {}, caption, element("small", {}, times.join(" · "))), buttons,
  );
  const button = (label, choice) => element("button", {
    onclick() {
      span.choice = choice;
      unsaved = true;
      update();
      changed(span);
      buttons.firstChild.focus();
    },
  }, label);
  function update() {
    made.className = stateOf(span) + (span.choice ? " changed" : "");
    caption.textContent = verdict(span);
    const offers = span.choice ? [button("Undo", "")] : [
      span.saved && button("Undo", "reset"),
      span.canKeep && button({ face: "Head too", head: "Lips too" }[span.state] ?? "Keep", "keep"),
      USED.includes(span.state) && button("Drop", "drop"),
    ];
    buttons.replaceChildren(...offers.filter((offer) => offer && data.editable));
  }
  update();
  return made;
}

function section(source) {
  const total = element("span");
  const whole = allButtons(source.spans, "all", (label) => {
    const again = section(source);
    made.replaceWith(again);
    [...again.querySelectorAll("button")].find((own) => own.textContent.startsWith(label)).focus();
  });
  const made = element(
    "section", {},
    element("div", { className: "line" }, element("h2", {}, source.name), total, ...(source.spans.length ? whole : [])),
    source.about && element("small", {}, source.about),
  );
  if (!source.spans.length) {
    made.append(element("p", { className: "skipped" }, source.skipped));
    return made;
  }
  const length = source.spans.at(-1).end;
  const [wanted, cards] = [source.spans.filter(isWanted), element("div", { className: "spans" })];
  const more = element("button", { className: "more", onclick: () => show(wanted.length) });
  const parts = source.spans.map((span) => {
    const part = element("i", {
      onclick() {
        show(wanted.indexOf(span) + 1);
        cards.children[wanted.indexOf(span)]?.focus();
      },
    });
    part.style.left = `${(100 * span.start) / length}%`;
    part.style.width = `${(100 * (span.end - span.start)) / length}%`;
    return part;
  });
  function paint(span) {
    parts[span.at].className = stateOf(span);
    parts[span.at].title = `${clock(span.start)} to ${clock(span.end)}. ${verdict(span)}`;
  }
  function count() {
    total.textContent = `${duration(seconds(source.spans, "kept", "face", "head"))} of ${duration(length)} kept`;
  }
  function changed(span) {
    paint(span);
    count();
    showTotals();
  }
  function show(least) {
    const added = wanted.slice(cards.children.length, least);
    for (const span of added) cards.append(card(source, span, changed));
    more.hidden = cards.children.length === wanted.length;
    more.textContent = `Show the other ${wanted.length - cards.children.length} spans`;
  }
  const bar = element("div", { className: "bar" });
  for (const part of parts) bar.append(part);
  source.spans.forEach(paint);
  count();
  show(SPANS_AT_FIRST);
  made.append(bar, cards, more);
  return made;
}

function showTotals() {
  const spans = sources.flatMap((source) => source.spans);
  const changes = spans.filter((span) => span.choice).length;
  const names = { ...STATES, gap: "Between splits" };
  byId("totals").replaceChildren(
    ...Object.entries(names)
      .map(([state, name]) => [state, name, seconds(spans, state)])
      .filter(([state, , sum]) => sum || state === "kept")
      .map(([state, name, sum]) =>
        element("span", { className: state }, element("i"), `${name}: ${duration(sum)}`)),
    changes ? element("b", {}, `${changes} ${changes === 1 ? "change" : "changes"}`) : "",
  );
  byId("save").disabled = !changes;
  byId("saved").hidden = true;
}

function showPage(number) {
  const fold = (text) => text.normalize("NFC").toLowerCase();
  const [words, reason] = [fold(byId("search").value), byId("reason").value];
  const found = sources.filter((source) =>
    fold(`${source.name} ${source.about}`).includes(words) &&
    (!reason || (reason === "skipped" ? source.skipped : source.spans.some(isWanted))));
  if (byId("order").value === "lost") found.sort((a, b) => b.lost - a.lost || 0);
  const spans = ["", "skipped"].includes(reason) ? [] : found.flatMap((own) => own.spans.filter(isWanted));
  byId("all").replaceChildren(...(spans.length ? allButtons(spans, "these", () => showPage(0)) : []));
  page = number;
  const first = page * SOURCES_A_PAGE;
  const shown = found.slice(first, first + SOURCES_A_PAGE);
  byId("sources").replaceChildren(...shown.map(section));
  byId("place").textContent = found.length
    ? `Sources ${first + 1} to ${first + shown.length} of ${found.length}` : "No source matches";
  byId("previous").disabled = page === 0;
  byId("next").disabled = first + shown.length === found.length;
  scrollTo(0, Math.min(scrollY, document.querySelector("header").offsetHeight));
}

function offerReasons() {
  const sums = new Map();
  for (const span of sources.flatMap((source) => source.spans)) {
    sums.set(kindOf(span), (sums.get(kindOf(span)) ?? 0) + span.end - span.start);
  }
  const skipped = sources.filter((source) => source.skipped).length;
  const options = [
    ["", "All spans"],
    ...[...sums].sort((a, b) => b[1] - a[1]).map(([kind, sum]) => [kind, `${kind} (${duration(sum)})`]),
    skipped && ["skipped", `skipped sources (${skipped})`],
    data.editable && ["changed", "changed by you"],
  ];
  byId("reason").append(...options.filter(Boolean).map(([value, text]) => new Option(text, value)));
}

byId("save").onclick = () => {
  const sheet = new Blob([sheetText(sources, data.rows, data.columns)], { type: "text/csv" });
  element("a", { href: URL.createObjectURL(sheet), download: data.savedName }).click();
  byId("saved").hidden = unsaved = false;
};
byId("previous").onclick = () => showPage(page - 1);
byId("next").onclick = () => showPage(page + 1);
for (const id of ["search", "reason", "order"]) byId(id).oninput = () => showPage(0);
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
offerReasons();
showTotals();
showPage(0);
