// The page in a real browser, served by the built package.
import { createRequire } from "node:module";
import type { Browser, BrowserContextOptions } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { lacksBrowser, launchBrowser } from "../support/browser.js";
import { WireClient } from "../support/wire-client.js";
import { fillShop } from "./support.js";

const PATIENCE = { timeout: 60_000 };

let browser: Browser;

/** Each test also fails on an error in the page, a breach of its policy, a dialog, or a request to another address. */
async function openPage(options = {}, context: BrowserContextOptions = {}) {
  const server = await createRequire(import.meta.url)("../../dist/index.cjs").startServer({
    inspectPort: 0,
    ...options,
  });
  const page = await browser.newPage(context);
  const mishaps: string[] = [];
  page.on("pageerror", ({ message }) => mishaps.push(message));
  page.on("console", (message) => /Content.Security|Trusted/i.test(message.text()) && mishaps.push(message.text()));
  page.on("dialog", (dialog) => mishaps.push(`dialog: ${dialog.message()}`));
  page.on("request", (request) => request.url().startsWith(server.inspectUrl) || mishaps.push(request.url()));
  page.setDefaultTimeout(PATIENCE.timeout);
  onTestFinished(async () => {
    await page.close();
    await server.close();
    if (mishaps.length > 0) throw new Error(mishaps.join("\n"));
  });
  return {
    server,
    page,
    visit: (link = "") => page.goto(`${server.inspectUrl}#/${link}`),
    textsOf: (selector: string) => expect.poll(() => page.locator(selector).allTextContents(), PATIENCE),
    mainText: () => expect.poll(() => page.locator("main").textContent(), PATIENCE),
  };
}

describe.skipIf(lacksBrowser)("the page", () => {
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser.close());

  test("leads from a wi-fi that finds nothing to its reason and its cure", async () => {
    const { server, page, visit, textsOf, mainText } = await openPage(
      {},
      { permissions: ["clipboard-read", "clipboard-write"] },
    );
    await visit();
    await mainText().toContain("No command has come yet");
    await fillShop(server);
    const client = await WireClient.connect(server.port);
    expect(await client.run("FT.SEARCH shop wi-fi")).toEqual([0]);
    client.close();

    await page.getByRole("link", { name: /FT.SEARCH shop wi-fi.*0 hits/ }).click();
    await textsOf(".notice").toEqual([expect.stringMatching(/hyphen inside a word as NOT.*Write a space/)]);
    await page.getByRole("link", { name: /^p:1/ }).click();
    await textsOf(".summary").toEqual(["p:1 does not match."]);
    await page.getByRole("link", { name: "Try wi fi 1 hit" }).click();
    await textsOf(".summary").toEqual(["p:1 matches."]);

    await page.reload();
    await textsOf(".hit mark").toEqual(["Wi", "Fi"]);
    await page.getByRole("button", { name: "Copy for redis-cli" }).click();
    expect(await page.evaluate("navigator.clipboard.readText()")).toBe(
      `redis-cli -p ${server.port} FT.SEARCH shop 'wi fi'`,
    );
    await page.goBack();
    await textsOf(".hit mark.veto").toEqual(["Fi"]);
  });

  test("shows markup and stray bytes as text in every view", async () => {
    const { server, page, visit, textsOf, mainText } = await openPage();
    const markup = "<img src=x onerror=alert(1)>";
    const key = Buffer.from(`${markup}\xff\n#&`, "latin1");
    const spelled = String.raw`${markup}\xff\x0a#&`;
    const vector = "v VECTOR FLAT 6 TYPE FLOAT32 DIM 1 DISTANCE_METRIC L2".split(" ");
    await server.call(
      "FT.CREATE",
      markup,
      "SCHEMA",
      markup,
      "AS",
      "t",
      "TEXT",
      "tag",
      "TAG",
      "n",
      "NUMERIC",
      ...vector,
    );
    await server.call(
      "HSET",
      key,
      markup,
      `</dd><script>alert(2)</script> ${markup}`,
      "tag",
      markup,
      "n",
      markup,
      "v",
      "AAAA",
    );
    await server.call("FT.SEARCH", markup, markup).catch(() => {});

    for (const [link, shown] of [
      ["journal", `FT.SEARCH '${markup}' '${markup}'`],
      ["bench?query=script", `</dd><script>alert(2)</script> ${markup}`],
      [`bench?query=@${encodeURIComponent(markup)}:x`, `Invalid filter expression: \`@${markup}:x`],
      ["indexes?field=tag", `${spelled}@n is left out: "${markup}" is not a number`],
      ["vectors", spelled],
    ]) {
      await visit(link);
      await mainText().toContain(shown);
      expect(await page.locator("main :is(img, script)").count(), link).toBe(0);
    }
    await page.locator("circle").click();
    await page.locator("main a.row").click();
    await textsOf(".key-title h2").toEqual([spelled]);
    await textsOf(".part .chip").toContain(markup);
    expect(await page.locator("main :is(img, script)").count()).toBe(0);
  });

  test("works by the keyboard, and says what to do where there is nothing", async () => {
    const { server, page, visit, textsOf, mainText } = await openPage({ compat: "redis" });
    await visit("vectors");
    await mainText().toContain("No index has a VECTOR field");
    await page.keyboard.press("2");
    await mainText().toContain("There is no index yet");
    await fillShop(server);
    await mainText().toContain("Type a query");

    await page.keyboard.type("/running | wine");
    await textsOf(".hit h3 bdi").toEqual(["p:2", "p:3"]);
    for (const key of ["Escape", "j", "j", "Enter"]) await page.keyboard.press(key);
    await textsOf(".summary").toEqual(["p:3 matches."]);
    await page.keyboard.press("4");
    await textsOf("s.chip").toEqual(["the"]);
    await page.keyboard.press("2");
    await textsOf(".summary").toEqual(["p:3 matches."]);

    await visit("bench?query=*&options=SORTBY+price+LIMIT+0+2");
    await page.getByRole("link", { name: "Next page" }).click();
    await textsOf(".hit h3 bdi").toEqual(["p:1"]);
    expect(await page.getByLabel("Options").inputValue()).toBe("SORTBY price LIMIT 2 2");
    await server.close();
    await mainText().toContain("The server does not answer");
  });

  test("takes a login, and follows the system's colours until told otherwise", async () => {
    const context = { httpCredentials: { username: "", password: "secret" }, colorScheme: "dark" } as const;
    const { server, page, visit, textsOf } = await openPage({ requirepass: "secret" }, context);
    await fillShop(server);
    await visit("bench?query=run+-wine");
    await textsOf(".both > div").toEqual([
      expect.stringMatching(/1 resultp:2$/),
      expect.stringMatching(/real server 0 results$/),
    ]);

    const brightness = async () =>
      parseInt((await page.evaluate<string>("getComputedStyle(document.body).backgroundColor")).slice(4));
    expect(await brightness()).toBeLessThan(50);
    await page.getByRole("button", { name: "Theme: auto" }).click();
    await expect.poll(brightness, PATIENCE).toBeGreaterThan(200);
  });
});
