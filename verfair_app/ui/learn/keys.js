// Presses Next or Back for the page keys and the arrows, unless the control in focus needs the key.
// Streamlit's own shortcuts are deaf while any input has the focus, and a slider takes Page Down as a long step.
(() => {
  if (window.learnKeys) return;
  const typing = `[data-testid=stDataFrame], #portal, textarea, [role=listbox], [role=menu], [role=dialog],
    input:not([type=range], [type=checkbox], [type=radio], [role=combobox][aria-expanded=false])`;
  const sideways = `${typing}, input:not([type=checkbox]), [role=slider], [role=radiogroup], [role=toolbar]`;
  const keys = {
    PageDown: ["next", typing],
    PageUp: ["back", typing],
    ArrowRight: ["next", sideways],
    ArrowLeft: ["back", sideways],
  };
  window.learnKeys = (event) => {
    if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const [name, needsIt] = keys[event.key];
    const button = document.querySelector(`.st-key-learn_${name} button`); // absent on the other pages
    if (!button || event.target.closest(needsIt)) return;
    event.preventDefault();
    event.stopPropagation();
    button.click();
  };
  window.addEventListener("keydown", window.learnKeys, true);
})();
