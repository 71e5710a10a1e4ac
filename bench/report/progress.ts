const CLEAR_LINE = "\r\x1b[K";

/** Says what is being measured. */
export type Progress = (step: string) => void;

/** Rewrites one line of a terminal, and stays silent in a pipe. An empty step clears the line. */
export const showProgress: Progress = (step) => {
  const { stderr } = process;
  if (stderr.isTTY) stderr.write(CLEAR_LINE + step.slice(0, (stderr.columns || Infinity) - 1));
};

export const within =
  (progress: Progress, stage: string): Progress =>
  (step) =>
    progress(`${stage}: ${step}`);

export const duringRun = (progress: Progress, run: number, runs: number): Progress =>
  runs > 1 ? within(progress, `run ${run} of ${runs}`) : progress;
