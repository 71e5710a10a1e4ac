/** Apart from the tools themselves, which the executable loads only when one is named. */
export const USAGES = {
  export: "valkey-search-emulator export (--dir FOLDER | --from URL) [--output FILE]",
  verify: "valkey-search-emulator verify RECORDING --against URL",
} as const;

export type ToolName = keyof typeof USAGES;

export const isTool = (word: string): word is ToolName => Object.hasOwn(USAGES, word);
