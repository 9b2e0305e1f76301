// What a click shows: a feature's verdict and attributes and, for a receptor, its rows of the tables.

const IN_THE_HEADING = ["id", "name", "verdict", "note", "year", "period"];

// The rows of a table for one receptor in the year and period shown.
function rowsOf(columns, id) {
  if (!columns.id.index) {
    columns.id.index = new Map(columns.id.texts.map((text) => [text, []]));
    columns.id.rows.forEach((_, row) => columns.id.index.get(cell(columns.id, row)).push(row));
  }
  return (columns.id.index.get(id) || []).filter((row) => inScenario(columns, row));
}

function isMarked(column, row) {
  column.markedRows = column.markedRows || new Set(column.marked);
  return column.markedRows.has(row);
}

function valueCell(name, column, row) {
  const className = isMarked(column, row) ? "marked" : name === "clause" ? "clause" : "";
  return element("td", { className }, cell(column, row));
}

function tableOf(name, lines) {
  const table = element("table", {}, ...lines);
  table.dataset.table = name;
  return element("div", { className: "scroll" }, table);
}

// A line for each column and a cell for each row, such as each floor. A clause common to all is given once.
function sideBySide(columns, rows, hidden) {
  return Object.entries(columns)
    .filter(([name, column]) => !hidden.includes(name) && rows.some((row) => cell(column, row) !== NONE))
    .map(([name, column]) => {
      const once = name === "clause" && rows.every((row) => column.rows[row] === column.rows[rows[0]]);
      const cells = (once ? rows.slice(0, 1) : rows).map((row) => valueCell(name, column, row));
      cells[0].colSpan = once ? rows.length : 1;
      const line = element("tr", {}, element("th", { scope: "row" }, column.header), ...cells);
      line.dataset.column = name;
      return line;
    });
}

// A line for each term of the level, with its clause, and a cell for each point and height.
function termLines(columns, rows) {
  const { term, value_db: value, clause } = columns;
  const heads = [columns.point, columns.height_m].filter(Boolean);
  const pointOf = (row) => heads.map((column) => cell(column, row)).join();
  const distinct = (key) => [...new Map(rows.map((row) => [key(row), row])).values()];
  const line = (head, texts) =>
    element("tr", {}, element("th", { scope: "row" }, ...head), ...texts.map((text) => element("td", {}, text)));
  const places = distinct(pointOf);
  const lines = distinct((row) => cell(term, row)).map((one) => {
    const own = new Map(rows.filter((row) => cell(term, row) === cell(term, one)).map((row) => [pointOf(row), cell(value, row)]));
    const head = [cell(term, one), element("small", {}, cell(clause, one))];
    return line(head, places.map((row) => own.get(pointOf(row)) ?? NONE));
  });
  return [...heads.map((column) => line([column.header], places.map((row) => cell(column, row)))), ...lines];
}

// A receptor's rows of the tables that belong to the map and state shown, each folded under its title.
function* receptorTables(id) {
  const { tables } = currentMap();
  for (const name of [...(tables[shown("state") ?? ""] ?? []), "receptors"]) {
    const columns = block(`table-${name}`);
    const rows = columns ? rowsOf(columns, id) : [];
    if (!rows.length) continue;
    const hidden = ["id", "chainage_m", ...CHOICES.filter(shown)];
    const lines = name === "noise_terms" ? termLines(columns, rows) : sideBySide(columns, rows, hidden);
    yield element("details", {}, element("summary", {}, settings.tables[name]), tableOf(name, lines));
  }
}

// The details of a feature: name, verdict, year, period and state first, then its figures.
function describe({ layer, row, symbol }) {
  const { columns } = layer;
  const name = nameOf(layer, row);
  const heading = element("h2", {}, name);
  const verdict = cell(columns.verdict, row);
  if (verdict !== NONE) {
    heading.append(" ", element("span", { className: `verdict ${isMarked(columns.verdict, row) ? "marked" : ""}` }, verdict));
  }
  const dependsOnCase = columns.year || columns.period || layer.state;
  const context = dependsOnCase ? caption() : layer.title;
  const parts = [heading];
  if (context !== name) parts.push(element("p", { className: "context" }, context));
  if (layer.required) {
    // A band's two ends read better as the legend has them.
    return [...parts, element("p", { className: "band" }, `${layer.heading}: ${symbol.label}`)];
  }
  const repeatingVerdict = Object.keys(columns).filter((each) => verdict !== NONE && cell(columns[each], row) === verdict);
  parts.push(tableOf("summary", sideBySide(columns, [row], [...IN_THE_HEADING, ...repeatingVerdict])));
  if (cell(columns.note, row) !== NONE) parts.push(element("p", { className: "note" }, cell(columns.note, row)));
  return layer.receptors ? [...parts, ...receptorTables(cell(columns.id, row))] : parts;
}

// The features of a layer as a list of buttons, in the order of the legend.
function listOf(layer, features, onChoose) {
  const inLegendOrder = [...features].sort((a, b) => layer.keys[a.row] - layer.keys[b.row]);
  const entries = inLegendOrder.map((feature) => {
    const span = [layer.columns.from_m, layer.columns.to_m].filter(Boolean).map((end) => cell(end, feature.row));
    const text = element("span", {}, nameOf(layer, feature.row), " ", element("small", {}, span.join("~")));
    return element("li", {}, button(swatch(feature.symbol.strokes), () => onChoose(feature), text));
  });
  return element("details", {}, element("summary", {}, `${layer.title} (${features.length})`), element("ul", {}, ...entries));
}
