import type { Interceptor } from "../execution/dispatcher.js";
import type { Server } from "../server/server.js";

/** Adds an interceptor inside those already there: it sees only the commands that they let run. */
export function interceptInnermost({ dispatcher }: Server, inner: Interceptor): void {
  const outer = dispatcher.interceptor;
  dispatcher.interceptor = outer
    ? (session, argv, proceed) => outer(session, argv, () => inner(session, argv, proceed))
    : inner;
}
