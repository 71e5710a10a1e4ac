export type Context = Readonly<Record<string, string | number | boolean>>;

/** The message is fixed, so that it can be searched for; whatever varies goes in the context. */
export class StructuredError extends Error {
  constructor(
    message: string,
    readonly context: Context = {},
  ) {
    super(message);
  }
}

const formatValue = (value: Context[string]): string =>
  typeof value === "string" && !/^[!#-~]+$/.test(value) ? JSON.stringify(value) : String(value);

/** One line, whatever the values hold: `message key=value key="other value"`. */
export const describe = (message: string, context: Context): string =>
  [message, ...Object.entries(context).map(([key, value]) => `${key}=${formatValue(value)}`)].join(" ");

export const messageOf = (error: unknown): string =>
  error instanceof StructuredError
    ? describe(error.message, error.context)
    : error instanceof Error
      ? error.message
      : String(error);
