// The real server patches Lua to have read-only tables. Stock Lua has none, so scripts get empty views, whose
// metatables forward reads and refuse writes. The functions that bypass metatables are taught about the views.
import { GLOBALS, type Pointer, REGISTRY } from "../lua/c-api.js";
import type { Stack } from "../lua/stack.js";

const READ_ONLY = "Attempt to modify a readonly table";

export class ReadOnlyViews {
  /** From a view to the registry position of the table behind it. */
  private readonly contents = new Map<Pointer, number>();

  /** The registry position of what `getmetatable` gives for a view: an empty view, which leads nowhere. */
  private readonly standIn: number | undefined;

  constructor(private readonly lua: Stack) {
    lua.push({});
    this.seal();
    this.standIn = lua.popIntoRegistry();
  }

  /** Replaces the table on top of the stack with a view of it. */
  seal(): void {
    const { lua } = this;
    const table = lua.top;
    lua.push({});
    lua.push({ __metatable: false, __newindex: (caller) => caller.fail(READ_ONLY) });
    if (this.standIn !== undefined) {
      lua.pushItem(REGISTRY, this.standIn);
      lua.popIntoField(table + 2, "__metatable");
    }
    lua.pushCopy(table);
    lua.popIntoField(table + 2, "__index");
    lua.api.lua_setmetatable(lua.state, table + 1);
    lua.pushCopy(table);
    this.contents.set(lua.address(table + 1), lua.popIntoRegistry());
    lua.replace(table);
  }

  guardRawAccess(tableLibrary: number): void {
    const { lua: setup, contents } = this;
    const refuse = (lua: Stack, original: () => number): number =>
      contents.has(lua.address(1)) ? lua.raise(READ_ONLY) : original();
    const lookBehind = (lua: Stack, original: () => number): number => {
      const position = contents.get(lua.address(1));
      if (position !== undefined) {
        lua.pushItem(REGISTRY, position);
        lua.replace(1);
      }
      return original();
    };

    setup.intercept(GLOBALS, "rawset", refuse);
    setup.intercept(GLOBALS, "setmetatable", refuse);
    setup.intercept(tableLibrary, "insert", refuse);
    setup.intercept(GLOBALS, "rawget", lookBehind);
    setup.intercept(GLOBALS, "next", lookBehind);
    setup.pushField(GLOBALS, "next");
    const next = setup.popIntoRegistry();
    setup.intercept(GLOBALS, "pairs", (lua, original) => {
      if (!contents.has(lua.address(1))) return original();
      lua.pushItem(REGISTRY, next);
      lua.pushCopy(1);
      lua.push(null);
      return 3;
    });
  }
}
