type Attributes = Readonly<Record<string, string | number>>;

/** Each colour's name is also a class, through which a dark page restyles it. */
const PALETTE = {
  paper: ["#ffffff", "#0d1117"],
  stripe: ["#f3f5f7", "#171c24"],
  grid: ["#d1d9e0", "#3d444d"],
  ink: ["#1f2328", "#f0f6fc"],
  muted: ["#59636e", "#a5adb7"],
  blue: ["#0969da", "#4493f8"],
  orange: ["#d4690a", "#f0a04b"],
} as const;

export type Colour = keyof typeof PALETTE;
export type Point = readonly [x: number, y: number];

const escape = (text: string): string => text.replaceAll(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);

function element(name: string, attributes: Attributes, markup = ""): string {
  const format = (value: string | number): string =>
    typeof value === "number" ? `${+value.toFixed(1)}` : escape(value);
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${format(value)}"`);
  return `<${name}${pairs.join("")}>${markup}</${name}>`;
}

const paint = (colour: Colour): Attributes => ({ class: colour, fill: PALETTE[colour][0] });

export const box = ([x, y]: Point, width: number, height: number, colour: Colour): string =>
  element("rect", { x, y, width, height, ...paint(colour) });

export const disc = ([cx, cy]: Point, r: number, colour: Colour): string =>
  element("circle", { cx, cy, r, ...paint(colour) });

/** `y` is the middle of the letters. */
export const label = ([x, y]: Point, text: string, colour: Colour, style: Attributes = {}): string =>
  element("text", { x, y: y + 4, ...paint(colour), ...style }, escape(text));

/** It brings its own background, so it stays legible on a page that ignores the reader's colour scheme. */
export function picture(title: string, width: number, height: number, shapes: readonly string[]): string {
  const dark = Object.entries(PALETTE).map(([name, [, fill]]) => `.${name}{fill:${fill}}`);
  const content = [
    element("title", {}, escape(title)),
    element("style", {}, `@media (prefers-color-scheme:dark){${dark.join("")}}`),
    box([0, 0], width, height, "paper"),
    ...shapes,
  ];
  const frame = { xmlns: "http://www.w3.org/2000/svg", role: "img", width, height, viewBox: `0 0 ${width} ${height}` };
  const font = { "font-family": "Helvetica, Arial, sans-serif", "font-size": 13 };
  return `${element("svg", { ...frame, ...font }, `\n${content.join("\n")}\n`)}\n`;
}
