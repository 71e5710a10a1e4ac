import { format, resolveConfig } from "prettier";
import { expect, test } from "vitest";
import { PROFILE_NAMES } from "../../src/profiles/identity.js";
import type { Command } from "../../src/execution/command.js";
import { Harness } from "../../src/testing/harness.js";
import { prepared } from "../../src/server/core.js";

const PAGE = "docs/commands.md";

const INTRODUCTION = `# Commands

<!-- Made from commands/*.json by \`npx vitest run commands-page --update\`. -->

A command that the real server has and the emulator leaves out is listed under its group as not emulated. It answers
\`ERR valkey-search-emulator does not support NAME\`, as do the commands of Redis's Bloom, time series and vector set
modules. A name that the emulated server does not know gets \`ERR unknown command\`.
A command with subcommands also has \`HELP\`.`;

async function commandsOf(value: string) {
  const { commands } = new Harness({ directives: await prepared([{ name: "compat", value }]) }).server;
  await commands.loadAll();
  return commands.commands;
}

const code = (text: string) => `\`${text.replaceAll("|", "\\|")}\``;

function row({ name, spec: { syntax, summary, only: server } }: Command) {
  const only = server ? ` ${server === "redis" ? "Only" : "Not"} with \`--compat redis\`.` : "";
  return `| ${code(syntax ? `${name} ${syntax}` : name)} | ${summary}${only} |`;
}

function section(group: string, commands: Command[]) {
  const rows = new Set(commands.filter(({ handler }) => handler).map(row));
  const missing = new Set(commands.filter(({ handler }) => !handler).map(({ name }) => code(name)));
  return [
    `## ${group}`,
    // Padding the columns to the longest syntax would make the source unreadable.
    rows.size > 0 && ["<!-- prettier-ignore -->", "| command | what it does |", "| --- | --- |", ...rows].join("\n"),
    missing.size > 0 && `Not emulated: ${[...missing].join(", ")}.`,
  ].filter(Boolean);
}

test(`${PAGE} is up to date`, async () => {
  const commands = (await Promise.all(PROFILE_NAMES.map(commandsOf)))
    .flat()
    .flatMap((command) => [command, ...command.subcommands.values()])
    .filter(({ name, handler, subcommands }) => (handler || subcommands.size === 0) && !name.endsWith(" HELP"));
  const groups = [...new Set(commands.map(({ group }) => group))];
  const byName = commands.toSorted((a, b) => a.name.localeCompare(b.name, "en"));
  const sections = groups.flatMap((group) =>
    section(
      group,
      byName.filter((command) => command.group === group),
    ),
  );
  const page = await format([INTRODUCTION, ...sections].join("\n\n"), {
    ...(await resolveConfig(PAGE)),
    filepath: PAGE,
  });
  await expect(page).toMatchFileSnapshot(`../../${PAGE}`);
});
