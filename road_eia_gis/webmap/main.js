// The map and its controls.

const ROAD_MARGIN_M = 350;
const CLOSEST_ZOOM_TO_FEATURE = -0.5;
const map = L.map("map", {
  crs: L.CRS.Simple,
  renderer: L.canvas({ tolerance: matchMedia("(pointer: coarse)").matches ? 10 : 4 }),
  minZoom: -12,
  maxZoom: 3,
  zoomSnap: 0,
  attributionControl: false,
  zoomControl: false,
});
const painted = L.layerGroup().addTo(map);
const highlight = L.layerGroup().addTo(map);
const image = settings.image && L.imageOverlay(settings.image.address, settings.image.corners, { pane: "tilePane" });
const wholeRoad = L.latLngBounds([-ROAD_MARGIN_M, -ROAD_MARGIN_M], [settings.size[1] + ROAD_MARGIN_M, settings.size[0] + ROAD_MARGIN_M]);
const isPhone = () => matchMedia("(max-width: 560px), (max-width: 760px) and (min-height: 500px)").matches;
let features = []; // those that are drawn

function showWholeRoad() {
  map.fitBounds(wholeRoad, { padding: [12, 12], animate: false });
}

// Change some of the reader's choices, and draw the map again.
function choose(changes) {
  Object.assign(view, changes);
  redraw();
}

// Highlight the selected feature and show its details. A selection that is no longer drawn ends.
function showSelection() {
  const selected = features.filter(({ identity }) => identity === view.selected);
  const chainage = view.selected.startsWith("chainage-") && parseChainage(view.selected.slice("chainage-".length));
  const [mark] = chainage ? findChainage(chainage) : [];
  const described = selected.find(({ layer }) => layer.receptors) ?? selected[0];
  if (!described && !mark) view.selected = "";
  highlight.clearLayers();
  const outlined = mark ? [{ dimension: 0, points: [[mark.place]] }] : selected;
  outlined.flatMap(highlightOf).forEach((shape) => highlight.addLayer(shape));
  painted.eachLayer((shape) => shape.options.level >= settings.overHighlight && shape.bringToFront());
  const markFacts = mark ? [element("h2", {}, mark.text), element("p", { className: "context" }, mark.route)] : [];
  byId("facts").replaceChildren(...(described ? describe(described) : markFacts));
  byId("details").hidden = !view.selected;
  map.invalidateSize({ pan: false });
  followView();
}

// Select a feature that was clicked, and keep the place in view beside its details.
function selectAt({ identity }, place) {
  if (measuring.active) return;
  view.selected = identity;
  if (isPhone()) byId("key").open = false;
  showSelection();
  byId("details").scrollTop = 0;
  map.panInside(place, { padding: [50, 50], animate: false });
}

// Select a feature that was found or listed, and go to it.
function goTo(identity) {
  view.selected = identity;
  if (isPhone()) byId("key").open = false;
  showSelection();
  const points = features.filter((feature) => feature.identity === identity).flatMap((feature) => feature.points.flat());
  if (points.length) map.fitBounds(points, { padding: [40, 40], maxZoom: CLOSEST_ZOOM_TO_FEATURE, animate: false });
}

function goToChainage({ text, place }) {
  view.selected = `chainage-${text}`;
  showSelection();
  map.setView(place, Math.max(map.getZoom(), CLOSEST_ZOOM_TO_FEATURE), { animate: false });
}

// Bring the labels, the address and the shapes that take clicks into line with the place and zoom.
function followView() {
  writeLabels(map, [...featureLabels(features), ...roadLabels(map)], selectAt);
  painted.eachLayer(({ options }) => {
    if ("clickZoom" in options) options.interactive = map.getZoom() >= options.clickZoom;
  });
  if (document.body.className === "screen") writeAddress(map);
  byId("address").value = location.href;
}

// Fill the tabs and lists of choices. A choice that the map does not offer is hidden.
function showChoices() {
  for (const tab of byId("subjects").children) tab.setAttribute("aria-pressed", tab.name === currentSubject().name);
  const offer = (id, options, chosen) => {
    byId(id).replaceChildren(...options.map(([value, text]) => new Option(text, value, false, value === chosen)));
    byId(id).parentNode.hidden = !options.length;
    byId(id).disabled = options.length < 2;
  };
  const { maps } = currentSubject();
  offer("variant", maps.length > 1 ? maps.map(({ name, title }) => [name, title]) : [], currentMap().name);
  for (const choice of CHOICES) {
    offer(choice, currentMap()[choice].map((value) => [value, choiceText(choice, value)]), shown(choice));
  }
  byId("hint").textContent = currentSubject().hint;
  byId("caption").textContent = caption();
}

// Where the bands are missing for the year shown, point to the years that have them.
function showNotice(layers) {
  const missing = layers.find((layer) => layer.required && !features.some((feature) => feature.layer === layer));
  const years = missing?.columns.year?.texts ?? [];
  const pointers = years.map((year) => button(choiceText("year", year), () => choose({ year })));
  byId("notice").replaceChildren(say("only_for"), ...pointers);
  byId("notice").hidden = !years.length;
}

function redraw() {
  const layers = currentLayers();
  const featuresByLayer = new Map(layers.map((layer) => [layer, featuresOf(layer)]));
  const onSwitch = (name, on) => choose({ switches: { ...view.switches, [name]: on } });
  features = layers.filter(isSwitchedOn).flatMap((layer) => featuresByLayer.get(layer));
  painted.clearLayers();
  paint(features, selectAt).forEach((shape) => painted.addLayer(shape));
  const legend = layers.map((layer) => legendOf(layer, featuresByLayer.get(layer), onSwitch));
  if (image) {
    legend.push(legendOf({ name: "base_image", heading: say("base_image"), switch: settings.image.shown, legend: [] }, [], onSwitch));
    map[imageIsShown() ? "addLayer" : "removeLayer"](image);
  }
  byId("legend").replaceChildren(...legend);
  const listed = layers.filter((layer) => layer.listed);
  byId("lists").replaceChildren(...listed.map((layer) => listOf(layer, featuresByLayer.get(layer), ({ identity }) => goTo(identity))));
  showChoices();
  showNotice(layers);
  showSelection();
  showMeasurement();
}

function addChoices() {
  for (const { name, title, opensWith } of settings.subjects) {
    const tab = button(title, () => choose({ subject: name, map: "", ...opensWith }));
    byId("subjects").append(Object.assign(tab, { name }));
  }
  byId("variant").onchange = ({ target }) => choose({ map: target.value });
  for (const choice of CHOICES) byId(choice).onchange = ({ target }) => choose({ [choice]: target.value });
  byId("key").open = !isPhone();
  byId("key").ontoggle = () => map.invalidateSize({ pan: false });
}

function addControls() {
  L.control.zoom({ zoomInTitle: say("zoom_in"), zoomOutTitle: say("zoom_out"), position: "bottomright" }).addTo(map);
  L.control.scale({ imperial: false, maxWidth: 140 }).addTo(map);
  map.on("mousemove", ({ latlng }) => {
    const [east, north] = [latlng.lng + settings.origin[0], latlng.lat + settings.origin[1]];
    byId("readout").textContent = `E ${east.toFixed(0)} · N ${north.toFixed(0)}`;
  });
  byId("home").onclick = showWholeRoad;
  byId("close").onclick = () => {
    view.selected = "";
    showSelection();
  };
  byId("link").onclick = () => {
    byId("sharing").hidden = !byId("sharing").hidden;
    byId("link").setAttribute("aria-pressed", !byId("sharing").hidden);
    byId("address").select();
  };
  document.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") byId(measuring.active ? "done" : "close").click();
  });
}

// Show what the address names, or else the whole road.
function openAddress() {
  const place = readAddress();
  redraw();
  if (place) map.setView(...place, { animate: false });
  else showWholeRoad();
}

showWholeRoad();
addChoices();
addControls();
addMeasuring(map);
addPrinting(map, () => (map.getBounds().contains(wholeRoad) && map.getZoom() > map.getBoundsZoom(wholeRoad) - 0.5 ? wholeRoad : map.getBounds()));
addSearch((identity) => {
  choose(mapShowing(identity));
  goTo(identity);
}, goToChainage);
map.on("zoomstart", () => writeLabels(map, [])).on("moveend", followView);
window.addEventListener("hashchange", openAddress);
openAddress();
