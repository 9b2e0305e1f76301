// Turning layers into shapes on the map and entries of the legend.

// A fill of diagonal lines.
function hatchPattern(colour) {
  const context = element("canvas", { width: 8, height: 8 }).getContext("2d");
  context.strokeStyle = colour;
  context.stroke(new Path2D("M0 8L8 0M-1 1L1 -1M7 9L9 7"));
  return context.createPattern(context.canvas, "repeat");
}

function imageIsShown() {
  return Boolean(settings.image) && isSwitchedOn({ name: "base_image", switch: settings.image.shown });
}

// A stroke of a symbol as the options of a Leaflet path.
function styleOf(stroke) {
  const style = { lineCap: "butt", fillRule: "nonzero", smoothFactor: 0.4, fill: Boolean(stroke.fillOpacity), ...stroke };
  if (stroke.hatched) style.fillColor = hatchPattern(stroke.color);
  return imageIsShown() ? { ...style, ...stroke.overImage } : style;
}

function shapesOf(dimension, points, style) {
  if (dimension === 0) return points.map(([point]) => L.circleMarker(point, style));
  if (dimension === 1) return [L.polyline(points, { ...style, fill: false })];
  return [style.fill ? L.polygon(points, style) : L.polyline(points, style)];
}

// A legend's swatch. It is painted on a canvas, since browsers leave backgrounds out of a print.
function swatch(strokes) {
  const canvas = element("canvas", { className: "key", width: 90, height: 60 });
  const context = canvas.getContext("2d");
  context.scale(3, 3);
  for (const style of strokes.map(styleOf)) {
    const path = new Path2D(style.radius ? "" : style.fill ? "M1 3h28v14h-28z" : "M0 10h30");
    if (style.radius) path.arc(15, 10, style.radius * 0.85, 0, 2 * Math.PI);
    context.fillStyle = style.fillColor ?? style.color;
    context.globalAlpha = style.fillOpacity ?? 0;
    context.fill(path);
    context.globalAlpha = style.opacity ?? 1;
    context.strokeStyle = style.band ? "#888" : style.color;
    context.lineWidth = style.band ? 1 : Math.max(style.weight, 1);
    context.setLineDash(style.dashArray ? style.dashArray.split(" ").map(Number) : []);
    if (style.weight !== 0 && (style.band || style.stroke !== false)) context.stroke(path);
  }
  return canvas;
}

// The features of a layer in the year and period shown.
function featuresOf(layer) {
  return layer.shapes
    .filter(([row]) => inScenario(layer.columns, row))
    .map(([row, dimension, paths]) => ({
      layer,
      row,
      dimension,
      identity: identityOf(layer, row),
      symbol: layer.legend[layer.keys[row]],
      points: paths.map(unpack),
    }));
}

// The shapes of features in the order of painting. A click on one calls back with the feature and the place.
function paint(features, onClick) {
  const shapes = features.flatMap((feature) =>
    feature.symbol.strokes
      .filter(({ shared }) => !shared)
      .flatMap((stroke) => shapesOf(feature.dimension, feature.points, styleOf(stroke)))
      .map((shape) => shape.on("click", ({ latlng }) => onClick(feature, latlng)))
  );
  for (const symbol of new Set(features.map((feature) => feature.symbol))) {
    for (const stroke of symbol.strokes.filter(({ shared }) => shared)) {
      const rings = features.filter((feature) => feature.symbol === symbol).flatMap(({ points }) => points);
      shapes.push(L.polygon(rings, styleOf(stroke)));
    }
  }
  return shapes.sort((a, b) => a.options.level - b.options.level);
}

// The shapes that make a selected feature stand out.
function highlightOf({ dimension, points }) {
  const line = { color: "#00d5ff", weight: 4, opacity: 0.9, radius: 14, fill: false, interactive: false };
  if (dimension === 1) return shapesOf(dimension, points, { ...line, weight: 24, lineCap: "round" });
  return shapesOf(dimension, points, line);
}

function switchOf(layer, onSwitch) {
  const box = element("input", { type: "checkbox", name: layer.name, checked: isSwitchedOn(layer) });
  box.onchange = () => onSwitch(layer.name, box.checked);
  return element("label", {}, box, layer.heading);
}

// A layer's part of the legend: its heading or its switch, and the symbols that its features use.
function legendOf(layer, features, onSwitch) {
  const used = new Set(features.map(({ symbol }) => symbol));
  const entries = layer.legend
    .filter((symbol) => symbol.label && used.has(symbol))
    .map(({ label, strokes }) => element("li", {}, swatch(strokes), element("span", {}, label)));
  const remarks = (layer.remarks ?? []).filter(([year]) => year === shown("year"));
  entries.push(...remarks.map(([, text]) => element("li", { className: "remark" }, text)));
  const part = element("section", { className: isSwitchedOn(layer) ? "" : "off" });
  part.dataset.layer = layer.name;
  if ("switch" in layer) part.append(element("h3", {}, switchOf(layer, onSwitch)));
  else if (layer.heading && entries.length) part.append(element("h3", {}, layer.heading));
  part.append(element("ul", { className: layer.required ? "bands" : "" }, ...entries));
  return part;
}
