// Only one page of rows is in the document at a time, so thousands of tracks stay quick.
const PAGE = 50;
const MISSES = ["other", "none", "failed"];

for (const root of document.querySelectorAll(".tracks")) {
  const { labels, rows, doubts } = JSON.parse(root.querySelector("script").textContent);
  rows.forEach((row, i) => (row[3] = doubts[i] ?? null));
  for (const row of rows) for (const cell of row[4]) cell[1] ??= "correct";
  const control = (name) => root.querySelector(`[name=${name}]`);
  const columns = [
    { title: "Track", key: (row) => row[0] },
    { title: "Genre", key: (row) => row[1] },
    { title: "Reference", key: (row) => row[2] },
    ...labels.map((title, i) => ({ title, key: (row) => row[4][i][0] && row[4][i][0] / row[2] })),
  ];
  const collator = new Intl.Collator(undefined, { numeric: true });
  let page = 0;

  function matches(row) {
    const text = control("text").value.toLowerCase();
    const kind = control("kind").value;
    const cells = control("run").value === "" ? row[4] : [row[4][control("run").value]];
    return (
      `${row[0]}\n${row[1]}`.toLowerCase().includes(text) &&
      (!control("suspect").checked || row[3] !== null) &&
      (kind === "" || cells.some((cell) => (kind === "any error" ? cell[1] !== "correct" : cell[1] === kind)))
    );
  }

  function addCell(line, text, className = "", detail = "") {
    const cell = Object.assign(line.insertCell(), { textContent: text ?? "", className });
    if (detail) cell.append(Object.assign(document.createElement("small"), { textContent: detail }));
  }

  function draw(step) {
    const shown = rows.filter(matches);
    page = step === undefined ? 0 : page + step;
    const first = page * PAGE;
    const last = Math.min(first + PAGE, shown.length);
    const body = root.querySelector("tbody");
    body.replaceChildren();
    for (const [id, genre, reference, doubt, cells] of shown.slice(first, last)) {
      const line = body.insertRow();
      addCell(line, id);
      addCell(line, genre);
      addCell(line, reference.toFixed(1), doubt ? "number suspect" : "number", doubt && "doubtful");
      if (doubt) line.lastChild.title = doubt;
      for (const [bpm, kind] of cells) {
        const look = kind === "correct" ? "" : MISSES.includes(kind) ? "miss" : "related";
        addCell(line, bpm?.toFixed(1), `number ${look}`, look && kind);
      }
    }
    root.querySelector("output").textContent = shown.length ? `${first + 1} to ${last} of ${shown.length}` : "no tracks";
    control("previous").disabled = page === 0;
    control("next").disabled = last >= shown.length;
  }

  function sortBy(column, heading) {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of root.querySelectorAll("th")) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    rows.sort((first, second) => {
      const [a, b] = [column.key(first), column.key(second)];
      if (a === null || b === null) return (a === null) - (b === null);
      return sign * (typeof a === "string" ? collator.compare(a, b) : a - b);
    });
    draw();
  }

  root.querySelector("thead tr").replaceChildren();
  columns.forEach((column, i) => {
    const heading = Object.assign(document.createElement("th"), { scope: "col", className: i > 1 ? "number" : "" });
    heading.append(Object.assign(document.createElement("button"), { textContent: column.title }));
    heading.addEventListener("click", () => sortBy(column, heading));
    root.querySelector("thead tr").append(heading);
  });
  labels.forEach((label, i) => control("run").add(new Option(label, i)));
  const kinds = new Set(rows.flatMap((row) => row[4].map((cell) => cell[1])));
  for (const kind of ["any error", ...[...kinds].sort()]) control("kind").add(new Option(kind, kind));
  for (const name of ["text", "run", "kind", "suspect"]) control(name).addEventListener("input", () => draw());
  control("previous").addEventListener("click", () => draw(-1));
  control("next").addEventListener("click", () => draw(1));
  root.querySelector(".controls").hidden = false;
  draw();
}
