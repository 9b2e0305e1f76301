// Measuring lengths and areas. The map is in metres of the working CRS, so plane geometry is exact.

const measuring = { active: false, points: [], shapes: L.layerGroup() };

function lengthOf(points) {
  return points.slice(1).reduce((sum, { lat, lng }, index) => sum + Math.hypot(lat - points[index].lat, lng - points[index].lng), 0);
}

// The area that the points enclose, by the shoelace formula. NaN if their outline crosses itself.
function areaOf(points) {
  const sides = points.map((from, index) => [from, points[(index + 1) % points.length]]);
  const turn = ([a, b], c) => (b.lng - a.lng) * (c.lat - a.lat) - (b.lat - a.lat) * (c.lng - a.lng);
  const straddles = (side, other) => turn(side, other[0]) * turn(side, other[1]) < 0;
  if (sides.some((side) => sides.some((other) => straddles(side, other) && straddles(other, side)))) return NaN;
  return Math.abs(sides.reduce((sum, side) => sum + turn(side, points[0]), 0)) / 2;
}

function showMeasurement() {
  const { points, shapes, active } = measuring;
  const style = { color: "#c2008f", weight: 2.5, interactive: false };
  const area = points.length > 2 ? areaOf(points) : NaN;
  shapes.clearLayers();
  if (area) shapes.addLayer(L.polygon(points, { ...style, stroke: false, fillOpacity: 0.12 }));
  if (points.length) shapes.addLayer(L.polyline(points, style));
  points.forEach((point) => shapes.addLayer(L.circleMarker(point, { ...style, radius: 4, fillColor: "#fff", fillOpacity: 1 })));
  const values = { length: lengthOf(points).toFixed(0), area: area.toFixed(0) };
  byId("measured").textContent = say(points.length < 2 ? "measure_hint" : area ? "measured_area" : "measured_length", values);
  byId("measuring").hidden = !active;
  byId("measure").setAttribute("aria-pressed", active);
  byId("map").classList.toggle("measuring", active);
}

function setMeasuring(active) {
  measuring.active = active;
  measuring.points = [];
  showMeasurement();
}

function addMeasuring(map) {
  measuring.shapes.addTo(map);
  map.on("click", ({ latlng }) => {
    if (!measuring.active) return;
    measuring.points.push(latlng);
    showMeasurement();
  });
  byId("measure").onclick = () => {
    setMeasuring(!measuring.active);
    map.doubleClickZoom[measuring.active ? "disable" : "enable"]();
  };
  byId("done").onclick = byId("measure").onclick;
  byId("undo").onclick = () => {
    measuring.points.pop();
    showMeasurement();
  };
}
