// The arguments of GEOSEARCH, GEORADIUS and their kin.
import { type Bytes, upToNul } from "../../../base/bytes.js";
import type { Flavor } from "../../../profiles/identity.js";
import type { SortedSet } from "../../../keyspace/sorted-set.js";
import type { ArgReader } from "../../../protocol/args.js";
import { CommandError, refusal, syntaxError } from "../../../protocol/errors.js";
import type { Point } from "../../../search/geo/point.js";
import { type Area, circle } from "../../../search/geo/cover.js";
import { box, polygon } from "./areas.js";
import { pointAt } from "../../../search/geo/cells.js";
import { parseNumber, parsePoint, parseUnit } from "./notation.js";

const FLAGS = ["WITHDIST", "WITHHASH", "WITHCOORD", "ANY"] as const;
const INT32_LIMIT = 2 ** 31;

type Origin = "FROMMEMBER" | "FROMLONLAT";

/** What a command's name settles. */
export interface Form {
  /** The older commands begin with a center of this kind and a radius. The newer have options for them. */
  readonly origin?: Origin;
  readonly stores?: boolean;
}

/** Each option is judged as it is read, and what they come to together at the end. */
export class GeoRequest {
  readonly flags = new Set<(typeof FLAGS)[number]>();
  count = Infinity;
  /** 1 for the nearest first, -1 for the farthest. */
  direction = 0;
  metersPerUnit = 1;
  storesDistances = false;
  private origin: Origin | undefined;
  private center: Point = { longitude: 0, latitude: 0 };
  private shape: { readonly by: string; readonly around: (center: Point) => Area } | undefined;

  constructor(
    private readonly args: ArgReader,
    private readonly form: Form,
    private readonly flavor: Flavor,
    private readonly set: SortedSet | undefined,
    public destination: Bytes | undefined,
  ) {}

  /** Reads the rest of the arguments. */
  parse(): Area {
    const { args, form } = this;
    if (form.origin) {
      this.parseCenter(form.origin);
      // Where there is no key to find the member in, the radius is not looked at.
      if (this.set || form.origin === "FROMLONLAT") this.parseCircle();
      else args.take(2);
    }
    while (!args.done) this.parseOption(args.keyword());
    this.check();
    return this.shape?.around(this.center) ?? circle(this.center, 0);
  }

  private parseOption(option: Bytes): void {
    const { args, form } = this;
    const flag = FLAGS.find((candidate) => candidate === option);
    if (flag) this.flags.add(flag);
    else if (option === "ASC" || option === "DESC") this.direction = option === "ASC" ? 1 : -1;
    else if (option === "COUNT") this.count = args.integer();
    else if (form.stores && (option === "STOREDIST" || (option === "STORE" && form.origin))) {
      this.storesDistances = option === "STOREDIST";
      if (form.origin) this.destination = args.next();
    } else if (form.origin) throw syntaxError();
    else this.parseAreaOption(option);
    if (this.count <= 0) throw refusal("COUNT must be > 0");
  }

  private parseAreaOption(option: Bytes): void {
    const { remaining } = this.args;
    const mayBeOrigin = (this.origin ?? option) === option && this.shape?.by !== "BYPOLYGON";
    const mayBeShape = (this.shape?.by ?? option) === option;
    if (mayBeOrigin && option === "FROMMEMBER") this.parseCenter("FROMMEMBER");
    else if (mayBeOrigin && option === "FROMLONLAT" && remaining >= 2) this.parseCenter("FROMLONLAT");
    else if (mayBeShape && option === "BYRADIUS" && remaining >= 2) this.parseCircle();
    else if (mayBeShape && option === "BYBOX" && remaining >= 3) this.parseBox();
    else if (mayBeShape && option === "BYPOLYGON" && remaining >= 2 && !this.origin && this.flavor === "valkey")
      this.parsePolygon();
    else throw syntaxError();
  }

  private parseCenter(origin: Origin): void {
    this.origin = origin;
    if (origin === "FROMLONLAT") {
      this.center = parsePoint(this.flavor, this.args);
      return;
    }
    const member = this.args.next();
    const score = this.set?.score(member);
    if (score !== undefined) this.center = pointAt(score);
    else if (this.set) {
      const text =
        this.flavor === "redis" ? "could not decode requested zset member" : `member ${upToNul(member)} does not exist`;
      throw new CommandError("no such member", { member }, `ERR ${text}`);
    }
  }

  private parseCircle(): void {
    const radius = parseNumber(this.flavor, this.args, "radius");
    if (radius < 0) throw refusal("radius cannot be negative");
    const unit = (this.metersPerUnit = parseUnit(this.args));
    this.shape = { by: "BYRADIUS", around: (center) => circle(center, radius * unit) };
  }

  private parseBox(): void {
    const [width, height] = [
      parseNumber(this.flavor, this.args, "width"),
      parseNumber(this.flavor, this.args, "height"),
    ];
    if (width < 0 || height < 0) throw refusal("height or width cannot be negative");
    const unit = (this.metersPerUnit = parseUnit(this.args));
    this.shape = { by: "BYBOX", around: (center) => box(center, width * unit, height * unit) };
  }

  private parsePolygon(): void {
    const { args } = this;
    const invalid = (): CommandError => refusal("invalid number of vertices");
    const length = args.integer(invalid);
    if (length < -INT32_LIMIT || length >= INT32_LIMIT) throw invalid();
    if (length < 3 || 2 * length > args.remaining) throw refusal("GEOSEARCH BYPOLYGON must have at least 3 vertices");
    const corners = Array.from({ length }, () => parsePoint(this.flavor, args));
    this.shape = { by: "BYPOLYGON", around: () => polygon(corners) };
  }

  private check(): void {
    const { form, flags, shape } = this;
    const exactlyOneOf = (options: string): CommandError =>
      refusal(`exactly one of ${options} can be specified for ${this.args.argv[0]}`);
    if (this.destination !== undefined && [...flags].some((flag) => flag !== "ANY")) {
      const storing = form.origin ? "STORE option in GEORADIUS" : "GEOSEARCHSTORE";
      throw refusal(`${storing} is not compatible with WITHDIST, WITHHASH and WITHCOORD options`);
    }
    if (!this.origin && shape?.by !== "BYPOLYGON") throw exactlyOneOf("FROMMEMBER or FROMLONLAT");
    if (!shape && !form.origin)
      throw exactlyOneOf(this.flavor === "redis" ? "BYRADIUS and BYBOX" : "BYRADIUS, BYBOX and BYPOLYGON");
    if (flags.has("ANY") && this.count === Infinity) throw refusal("the ANY argument requires COUNT argument");
  }
}
