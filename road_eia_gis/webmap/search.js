// Finding a feature by its name, or a place by its chainage.

const MOST_FOUND = 12;
const foldText = (text) => text.normalize("NFKC").toLowerCase().trim();

// The subject and map that show a feature: those in view if they do, or else the first that does.
function mapShowing(identity) {
  const holds = (name) => {
    const layer = settings.labelled.includes(name) && layerNamed(name);
    return layer && layer.labels.some(([row]) => identityOf(layer, row) === identity);
  };
  const everyMap = settings.subjects.flatMap((subject) => subject.maps.map((each) => [subject, each]));
  const [subject, found] = [[currentSubject(), currentMap()], ...everyMap].find(([, { layers }]) => layers.some(holds));
  return { subject: subject.name, map: found.name };
}

// The named features whose name holds a text, each once, those that begin with it first.
function findNames(text) {
  const found = new Map();
  const layers = settings.labelled.map(layerNamed).sort((a, b) => Boolean(b.receptors) - Boolean(a.receptors));
  for (const layer of layers) {
    for (const [row, , , label] of layer.labels) {
      const position = foldText(label).indexOf(foldText(text));
      const identity = identityOf(layer, row);
      if (position >= 0 && !found.has(identity)) found.set(identity, { label, detail: layer.title, identity, position });
    }
  }
  return [...found.values()].sort((a, b) => Boolean(a.position) - Boolean(b.position));
}

// The chainages at which the marked routes begin and end.
function routeSpans() {
  const spanOf = (sections) => [sections[0].from, sections[sections.length - 1].to].map((end) => chainageText(sections[0].prefix, end));
  return [...markedRoutes().values()].slice(0, MOST_FOUND).map((sections) => spanOf(sections).join("~"));
}

// Make the search box list what it finds. Choosing an entry calls back with a feature's identity or a chainage.
function addSearch(onFeature, onChainage) {
  const box = byId("search");
  const list = byId("found");
  const entry = (text, detail, action) => {
    const choose = () => {
      list.hidden = true;
      box.blur();
      action();
    };
    return element("li", {}, button(text, choose, " ", element("small", {}, detail)));
  };
  box.oninput = box.onfocus = () => {
    list.hidden = !box.value.trim();
    if (list.hidden) return;
    const chainage = parseChainage(box.value);
    const entries = [
      ...(chainage ? findChainage(chainage) : []).map((found) => entry(found.text, found.route, () => onChainage(found))),
      ...findNames(box.value).slice(0, MOST_FOUND).map(({ label, detail, identity }) => entry(label, detail, () => onFeature(identity))),
    ];
    const nothing = chainage ? say("no_such_chainage", { spans: routeSpans().join(", ") }) : say("not_found");
    list.replaceChildren(...(entries.length ? entries.slice(0, MOST_FOUND) : [element("li", { className: "nothing" }, nothing)]));
  };
  box.onkeydown = ({ key, isComposing }) => {
    if (key === "Enter" && !isComposing && !list.hidden) list.querySelector("button")?.click();
    if (key === "ArrowDown" && !isComposing) list.querySelector("button")?.focus();
  };
  document.addEventListener("pointerdown", ({ target }) => (list.hidden ||= !box.parentNode.contains(target)));
}
