// Draws only the cells in view: a table of 600 x 600 would take a browser many seconds.

/**
 * @typedef {object} Row
 * @property {string} name
 * @property {string} brief
 * @property {string[]} values Its distinct values.
 * @property {number[]} cells For each board, an index into `values`.
 * @property {number[]} origins For each board, 0 for the default, or one more than the index into `entries` of what sets it.
 */

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
const input = (id) => /** @type {HTMLInputElement} */ (element(id));

/** @type {{boards: {name: string, brief: string}[], entries: string[], toggles: Row[]}} */
const { boards, entries, toggles } = JSON.parse(element("data").textContent ?? "");

/**
 * Pixels for a column of these texts.
 * @param {string[]} texts
 * @param {number} most Characters past which they are cut.
 */
const widthOf = (texts, most) =>
  20 + 8 * Math.min(most, texts.reduce((longest, text) => Math.max(longest, text.length), 6));

const HEIGHT = 26;
const NAME_WIDTH = widthOf(toggles.map((row) => row.name), 44);
const WIDTH = widthOf([...boards.map((board) => board.name), ...toggles.flatMap((row) => row.values)], 24);

let rows = toggles;
/** @type {number[]} */
let columns = [];

/**
 * A test for whether a text holds any of the words typed into a field.
 * @param {string} id
 * @returns {(text: string) => boolean}
 */
function matcher(id) {
  const words = input(id).value.toLowerCase().split(/[\s,]+/).filter(Boolean);
  return (text) => words.length === 0 || words.some((word) => text.toLowerCase().includes(word));
}

function filter() {
  const [isToggle, isBoard] = [matcher("toggles"), matcher("boards")];
  columns = [...boards.keys()].filter((index) => isBoard(boards[index].name));
  /** @param {Row} row */
  const differs = (row) => columns.some((column) => row.cells[column] !== row.cells[columns[0]]);
  rows = toggles.filter((row) => isToggle(row.name) && (!input("differences").checked || differs(row)));
  element("count").textContent =
    `${rows.length} of ${toggles.length} toggles, ${columns.length} of ${boards.length} characterizations`;
  draw();
}

/**
 * @param {HTMLElement} line
 * @param {"th" | "td"} tag
 * @param {string} text
 * @param {string} title
 */
function addCell(line, tag, text, title) {
  return line.appendChild(Object.assign(document.createElement(tag), { textContent: text, title }));
}

/**
 * @param {HTMLElement} line
 * @param {Row} row
 * @param {number} column
 */
function addValue(line, row, column) {
  const [value, origin] = [row.values[row.cells[column]], row.origins[column] - 1];
  const source = origin < 0 ? "the default" : `set by ${entries[origin]}`;
  const cell = addCell(line, "td", value, `${row.name} = ${value}\nin ${boards[column].name}, ${source}`);
  if (origin >= 0) cell.className = entries[origin] === boards[column].name ? "own" : "inherited";
}

function draw() {
  const viewport = element("viewport");
  const fitting = {
    rows: Math.max(1, Math.floor(viewport.clientHeight / HEIGHT) - 1),
    columns: Math.max(1, Math.floor((viewport.clientWidth - NAME_WIDTH) / WIDTH)),
  };
  // The table stays in place and scrolling picks its first cell, so the extent is what overflows.
  element("extent").style.height = `calc(100% + ${Math.max(0, rows.length - fitting.rows) * HEIGHT}px)`;
  element("extent").style.width = `calc(100% + ${Math.max(0, columns.length - fitting.columns) * WIDTH}px)`;
  const [top, left] = [Math.round(viewport.scrollTop / HEIGHT), Math.round(viewport.scrollLeft / WIDTH)];
  const visible = columns.slice(left, left + fitting.columns);

  const heading = document.createElement("tr");
  addCell(heading, "th", "Toggle", "").style.width = `${NAME_WIDTH}px`;
  for (const { name, brief } of visible.map((column) => boards[column])) {
    addCell(heading, "th", name, `${name}\n${brief}`).style.width = `${WIDTH}px`;
  }
  const lines = [heading];
  for (const row of rows.slice(top, top + fitting.rows)) {
    const line = document.createElement("tr");
    addCell(line, "th", row.name, `${row.name}\n${row.brief}`);
    for (const column of visible) addValue(line, row, column);
    lines.push(line);
  }
  for (const line of lines) line.style.height = `${HEIGHT}px`;
  element("grid").style.width = `${NAME_WIDTH + visible.length * WIDTH}px`;
  element("grid").replaceChildren(...lines);
}

for (const id of ["toggles", "boards", "differences"]) input(id).addEventListener("input", filter);
element("viewport").addEventListener("scroll", draw);
new ResizeObserver(draw).observe(element("viewport"));
filter();
