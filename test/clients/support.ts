export const vector = (...values: number[]) => Buffer.from(Float32Array.from(values).buffer);
