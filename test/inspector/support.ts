import { expect } from "vitest";
import type { Emulator } from "../../src/index.js";
import type { Api, Question, Result, Row } from "../../src/inspector/api.js";
import { startEmulator } from "../support/emulator.js";

export const floats = (...numbers: number[]) => Buffer.from(new Float32Array(numbers).buffer);

export async function fillShop(server: Emulator) {
  const schema = "title TEXT tags TAG price NUMERIC v VECTOR FLAT 6 TYPE FLOAT32 DIM 3 DISTANCE_METRIC L2";
  await server.call("FT.CREATE", "shop", "PREFIX", 1, "p:", "SCHEMA", ...schema.split(" "));
  await server.call(
    "HSET",
    "p:1",
    "title",
    "The Wi-Fi router",
    "tags",
    "Net, home",
    "price",
    "80.0",
    "v",
    floats(0, 0, 0),
  );
  await server.call(
    "HSET",
    "p:2",
    "title",
    "Running shoes for running",
    "tags",
    "sport",
    "price",
    60,
    "v",
    floats(1, 0, 0),
  );
  await server.call("HSET", "p:3", "title", "Red wine from Spain", "tags", "home", "price", 9, "v", floats(5, 4, 0));
}

/** A server with an inspector and a small shop. */
export async function openShop(options: Parameters<typeof startEmulator>[0] = {}) {
  const started = await startEmulator({ inspectPort: 0, ...options });
  const { server } = started;
  await fillShop(server);

  const post = (name: string, body: string) => fetch(`${server.inspectUrl}api/${name}`, { method: "POST", body });
  async function ask<Name extends keyof Api>(name: Name, question: Question<Name>): Promise<Result<Name>> {
    const response = await post(name, JSON.stringify(question));
    expect(response.status, await response.clone().text()).toBe(200);
    return response.json();
  }
  const bench = (query: string, more: Partial<Question<"bench">> = {}) =>
    ask("bench", { ...SHOP, command: "FT.SEARCH", query, options: "", ...more });
  return { ...started, post, ask, bench };
}

export const SHOP = { db: 0, index: "shop" };

/** A row's field, with [matches] and <vetoes> in brackets. */
export const marked = (row: Row, name: string) =>
  row.fields
    .find((field) => field.name === name)
    .spans.map(({ text, mark }) => (mark === "match" ? `[${text}]` : mark ? `<${text}>` : text))
    .join("");
