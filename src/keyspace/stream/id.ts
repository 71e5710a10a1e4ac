import type { Bytes } from "../../base/bytes.js";

/** 128 bits: the milliseconds above the sequence number. So ids compare as numbers, and the next one is one more. */
export type StreamId = bigint;

export const LAST_SEQUENCE = 2n ** 64n - 1n;
export const LAST_ID: StreamId = 2n ** 128n - 1n;

export const streamId = (milliseconds: bigint, sequence: bigint): StreamId => (milliseconds << 64n) | sequence;

export const millisecondsOf = (id: StreamId): bigint => id >> 64n;

export const sequenceOf = (id: StreamId): bigint => id & LAST_SEQUENCE;

export const formatId = (id: StreamId): Bytes => `${millisecondsOf(id)}-${sequenceOf(id)}`;
