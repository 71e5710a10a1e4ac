import { useEffect, useRef, useState } from "preact/hooks";
import type { Api, Question, Result } from "../api.js";

const POLL_MS = 1000;

export async function ask<Name extends keyof Api>(name: Name, question: Question<Name>): Promise<Result<Name>> {
  // An address that was opened with a login in it cannot be the base of a fetch.
  const url = new URL(`api/${name}`, location.origin + location.pathname);
  const response = await fetch(url, { method: "POST", body: JSON.stringify(question) }).catch(() => {
    throw new Error("The server does not answer. It may have closed with its test.");
  });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Result<Name>;
}

export interface Asked<T> {
  /** While a new answer is on its way, the one before it. */
  readonly result?: T;
  readonly error?: string;
  readonly isStale: boolean;
}

/**
 * Asks whenever the question or `round` changes, but one at a time: of those that had to wait, only the last.
 * Without a question there is no result.
 */
export function useAnswer<Name extends keyof Api>(
  name: Name,
  question: Question<Name> | undefined,
  round = 0,
): Asked<Result<Name>> {
  const wanted = JSON.stringify(question);
  const [state, setState] = useState<{ to?: string; result?: Result<Name>; error?: string }>({});
  const queue = useRef(Promise.resolve());
  useEffect(() => {
    let isWanted = true;
    queue.current = queue.current.then(async () => {
      if (!isWanted) return;
      try {
        setState({ to: wanted, result: question && (await ask(name, question)) });
      } catch (error) {
        setState({ to: wanted, error: (error as Error).message });
      }
    });
    return () => void (isWanted = false);
  }, [name, wanted, round]);
  return question ? { ...state, isStale: state.to !== wanted } : { isStale: false };
}

/** Runs `poll` now, and again a moment after each time it ends, while the page is in sight. Gives its last failure. */
export function usePolling(poll: () => Promise<void>, isPaused = false): string | undefined {
  const [error, setError] = useState<string>();
  useEffect(() => {
    let timer: number | undefined;
    let isOver = isPaused;
    async function again(isFirst = false): Promise<void> {
      if (isOver) return;
      if (isFirst || !document.hidden)
        await poll().then(
          () => setError(undefined),
          (failure: Error) => setError(failure.message),
        );
      timer = setTimeout(() => void again(), POLL_MS);
    }
    void again(true);
    return () => {
      isOver = true;
      clearTimeout(timer);
    };
  }, [isPaused]);
  return error;
}
