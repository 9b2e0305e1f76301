// The names of features and routes, and the chainage, as many as fit without touching.

const MOST_LABELS = 150;
const MARK_STEPS_M = [20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4];
const MARK_SPACING_PX = 110;

// The labels of the features drawn, the selected one first, then receptors.
function featureLabels(features) {
  const drawn = new Map(features.map((feature) => [`${feature.layer.name} ${feature.row}`, feature]));
  const labels = currentLayers().flatMap((layer) =>
    layer.labels.map(([row, x, y, text]) => ({ place: [y, x], text, feature: drawn.get(`${layer.name} ${row}`) }))
  );
  const rank = ({ feature }) => (feature.identity === view.selected ? 0 : feature.layer.receptors ? 1 : 2);
  const kindOf = ({ layer, dimension }) => (layer.receptors ? "receptor" : ["point", "line", "area"][dimension]);
  return labels
    .filter(({ feature }) => feature)
    .map((label) => ({ ...label, kind: kindOf(label.feature) }))
    .sort((a, b) => rank(a) - rank(b));
}

// Round chainages and, where there are several routes, the name of each.
function roadLabels(map) {
  const metresPerPixel = 2 ** -map.getZoom();
  const step = MARK_STEPS_M.find((each) => each >= MARK_SPACING_PX * metresPerPixel) ?? 1e5;
  const routes = markedRoutes();
  const names = [...routes].flatMap(([text, sections]) => {
    const inView = chainageMarks(sections, step / 4).filter(({ place }) => map.getBounds().contains(place));
    return routes.size > 1 && inView.length ? [{ place: inView[inView.length >> 1].place, text, kind: "route" }] : [];
  });
  const marks = [...routes.values()].flatMap((sections) => chainageMarks(sections, step));
  return [...names, ...marks.map((mark) => ({ ...mark, kind: "chainage" }))];
}

// Where a label's corner may lie from its place, the best first.
function labelShifts(kind, { x: width, y: height }) {
  const around = [[12, -height / 2], [-12 - width, -height / 2], [-width / 2, -12 - height], [-width / 2, 12]];
  if (kind === "chainage") return [[6, 6], [-6 - width, -6 - height], [-6 - width, 6], [6, -6 - height]];
  if (kind === "area") return [[-width / 2, -height / 2], ...around];
  if (kind === "line") return [...around, [10, 14], [-10 - width, -14 - height], [10, -14 - height], [-10 - width, 14]];
  return around;
}

// Write the labels that are in view and have room. A click on a feature's label calls back with the feature.
function writeLabels(map, labels, onClick) {
  const pane = map.getPane("tooltipPane");
  const frame = L.bounds(map.containerPointToLayerPoint([0, 0]), map.containerPointToLayerPoint(map.getSize()));
  const inView = labels.filter(({ place }) => map.getBounds().contains(place));
  const dots = inView.filter(({ kind }) => kind === "receptor").map(({ place }) => map.latLngToLayerPoint(place));
  const taken = dots.map((dot) => L.bounds(dot.subtract([8, 8]), dot.add([8, 8])));
  const isOfRoad = ({ feature }) => !feature;
  const tried = [...inView.filter((label) => !isOfRoad(label)).slice(0, MOST_LABELS), ...inView.filter(isOfRoad)];
  const spans = tried.map(({ text, kind }) => element("span", { className: `name ${kind}` }, text));
  pane.replaceChildren(...spans);
  const sizes = spans.map((span) => L.point(span.offsetWidth, span.offsetHeight));
  tried.forEach(({ place, kind, feature }, index) => {
    const corners = labelShifts(kind, sizes[index]).map((shift) => map.latLngToLayerPoint(place).add(shift));
    const boxes = corners.map((corner) => L.bounds(corner, corner.add(sizes[index])));
    const box = boxes.find((own) => frame.contains(own) && !taken.some((other) => other.intersects(own)));
    if (!box) return spans[index].remove();
    L.DomUtil.setPosition(spans[index], box.min);
    const offset = map.latLngToLayerPoint(place).subtract(box.min);
    spans[index].style.setProperty("--place", `${offset.x}px, ${offset.y}px`);
    taken.push(box);
    if (feature) spans[index].onclick = () => onClick(feature, L.latLng(place));
  });
}
