import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

/** The one that CHROMIUM names, or the first on the PATH. */
const executablePath =
  process.env.CHROMIUM ??
  NAMES.flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name))).find(
    existsSync,
  );

/** For `skipIf`. Under CI the test fails instead. */
export const lacksBrowser = !process.env.CI && !executablePath;

export async function launchBrowser() {
  if (!executablePath) throw new Error("there is no chromium on the PATH, and CHROMIUM names none");
  const { chromium } = await import("playwright-core");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
