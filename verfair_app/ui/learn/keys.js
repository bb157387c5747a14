// Presses Next or Back for the keys that clickers send, unless the control in focus needs the key.
// Streamlit's own shortcuts are deaf while any input has the focus, and a slider takes Page Down as a long step.
(() => {
  if (window.hasLearnKeys) return;
  window.hasLearnKeys = true;
  const buttons = {
    PageDown: "next",
    ArrowRight: "next",
    ArrowDown: "next",
    PageUp: "back",
    ArrowLeft: "back",
    ArrowUp: "back",
  };
  // Someone who tabs to a control works it with the arrows. After a mouse or Enter it only happens to have the focus.
  let isTabbing = true;

  function movesCaret({ selectionStart: start, selectionEnd: end, value }, key) {
    return start === end && ((key === "ArrowLeft" && start > 0) || (key === "ArrowRight" && end < value.length));
  }

  function needs(control, key) {
    if (control.closest("[role=listbox], [role=menu], [role=combobox][aria-expanded=true]")) return true;
    if (control.closest(".sheet input")) return movesCaret(control, key);
    const takesArrows = control.closest("input:not([type=checkbox]), [role=radiogroup], [role=toolbar]");
    return isTabbing && takesArrows && key.startsWith("Arrow");
  }

  function press(event) {
    if (event.key === "Tab" || event.key === "Enter") isTabbing = event.key === "Tab";
    if (!buttons[event.key] || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const button = document.querySelector(`.st-key-learn_${buttons[event.key]} button`); // absent on the other pages
    if (!button || needs(event.target, event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.target.matches(".sheet input, [type=number]")) event.target.blur(); // sends what was typed
    button.click();
  }

  window.addEventListener("keydown", press, true);
  window.addEventListener("pointerdown", () => (isTabbing = false), true);
})();
