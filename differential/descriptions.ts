// What commands/ says of each command.
import { readdirSync, readFileSync } from "node:fs";
import type { CommandSpec, FamilySpec } from "../src/execution/family.js";
import { type Command, nameOf } from "./case.js";

export interface Description extends CommandSpec {
  readonly name: string;
  readonly group: string;
}

const FOLDER = new URL("../commands/", import.meta.url);

const DESCRIPTIONS: readonly Description[] = readdirSync(FOLDER)
  .filter((file) => file.endsWith(".json"))
  .flatMap((file) => {
    const { group, only, commands } = JSON.parse(readFileSync(new URL(file, FOLDER), "utf8")) as FamilySpec;
    return Object.entries(commands).map(([name, spec]) => ({ only, ...spec, name, group }));
  });

const BY_NAME = new Map(DESCRIPTIONS.map((description) => [description.name, description]));

export const describedIn = (group: string, compat: string): Description[] =>
  DESCRIPTIONS.filter((one) => one.group === group && compat.startsWith(one.only ?? ""));

export const describe = (command: Command): Description | undefined =>
  BY_NAME.get(`${nameOf(command)} ${nameOf(command.slice(1))}`) ?? BY_NAME.get(nameOf(command));

export const hasFlag = (command: Command, flag: string): boolean => describe(command)?.flags.includes(flag) ?? false;
