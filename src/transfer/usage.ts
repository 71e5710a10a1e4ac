/** Apart from the tools themselves, which the executable loads only when one is named. */
export const USAGES = {
  export: "valkey-search-emulator export (--dir FOLDER | --from URL) [--output FILE | --to URL [--replace]]",
  import: "valkey-search-emulator import --from URL [--match GLOB] [--limit N] [--output FILE | --dir FOLDER]",
  verify: "valkey-search-emulator verify RECORDING --against URL",
} as const;

export const TOOL_OPTIONS = `export takes the emulator's data to a real server, and import brings a real one's here.
Both write commands in RESP to standard output unless told otherwise.

  --from URL             redis[s]://[[user]:password@]host[:port] or unix:///path
  --dir FOLDER           the data folder to export, or the empty one to import into
  --output FILE          write to a file, gzipped if it ends in .gz
  --to URL               send the export to an empty server or cluster, and check it
  --replace              let it hold data; keys and indexes of the same names are replaced
  --match GLOB           import only such keys; may be given several times
  --limit N              import at most so many keys
  --compat PROFILE       of the folder to import into; by default the server's kind`;

export type ToolName = keyof typeof USAGES;

export const isTool = (word: string): word is ToolName => Object.hasOwn(USAGES, word);
