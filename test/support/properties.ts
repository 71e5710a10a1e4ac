import fc from "fast-check";

// Every run checks the same cases unless SEED says otherwise.
export const SEED = Number(process.env.SEED ?? 20261221);
fc.configureGlobal({ seed: SEED });

export { fc };
