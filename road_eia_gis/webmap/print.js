// Printing: the page becomes a sheet of A4, with all that was in view at a round scale.

const METRES_PER_CSS_PIXEL = 0.0254 / 96;
const SCALE_STEPS = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10];

// The smallest round scale denominator at which bounds fit a map of this size in pixels.
function roundScale(bounds, size) {
  const metresPerPixel = Math.max((bounds.getEast() - bounds.getWest()) / size.x, (bounds.getNorth() - bounds.getSouth()) / size.y);
  const needed = metresPerPixel / METRES_PER_CSS_PIXEL;
  const power = 10 ** Math.floor(Math.log10(needed));
  return Math.max(500, power * SCALE_STEPS.find((step) => step * power >= needed));
}

// Lay the sheet out whenever the browser prints, by the button or by its own menu, and restore the view after.
function addPrinting(map, boundsToPrint) {
  let onScreen = null;
  window.addEventListener("beforeprint", () => {
    if (onScreen) return;
    const bounds = boundsToPrint();
    onScreen = { centre: map.getCenter(), zoom: map.getZoom(), retina: L.Browser.retina, legendOpen: byId("key").open };
    L.Browser.retina = true; // twice the pixels, so that lines are sharp on paper
    byId("key").open = true;
    document.body.className = "sheet";
    map.invalidateSize({ pan: false });
    const scale = roundScale(bounds, map.getSize());
    byId("scale").textContent = say("print_scale", { scale: scale.toLocaleString("en").replaceAll(",", " ") });
    map.setView(bounds.getCenter(), -Math.log2(scale * METRES_PER_CSS_PIXEL), { reset: true });
  });
  window.addEventListener("afterprint", () => {
    if (!onScreen) return;
    L.Browser.retina = onScreen.retina;
    byId("key").open = onScreen.legendOpen;
    document.body.className = "screen";
    map.invalidateSize({ pan: false });
    map.setView(onScreen.centre, onScreen.zoom, { reset: true });
    onScreen = null;
  });
  byId("print").onclick = () => window.print();
}
