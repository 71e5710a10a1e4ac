import type { VNode } from "preact";

const CIRCLE = "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2";

const PATHS = {
  journal: "M2 4h1M6 4h8M2 8h1M6 8h8M2 12h1M6 12h5",
  bench: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9M10.5 10.5 14 14",
  indexes: "M8 2 2 5l6 3 6-3zM2 8l6 3 6-3M2 11l6 3 6-3",
  keys: "M5.5 7.5a3 3 0 1 0 0 6 3 3 0 0 0 0-6M7.7 8.3 13.5 2.5M11.5 4.5l2 2",
  vectors: "M2 2v12h12M6 10h.1M8 6h.1M11 9h.1M12.5 4h.1",
  theme: `${CIRCLE}v12M8 5.5h4M8 8h5.5M8 10.5h4`,
  warning: "M8 2 1.5 13.5h13zM8 6.5v3M8 11.5h.01",
  error: `${CIRCLE}M8 5v3.5M8 11h.01`,
  yes: "m3 8.5 3.5 3.5L13 4.5",
  no: "m4 4 8 8M12 4l-8 8",
  copy: "M6 6h8v8H6zM3.5 10H2V2h8v1.5",
  onward: "M3 8h10M9 4l4 4-4 4",
};

export type IconName = keyof typeof PATHS;

export const Icon = ({ name }: { name: IconName }): VNode => (
  <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
    <path d={PATHS[name]} />
  </svg>
);
