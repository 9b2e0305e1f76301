// What the reader has chosen, and the link that restores it.

const CHOICES = ["year", "period", "state"];
const view = { subject: "", map: "", year: "", period: "night", state: "before", selected: "", switches: {} };

function currentSubject() {
  const named = (name) => settings.subjects.find((subject) => subject.name === name);
  return named(view.subject) || named("noise") || settings.subjects[0];
}

function currentMap() {
  const { maps } = currentSubject();
  return maps.find(({ name }) => name === view.map) || maps[0];
}

// The year, period or state that is shown: the one chosen if this map has it. Undefined if the map has none.
function shown(choice) {
  const offered = currentMap()[choice];
  return offered.includes(view[choice]) ? view[choice] : offered[choice === "state" ? 0 : offered.length - 1];
}

function choiceText(choice, value) {
  return choice === "year" ? say("year_text", { year: value }) : settings[`${choice}s`][value];
}

// The year, period and state in words.
function caseWords() {
  return CHOICES.filter(shown).map((choice) => choiceText(choice, shown(choice)));
}

// The map's subject, year, period and state in one line.
function caption() {
  return [currentMap().title || currentSubject().title, ...caseWords()].join(" · ");
}

// Whether a row belongs to the year and period shown. One that names neither belongs to all.
function inScenario(columns, row) {
  const wanted = { year: shown("year"), period: settings.periods[shown("period")] };
  return Object.entries(wanted).every(([name, text]) => !text || [NONE, text].includes(cell(columns[name], row)));
}

// The layers of the map in the state shown, whether or not their switches are on.
function currentLayers() {
  const layers = [...currentMap().layers, ...settings.common].map(layerNamed);
  return layers.filter((layer) => !layer.state || layer.state === shown("state"));
}

function isSwitchedOn({ name, switch: atFirst = true }) {
  return view.switches[name] ?? atFirst;
}

// Put the choices, the selection and the place into the address, so that it restores them.
function writeAddress(map) {
  const { lat, lng } = map.getCenter();
  const [east, north] = [lng + settings.origin[0], lat + settings.origin[1]];
  const switched = (on) => Object.keys(view.switches).filter((name) => view.switches[name] === on).join();
  const parts = {
    subject: currentSubject().name,
    map: currentMap().name,
    ...Object.fromEntries(CHOICES.map((choice) => [choice, shown(choice)])),
    selected: view.selected,
    on: switched(true),
    off: switched(false),
    at: `${east.toFixed(1)}_${north.toFixed(1)}_${map.getZoom().toFixed(2)}`,
  };
  const address = `#${new URLSearchParams(Object.entries(parts).filter(([, value]) => value))}`;
  if (address !== location.hash) history.replaceState(null, "", address);
}

// Take the choices from the address. Returns its centre and zoom, if it has them.
function readAddress() {
  const parts = new URLSearchParams(location.hash.slice(1));
  for (const name of ["subject", "map", ...CHOICES]) view[name] = parts.get(name) ?? view[name];
  view.selected = parts.get("selected") ?? "";
  view.switches = {};
  for (const key of ["on", "off"]) parts.get(key)?.split(",").forEach((name) => (view.switches[name] = key === "on"));
  const [east, north, zoom] = (parts.get("at") ?? "").split("_").map(parseFloat);
  if ([east, north, zoom].every(Number.isFinite)) return [[north - settings.origin[1], east - settings.origin[0]], zoom];
}
