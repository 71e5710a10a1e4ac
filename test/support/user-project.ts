import { execFile } from "node:child_process";
import { cp, mkdir, symlink, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { temporaryFolder } from "../server/support.js";

const PACKAGES = dirname(dirname(createRequire(import.meta.url).resolve("vitest/package.json")));

/** A folder with these files, the built package, and the named packages of ours. Returns what runs Node in it. */
export async function userProject(files: Record<string, string>, packages: string[] = []) {
  const cwd = await temporaryFolder();
  const installed = join(cwd, "node_modules/valkey-search-emulator");
  for (const part of ["package.json", "dist"]) await cp(part, join(installed, part), { recursive: true });
  await symlink(PACKAGES, join(installed, "node_modules"), "junction");
  for (const name of packages) {
    await mkdir(dirname(join(cwd, "node_modules", name)), { recursive: true });
    await symlink(join(PACKAGES, name), join(cwd, "node_modules", name), "junction");
  }
  for (const [name, text] of Object.entries({ "package.json": "{}", ...files })) await writeFile(join(cwd, name), text);

  /** Rejects unless the process ends well and by itself. */
  return (...args: string[]) =>
    new Promise<string>((resolve, reject) =>
      execFile(
        process.execPath,
        args,
        { cwd, timeout: 100_000, env: { ...process.env, NO_COLOR: "1" } },
        (error, out, err) => (error ? reject(new Error(`${error.message}\n${out}`)) : resolve(out + err)),
      ),
    );
}
