// All that a view shows is in the address, after the #: a link can be reloaded or shared, and reaches no log.
import { useEffect, useState } from "preact/hooks";
import type { IndexName, Search, Spelled } from "../api.js";

export type Params = Readonly<Record<string, string | undefined>>;
type Changes = Readonly<Record<string, string | number | undefined>>;

export interface Route {
  readonly view: string;
  readonly params: Params;
}

function currentRoute(): Route {
  const [, view, query] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  return { view, params: Object.fromEntries(new URLSearchParams(query)) };
}

export function linkTo(view: string, params: Changes = {}): string {
  const given = Object.entries(params).filter(
    ([name, value]) => value !== undefined && !(name === "db" && value === 0),
  );
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return `#/${view}${query && `?${query}`}`;
}

/** The present view, with some things changed. */
export function linkWith(changes: Changes): string {
  const { view, params } = currentRoute();
  return linkTo(view, { ...params, ...changes });
}

export const linkToKey = (db: number, key: Spelled): string => linkTo("keys", { db, key });

export const linkToIndex = ({ db, index }: IndexName): string => linkTo("indexes", { db, index });

export const searchParams = ({ db, index, command, query, options }: Search): Changes => ({
  db,
  index,
  command: command === "FT.SEARCH" ? undefined : command,
  query,
  options: options || undefined,
});

export const searchIn = (params: Params, { db, index }: IndexName): Search => ({
  db,
  index,
  command: params.command === "FT.AGGREGATE" ? params.command : "FT.SEARCH",
  query: params.query ?? "",
  options: params.options ?? "",
});

export const go = (link: string): void => location.assign(link);

/** For typing, of which the Back button should not retrace each letter. */
export function amend(changes: Changes): void {
  history.replaceState(null, "", linkWith(changes));
  dispatchEvent(new HashChangeEvent("hashchange"));
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const follow = (): void => setRoute(currentRoute());
    addEventListener("hashchange", follow);
    follow();
    return () => removeEventListener("hashchange", follow);
  }, []);
  return route;
}
