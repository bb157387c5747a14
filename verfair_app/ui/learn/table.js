// Draws the sandbox's table, and sends its cells when one is changed. Enter goes down, and a block can be pasted.
export default function ({ data, parentElement, setStateValue }) {
  // Drawing it again would lose what is being typed. A table of another size or preset has another key.
  if (parentElement.querySelector("table")) return;
  parentElement.insertAdjacentHTML("beforeend", data);
  const rows = [...parentElement.querySelectorAll("tbody tr")].map((row) => [...row.querySelectorAll("input")]);
  const send = () => setStateValue("cells", Object.fromEntries(rows.flat().map(({ name, value }) => [name, value])));

  function paste(block, top, left) {
    block.trimEnd().split(/\r?\n/).forEach((line, down) => {
      line.split("\t").forEach((value, across) => {
        const field = rows[top + down]?.[left + across];
        if (field) field.value = value;
      });
    });
    send();
  }

  rows.forEach((fields, row) => {
    fields.forEach((field, column) => {
      field.onchange = send;
      field.onfocus = () => field.select();
      field.onkeydown = (event) => {
        if (event.key !== "Enter" || event.isComposing) return;
        field.blur();
        rows[row + 1]?.[column].focus();
      };
      field.onpaste = (event) => {
        const block = event.clipboardData.getData("text");
        if (!/[\t\n]/.test(block)) return;
        event.preventDefault();
        paste(block, row, column);
      };
    });
  });
}
