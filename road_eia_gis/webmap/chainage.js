// Chainages: reading and writing them, and finding their places on the road.

function chainageText(prefix, metres) {
  const whole = Math.round(Math.abs(metres));
  return `${metres < 0 ? "-" : ""}${prefix}K${Math.floor(whole / 1000)}+${String(whole % 1000).padStart(3, "0")}`;
}

// K1+200, ak0+050, 1+200 or K3 as a prefix and metres. Null for any other text.
function parseChainage(text) {
  const squeezed = text.normalize("NFKC").toUpperCase().replace(/\s/g, "");
  const match = /^(-?)(?:([A-Z][A-Z0-9]*?)??K(\d+)(?:\+(\d{1,3}(?:\.\d+)?)?)?|(\d+)\+(\d{1,3}(?:\.\d+)?))$/.exec(squeezed);
  if (!match) return null;
  const metres = 1000 * (match[3] ?? match[5]) + Number(match[4] ?? match[6] ?? 0);
  return { prefix: match[2] ?? "", metres: match[1] ? -metres : metres };
}

// The [north, east] of a chainage within a section.
function placeOf(section, metres) {
  const { xy } = section;
  if (!section.stations) {
    let total = 0;
    section.stations = xy.map(([x, y], index) => (total += index && Math.hypot(x - xy[index - 1][0], y - xy[index - 1][1])));
  }
  const { stations } = section;
  const wanted = (stations[stations.length - 1] * (metres - section.from)) / (section.to - section.from || 1);
  const found = stations.findIndex((station) => station >= wanted);
  const end = found < 0 ? xy.length - 1 : Math.max(found, 1);
  const share = (wanted - stations[end - 1]) / (stations[end] - stations[end - 1] || 1);
  return [1, 0].map((axis) => xy[end - 1][axis] + share * (xy[end][axis] - xy[end - 1][axis]));
}

// Each route's place of a chainage. Without a prefix, the main line's carriageways ZK and YK count too.
function findChainage({ prefix, metres }) {
  const prefixes = prefix ? [prefix] : ["", "Z", "Y"];
  const holding = settings.sections.filter(
    (section) => prefixes.includes(section.prefix) && section.from - 0.5 <= metres && metres <= section.to + 0.5
  );
  return [...new Map(holding.map((section) => [section.route, section])).values()].map((section) => ({
    route: section.route,
    text: chainageText(section.prefix, metres),
    place: placeOf(section, metres),
  }));
}

// The sections that carry chainage marks, by route.
function markedRoutes() {
  const routes = new Map();
  for (const section of settings.sections.filter(({ marked }) => marked)) {
    routes.set(section.route, [...(routes.get(section.route) ?? []), section]);
  }
  return routes;
}

// Place and text of every chainage of a route that is a multiple of a step.
function chainageMarks(sections, step) {
  return sections.flatMap((section) => {
    const marks = [];
    for (let metres = Math.ceil(section.from / step) * step; metres < section.to; metres += step) {
      marks.push({ place: placeOf(section, metres), text: chainageText(section.prefix, metres) });
    }
    return marks;
  });
}
