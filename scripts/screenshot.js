// Takes docs/inspector.png from the built package.
import { startServer } from "../dist/index.js";
import { launchBrowser } from "../test/support/browser.ts";

const PRODUCTS = [
  ["Wi-Fi 6 router", "A dual-band router for the whole home, with four wired ports", "network,home", 89],
  ["Wi-Fi range extender", "Carries the signal to the rooms that your router misses", "network", 35],
  ["Mesh Wi-Fi kit", "Three stations that cover a large house", "network,home", 199],
  ["Hi-Fi speakers", "A pair of bookshelf speakers in walnut", "audio", 240],
  ["Running shoes", "Light shoes for the road", "sport", 60],
  ["Red wine", "A dry red from Spain", "food", 9],
];

const server = await startServer({ inspectPort: 0 });
const browser = await launchBrowser();
try {
  await server.call(..."FT.CREATE products SCHEMA title TEXT about TEXT tags TAG price NUMERIC".split(" "));
  for (const [at, [title, about, tags, price]] of PRODUCTS.entries())
    await server.call("HSET", `product:${at + 1}`, "title", title, "about", about, "tags", tags, "price", price);

  const page = await browser.newPage({ viewport: { width: 1240, height: 780 }, deviceScaleFactor: 1.5 });
  await page.goto(`${server.inspectUrl}#/bench?query=wi-fi&options=LIMIT+0+20&key=product:1`);
  await page.getByText("does not match").waitFor();
  await page.screenshot({ path: "docs/inspector.png" });
} finally {
  await browser.close();
  await server.close();
}
