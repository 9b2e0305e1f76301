// Reading the blocks of data in the page. Each is parsed when it is first needed.

const blocks = new Map();

function block(id) {
  if (!blocks.has(id)) {
    const holder = document.getElementById(id);
    blocks.set(id, holder && JSON.parse(holder.textContent));
  }
  return blocks.get(id);
}

const settings = block("settings");
const NONE = "—";
const byId = (id) => document.getElementById(id);
const layerNamed = (name) => block(`layer-${name}`);

// One of the page's words, with its placeholders filled in.
function say(key, values = {}) {
  return settings.words[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

// The text of a cell, or NONE if the table lacks the column.
function cell(column, row) {
  return column ? column.texts[column.rows[row]] : NONE;
}

// A packed path as Leaflet's [north, east] pairs, in metres from the origin.
function unpack(path) {
  const points = [];
  for (let index = 0, x = 0, y = 0; index < path.length; index += 2) {
    x += path[index];
    y += path[index + 1];
    points.push([y * settings.step, x * settings.step]);
  }
  return points;
}

// What selects a feature. The rows of one receptor share it, in every layer, year and period.
function identityOf(layer, row) {
  return layer.identities[row] ?? `${layer.name}-${row}`;
}

// What a feature is called: its name or, failing that, its kind or its layer's title.
function nameOf(layer, row) {
  return [cell(layer.columns.name, row), cell(layer.columns.kind, row), layer.title].find((text) => text !== NONE);
}

// An element with its properties and children. Strings among the children become text, never markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  children.forEach((child) => made.append(child));
  return made;
}

function button(text, onclick, ...more) {
  return element("button", { type: "button", onclick }, text, ...more);
}
