// The numbers of the RDB format. Redis and Valkey agree up to version 11, and have gone their own ways since.

export type Lineage = "redis" | "valkey";

export const SHARED_VERSION = 11;
/** What Redis 8.8 and Valkey 9.1 write. */
export const LATEST_VERSION: Readonly<Record<Lineage, number>> = { redis: 14, valkey: 80 };

export const isKnownVersion = (lineage: Lineage, version: number): boolean =>
  lineage === "redis"
    ? version <= LATEST_VERSION.redis
    : (version >= 1 && version <= SHARED_VERSION) || version === LATEST_VERSION.valkey;

/** The byte before a value, which says what it is and how it is laid out. */
export const Type = {
  string: 0,
  list: 1,
  set: 2,
  sortedSetOfText: 3,
  hash: 4,
  sortedSet: 5,
  untaggedModule: 6,
  module: 7,
  hashZipmap: 9,
  listZiplist: 10,
  setIntset: 11,
  sortedSetZiplist: 12,
  hashZiplist: 13,
  listOfZiplists: 14,
  stream1: 15,
  hashListpack: 16,
  sortedSetListpack: 17,
  listOfListpacks: 18,
  stream2: 19,
  setListpack: 20,
  stream3: 21,
} as const;

export const ValkeyType = { expiringHash: 22 } as const;

export const RedisType = {
  /** These two were written by the release candidates of 7.4. */
  earlyExpiringHash: 22,
  earlyExpiringHashListpack: 23,
  expiringHash: 24,
  expiringHashListpack: 25,
  stream4: 26,
  stream5: 27,
  array: 28,
} as const;

/** What stands in a file in place of a type, when no key follows. */
export const Opcode = {
  /** Redis's metadata of a key, or Valkey's state of a slot's import. */
  ownExtra: 243,
  slotInfo: 244,
  library: 245,
  moduleData: 247,
  idleTime: 248,
  frequency: 249,
  property: 250,
  sizes: 251,
  deadline: 252,
  deadlineInSeconds: 253,
  select: 254,
  end: 255,
} as const;

/** The first byte of a length, or of a string that is not stored as it is. */
export const Prefix = {
  length14: 0x40,
  length32: 0x80,
  length64: 0x81,
  int8: 0xc0,
  int16: 0xc1,
  int32: 0xc2,
  compressed: 0xc3,
} as const;

/** A node of a list is one large item, or a listpack of them. */
export const ListNode = { plain: 1, packed: 2 } as const;
