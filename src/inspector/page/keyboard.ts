import { useEffect } from "preact/hooks";

export const SHORTCUTS = [
  ["1–5", "views"],
  ["/", "type"],
  ["j k", "next, previous"],
  ["Esc", "stop typing"],
] as const;

function step(by: 1 | -1): void {
  const rows = [...document.querySelectorAll<HTMLElement>("main [data-row]")];
  const at = rows.findIndex((row) => row === document.activeElement);
  rows[at < 0 ? 0 : at + by]?.focus();
}

/** `views` are the links behind the digits. */
export function useKeyboard(views: readonly string[]): void {
  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      const { key, target } = event;
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (target instanceof HTMLElement && target.matches("input, select")) {
        if (key === "Escape") target.blur();
        return;
      }
      const view = views[Number(key) - 1];
      if (view) location.assign(view);
      else if (key === "/") document.querySelector<HTMLElement>("main input[data-main]")?.focus();
      else if (key === "j" || key === "k") step(key === "j" ? 1 : -1);
      else return;
      event.preventDefault();
    }
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, [views.join()]);
}
